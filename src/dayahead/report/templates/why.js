// A day's bids, and the explanation of one bid or unit. explain.js has the words.

const MOST_LISTED_BIDS = 300;

const explainLink = (name) => element("a", { href: addressWith({ part: "why", explain: name }) }, name);

function prose({ sentences, related }) {
  const links = related.flatMap((name, i) => [i ? ", " : "See also ", explainLink(name)]);
  return [...sentences.map((text) => element("p", {}, text)), links.length && element("p", { className: "note" }, ...links)];
}

function explanationCard(found) {
  const title = element("h3", {}, `${found.kind === "bid" ? "Bid" : "Unit"} ${found.name}`);
  if (found.verdict) title.append(" ", element("span", { className: "verdict" }, found.verdict));
  return element("article", { className: "explanation" }, title, element("small", {}, found.label), ...prose(found));
}

function missingCard(name, pack) {
  const cause = pack.leftOut
    ? `To stay small, this page leaves out ${pack.leftOut.toLocaleString("en")} of this day's smaller units and bids. The command "dayahead explain" has them all.`
    : "No bid or unit of this name made an offer in this market.";
  return element("article", { className: "explanation" }, element("h3", {}, name), element("p", {}, cause));
}

function bidTable(bids, chosen) {
  const cell = (tag, className, ...content) => element(tag, { className }, ...content);
  const rows = bids.slice(0, MOST_LISTED_BIDS).map((bid) =>
    element(
      "tr",
      { className: bid.name === chosen ? "chosen" : "" },
      cell("th", "text", explainLink(bid.name), element("small", {}, bid.label)),
      cell("td", `text wraps${bid.paradoxical ? " pays" : ""}`, bid.verdict),
      cell("td", "", bid.paradoxical && Math.round(bid.amount).toLocaleString("en")),
    ),
  );
  const head = element("tr", {}, cell("th", "text", "Bid"), cell("th", "text", "Outcome"), cell("th", "", "Paid back or forgone (EUR)"));
  const table = element("table", { className: "bids" }, element("thead", {}, head), element("tbody", {}, ...rows));
  const more = bids.length - rows.length;
  return element(
    "div",
    {},
    element("div", { className: "scroll tall", tabIndex: 0 }, table),
    element("p", { className: "note" }, `The search box finds ${more ? `the other ${more.toLocaleString("en")} bids and ` : ""}any unit.`),
  );
}

// Without a name, the first bid is explained: the most paradoxical one, if any is.
function showWhy(holder, directory, pack, rule, name) {
  const bids = bidList(directory, pack, rule);
  const chosen = name || bids[0]?.name;
  const found = chosen ? explanationOf(directory, pack, rule, chosen) : [];
  const payments = element("article", { className: "payments" }, element("h3", {}, "Side payments"), ...prose(sidePayments(directory, pack, rule)));
  const cards = element("div", {}, ...(found ? found.map(explanationCard) : [missingCard(chosen, pack)]), payments);
  const scrolled = holder.querySelector(".scroll")?.scrollTop ?? 0;
  holder.replaceChildren(cards, bids.length ? bidTable(bids, chosen) : element("p", { className: "note" }, "The search box finds any unit."));
  holder.querySelector(".scroll")?.scrollTo(0, scrolled);
  if (name && cards.getBoundingClientRect().top < 0) cards.scrollIntoView();
}
