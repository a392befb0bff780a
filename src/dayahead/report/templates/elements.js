// What every part of the page needs: its index, its packed data, and elements made of text.

const { choices, titles, theme } = JSON.parse(document.getElementById("index").textContent);

async function unpack(id) {
  const bytes = Uint8Array.from(atob(document.getElementById(id).textContent), (c) => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

let unpackedDirectory;
const loadDirectory = () => (unpackedDirectory ??= unpack("directory"));

// Children are nodes or plain text, so that a user's name can never become markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

// Work waits its turn, so that a slow drawing cannot land on top of a newer one. The page says
// when it is at rest, for screen readers and for tests.
let lastWork = Promise.resolve();
let pendingWork = 0;
function inTurn(work) {
  pendingWork += 1;
  document.body.setAttribute("aria-busy", "true");
  lastWork = lastWork.then(work).catch(reportError).finally(() => {
    pendingWork -= 1;
    document.body.setAttribute("aria-busy", String(pendingWork > 0));
  });
}
