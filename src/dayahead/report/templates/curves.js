// Turns the packed curves of curves.py into the rows of the supply and demand chart.

// The corners of one curve, as [volume, price]. It starts with what takes any price.
function outline(curves, curve, volumes, start, [first, last]) {
  const corners = [[start, first]];
  const ends = curves.ends ?? curves.prices;
  let volume = start;
  for (let point = curves.starts[curve]; point < curves.starts[curve + 1]; point++) {
    if (!volumes[point]) continue;
    corners.push([volume, curves.prices[point]], [(volume += volumes[point]), ends[point]]);
  }
  return [...corners, [volume, last]];
}

// The price range to show. A curve of a few steps is always shown whole.
function priceWindow(prices, ends, price, zoom) {
  let [low, high] = [Math.min(price, ...prices, ...ends), Math.max(price, ...prices, ...ends)];
  if (zoom === "near" && prices.length > 12) {
    const reach = Math.max(20, 0.4 * Math.abs(price));
    [low, high] = [Math.max(low, price - reach), Math.min(high, price + reach)];
  }
  const margin = 0.06 * (high - low) || 1;
  return [low - margin, high + margin];
}

// The part of a curve between two prices. Prices only rise or only fall along it.
function within(corners, low, high) {
  const side = ([, price]) => (price < low ? -1 : price > high ? 1 : 0);
  return corners.flatMap((corner, i) => {
    if (!side(corner)) return [corner];
    const inward = [corners[i - 1], corners[i + 1]].find((next) => next && side(next) !== side(corner));
    return inward ? [crossing(corner, inward, side(corner) < 0 ? low : high)] : [];
  });
}

// Where the line between two corners has this price. An upright one may be endless.
function crossing([volume, price], [nextVolume, nextPrice], at) {
  const share = volume === nextVolume ? 0 : (at - price) / (nextPrice - price);
  return [volume + share * (nextVolume - volume), at];
}

function curveRows(sets, { zone, period, rule, zoom }) {
  const curves = sets.find(({ rules }) => rule in rules);
  const node = curves.zones.indexOf(zone) * curves.periods + Number(period) - 1;
  const { selection, traded, fixed, price: prices, onLimit } = curves.rules[rule];
  const price = prices[node];
  const ofNode = (values = []) => values.slice(curves.starts[2 * node], curves.starts[2 * node + 2]);
  const [low, high] = priceWindow(ofNode(curves.prices), ofNode(curves.ends), price, zoom);
  const note = onLimit.includes(node) ? ", which rests on the price floor or cap" : "";
  const rows = [{ curve: "price", price, text: `Price ${price.toFixed(2)}${note}` }];
  ["Supply", "Demand"].forEach((Side, buys) => {
    const index = 2 * node + buys;
    const ends = buys ? [Infinity, -Infinity] : [-Infinity, Infinity];
    const variants = [
      ["offered", curves.volumes[0], traded[index]],
      ["selected", curves.volumes[selection], traded[index] + fixed[index]],
    ];
    for (const [curve, volumes, start] of variants) {
      const corners = within(outline(curves, index, volumes, start, ends), low, high);
      rows.push(...corners.map(([volume, price], order) => ({ curve, Side, volume, price, order })));
    }
  });
  return rows;
}
