// The search box: from a few letters to the explanation of a bid or a unit.

const MOST_FOUND = 8;
const searchBox = document.getElementById("search");
const foundList = document.getElementById("found");

// On the day that is open if it has the name, and otherwise on one that does.
function explanationAddress(directory, { name, case: number }) {
  const { view, state } = parseAddress(location.hash);
  const pack = view === "day" && panel?.view.explanations;
  if (pack && explanationOf(directory, pack, panel.controls.rule, name)) return addressWith({ part: "why", explain: name });
  const { instance, scenario } = choices.day[number];
  return addressOf("day", { instance, scenario, rule: state.rule, part: "why", explain: name });
}

async function suggest() {
  const directory = await loadDirectory();
  const query = searchBox.value.trim();
  const links = (query ? searchNames(directory, query, MOST_FOUND) : []).map((found) => {
    const detail = element("small", {}, [found.kind, found.label].filter(Boolean).join(": "));
    return element("a", { href: explanationAddress(directory, found) }, found.name, detail);
  });
  foundList.replaceChildren(...(links.length ? links : [element("p", {}, "No bid or unit has such a name.")]));
  foundList.hidden = !query;
}

searchBox.addEventListener("input", () => inTurn(suggest));
searchBox.form.addEventListener("submit", (event) => {
  event.preventDefault();
  inTurn(() => suggest().then(() => foundList.querySelector("a")?.click()));
});
searchBox.form.addEventListener("keydown", (event) => {
  const stops = [searchBox, ...foundList.querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Escape") foundList.hidden = true;
  if (!step) return;
  event.preventDefault();
  stops[stops.indexOf(document.activeElement) + step]?.focus();
});
document.addEventListener("click", ({ target }) => {
  if (target !== searchBox) foundList.hidden = true;
  if (foundList.contains(target)) searchBox.value = "";
});
