// The address is the page's whole state: #view?control=value&...

// The keys that choose among a view's packed forms, the most binding first.
// `markets` is the kind of market.
const KEYS = {
  answer: ["markets", "baseline"],
  time: ["markets", "baseline"],
  zones: ["markets", "baseline"],
  day: ["instance", "scenario", "markets"],
  scenarios: ["scenario", "markets"],
  checks: ["markets"],
};
// These follow the reader from view to view.
const KEPT = ["markets", "baseline"];

function parseAddress(hash) {
  const [, name, query] = /^#?([^?]*)\??(.*)$/s.exec(hash);
  return { view: Object.hasOwn(KEYS, name) ? name : "answer", state: Object.fromEntries(new URLSearchParams(query)) };
}

function addressOf(view, state) {
  const query = String(new URLSearchParams(Object.entries(state).filter(([, value]) => value)));
  return query ? `#${view}?${query}` : `#${view}`;
}

// The present address with some of its state changed.
function addressWith(changes) {
  const { view, state } = parseAddress(location.hash);
  return addressOf(view, { ...state, at: "", ...changes });
}

// The packed form of a view that fits the state best, and the keys that it could not honour.
function choose(view, state) {
  let left = choices[view] ?? [];
  const missed = [];
  for (const key of KEYS[view]) {
    const having = (value) => left.filter((choice) => choice[key] === value);
    if (state[key] && !having(state[key]).length) missed.push(key);
    // Otherwise the first kind of market, and the market as submitted.
    const usual = { markets: [choices.answer[0].markets, left[0]?.markets], scenario: [""] }[key] ?? [];
    left = [state[key], ...usual].map(having).find((fitting) => fitting.length) ?? left;
  }
  return { choice: left.find((choice) => choice.usual) ?? left[0], missed };
}
