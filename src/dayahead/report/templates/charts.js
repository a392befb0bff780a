// Draws a chart of charts/chart.py for the values of the controls.

const LEGEND_ENTRY_WIDTH = 105;
const LABEL_SHARE = 0.42;
const MOST_LABEL_WIDTH = 200;
// Vega would warn of every layer that has no rows, such as unproved runs when all are proved.
const ERRORS_ONLY = 1;

function chartRows({ columns, filters }, controls) {
  const names = Object.keys(columns);
  const rows = [];
  for (let i = 0; i < columns[names[0]].length; i++) {
    if (filters.every((name) => columns[name][i] === controls[name])) {
      rows.push(Object.fromEntries(names.map((name) => [name, columns[name][i]])));
    }
  }
  return rows;
}

// From the rows of the price chart. There are none if all rules agree.
function differenceRows(prices, baseline) {
  const base = new Map(prices.filter((row) => row.Rule === baseline).map((row) => [row.period, row]));
  const rows = prices.map((row) => {
    const { price, Note } = base.get(row.period);
    return { ...row, difference: row.price - price, Note: row.Note || Note };
  });
  return rows.some((row) => row.difference) ? rows : [];
}

function rowsOf(view, name, controls) {
  if (name === "curves") return curveRows(view.curves, controls);
  if (name === "differences") return differenceRows(chartRows(view.charts.prices, controls), titles[controls.baseline]);
  return chartRows(view.charts[name], controls);
}

async function drawChart(holder, { spec }, values) {
  if (!values.length) {
    holder.textContent = "Nothing to show for this choice.";
    return undefined;
  }
  const width = holder.clientWidth;
  const legend = { ...theme.legend, columns: Math.max(2, Math.floor((width - 60) / LEGEND_ENTRY_WIDTH)) };
  const axis = { ...theme.axis, labelLimit: Math.min(LABEL_SHARE * width, MOST_LABEL_WIDTH) };
  const options = { actions: false, renderer: "svg", logLevel: ERRORS_ONLY, config: { ...theme, legend, axis } };
  const whole = { ...spec, width, autosize: { type: "fit-x", contains: "padding" }, data: { values } };
  return vegaEmbed(holder, whole, options);
}

async function saveChart(drawn, name) {
  const href = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(await drawn.view.toSVG())}`;
  element("a", { href, download: `${name}.svg` }).click();
}
