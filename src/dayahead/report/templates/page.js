// Shows what the address asks for, and turns clicks and choices into addresses.

const MENUS = { markets: "Markets", baseline: "Compare with", instance: "Market", scenario: "Scenario" };
// The keys that get a menu beside the heading. Scenarios have links of their own.
const menuKeys = (view) => ({ day: ["instance", "scenario"], scenarios: ["markets"] })[view] ?? KEYS[view];
let panel;
// The choice that is on the screen.
let shown = {};

function go(address) {
  if (address !== location.hash) history.pushState(null, "", address);
  inTurn(render);
}

// A link keeps the kind of market and the baseline, unless it names its own.
function follow(link) {
  const { view, state } = parseAddress(link);
  const now = parseAddress(location.hash).state;
  const kept = Object.fromEntries(KEPT.map((key) => [key, now[key]]));
  // A day belongs to its kind. Scenarios of another kind only stood in, and choose nothing.
  if (shown.instance) kept.markets = shown.markets === choices.answer[0].markets ? "" : shown.markets;
  if (view === "scenarios") kept.rule = now.rule;
  go(addressOf(view, { ...kept, ...state }));
}

function menu(view, key, earlier) {
  const fitting = (choices[view] ?? []).filter((choice) => earlier.every((other) => choice[other] === shown[other]));
  const values = [...new Set(fitting.map((choice) => choice[key]))];
  if (values.length < 2) return undefined;
  const text = (value) => (key === "baseline" ? titles[value] : value || "as submitted");
  const select = element("select", { id: `menu-${key}` }, ...values.map((value) => new Option(text(value), value)));
  select.value = shown[key];
  select.addEventListener("change", () => {
    // Another menu's value must not overrule this one.
    const later = view === "scenarios" ? { scenario: "" } : view === "day" ? { instance: shown.instance, markets: "" } : {};
    go(addressWith({ ...later, [key]: select.value }));
  });
  return element("label", {}, MENUS[key], select);
}

function showFrame(view, state, missed) {
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.dataset.view === view ? "page" : null;
    if (link.ariaCurrent) document.querySelector("h1").textContent = link.dataset.question;
  }
  for (const part of document.querySelectorAll("[data-with]")) part.hidden = part.dataset.with !== view;
  const keys = menuKeys(view);
  const focused = document.activeElement?.id;
  document.getElementById("menus").replaceChildren(...keys.map((key, i) => menu(view, key, keys.slice(0, i))).filter(Boolean));
  if (focused?.startsWith("menu-")) document.getElementById(focused)?.focus();
  // A shared address can name what a later report no longer has.
  const lost = missed.filter((key) => !KEPT.includes(key)).map((key) => `${MENUS[key].toLowerCase()} "${state[key]}"`);
  const notice = document.getElementById("lost");
  notice.textContent = `There is no ${lost.join(" or ")} here, so another is shown.`;
  notice.hidden = !lost.length;
}

async function render() {
  const { view, state } = parseAddress(location.hash);
  const { choice, missed } = choose(view, state);
  const id = `${view}-${choices[view]?.indexOf(choice)}`;
  const isNew = panel?.id !== id;
  if (isNew) {
    const content = choice ? await unpack(id) : { html: "" };
    panel?.close();
    if (!panel?.id.startsWith(view) || view === "scenarios") scrollTo(0, 0);
    panel = new Panel(id, content, document.getElementById("view"));
    shown = choice ?? {};
  }
  showFrame(view, state, missed);
  await panel.show(state);
  if (isNew && state.at) panel.all("h2[id]").find((heading) => heading.id === state.at)?.scrollIntoView();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest?.("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  follow(link.getAttribute("href"));
});
document.addEventListener("input", ({ target }) => {
  if (!target.dataset?.control) return;
  history.replaceState(null, "", addressWith({ [target.dataset.control]: target.value }));
  inTurn(render);
});
addEventListener("hashchange", () => inTurn(render));
let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(() => inTurn(() => panel.redraw()), 150);
});
inTurn(render);
