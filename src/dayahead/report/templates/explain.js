// Puts into words what report/explanations.py packed. Everything returned is plain text.

const WHY_SLOT = /\{(\w+)(?::(\w+))?\}/g;
const WHY_STANDINGS = ["paradoxical", "rejected", "accepted"];
const WHY_OPERATIONS = new Map([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => (b > 0 ? a / b : 0)],
  ["or", (a, b) => (a !== 0 ? a : b)],
]);
const whyDays = new WeakMap();
const whyIndexes = new WeakMap();

// A style of explain/styles.py.
function whyStyle([fine, limit, coarse, least]) {
  const [small, large] = [fine, coarse].map((digits) => Number(`1e${digits}`));
  const edge = Math.round(limit * small);
  const shift = edge - Math.round(limit * large);
  return {
    code(value) {
      const [exact, rough] = [small, large].map((per) => Math.floor(Math.abs(value) * per + 0.5));
      return Math.sign(value) * Math.min(exact, rough + shift);
    },
    value(code) {
      return Math.sign(code) * Math.max(Math.abs(code) / small, (Math.abs(code) - shift) / large);
    },
    text(code) {
      const size = Math.abs(code);
      const [count, digits] = size < edge ? [size, fine] : [size - shift, coarse];
      const all = String(count).padStart(digits + 1, "0");
      const whole = all.slice(0, all.length - digits).replace(/\B(?=(\d{3})+$)/g, ",");
      const part = all.slice(all.length - digits).replace(/0+$/, "");
      const decimals = part.padEnd(least[part ? 1 : 0], "0");
      return (code < 0 ? "\u2212" : "") + whole + (decimals && `.${decimals}`);
    },
  };
}

// The inverse of `_digits`.
function whyNumbers(text) {
  const words = text.split(" ");
  const folded = new Array(words[0].length).fill(0);
  let unfinished = [...folded.keys()];
  let weight = 1;
  for (const word of words) {
    unfinished = unfinished.filter((number, i) => {
      const letter = word.charCodeAt(i);
      const digit = letter - (letter > 92 ? 49 : 48);
      folded[number] += (digit % 32) * weight;
      return digit >= 32;
    });
    weight *= 32;
  }
  return folded.map((number) => (number % 2 ? -(number + 1) / 2 : number / 2));
}

function whyGuess(formula, known, row) {
  const stack = [];
  for (const word of formula) {
    const operation = WHY_OPERATIONS.get(word);
    stack.push(operation ? operation(...stack.splice(-2)) : (known.get(word)?.[row] ?? 0));
  }
  return stack[0] ?? 0;
}

// For each slot of these forms, its style and the rows that have it.
function whySlots(directory, forms) {
  const ofForm = new Map();
  const slots = new Map();
  forms.forEach((form, row) => {
    if (!ofForm.has(form)) {
      const text = directory.forms[form].map((pattern) => directory.patterns[pattern][1]).join();
      ofForm.set(form, new Map([...text.matchAll(WHY_SLOT)].map((slot) => [slot[1], slot[2]])));
    }
    for (const [name, style] of ofForm.get(form)) {
      if (!slots.has(name)) {
        slots.set(name, { style: style && whyStyle(directory.styles[style]), rows: [] });
      }
      slots.get(name).rows.push(row);
    }
  });
  return slots;
}

// The inverse of `_packed_scripts`.
function whyScripts(directory, pack, kind) {
  let number = 0;
  const numbers = whyNumbers(pack[kind].numbers).map((step) => (number += step));
  const guesses = new Map(directory.guesses);
  const blank = () => new Float64Array(numbers.length);
  const surprises = new Map();
  let lastForms = blank();
  const scripts = pack[kind].rules.map((packed) => {
    const forms = whyNumbers(packed.forms).map((step, row) => lastForms[row] + step);
    const slots = whySlots(directory, forms);
    const figures = whyNumbers(packed.figures).values();
    const known = new Map();
    const unguessed = [...slots.keys()].filter((name) => !guesses.has(name)).sort();
    for (const name of [...unguessed, ...[...guesses.keys()].filter((name) => slots.has(name))]) {
      if (!surprises.has(name)) surprises.set(name, blank());
      const [slot, surprise, values] = [slots.get(name), surprises.get(name), blank()];
      slot.codes = blank();
      for (const row of slot.rows) {
        const guess = whyGuess(guesses.get(name) ?? [], known, row);
        const near = Math.min(Math.max(guess + surprise[row], -1e12), 1e12);
        slot.codes[row] = (slot.style ? slot.style.code(near) : near) + figures.next().value;
        values[row] = slot.style ? slot.style.value(slot.codes[row]) : slot.codes[row];
        surprise[row] = values[row] - guess;
      }
      known.set(name, values);
    }
    lastForms = forms;
    const fill = (row) => (_, name) => {
      const { style, codes } = slots.get(name);
      return style ? style.text(codes[row]) : pack.words[codes[row]];
    };
    const read = (row, part) =>
      directory.forms[forms[row]]
        .map((pattern) => directory.patterns[pattern])
        .filter((pattern) => pattern[0] === part)
        .map((pattern) => pattern[1].replace(WHY_SLOT, fill(row)));
    return { read, known };
  });
  const { names, titles, labels } = directory[kind];
  const subjects = numbers.map((number, row) => ({
    row,
    name: names[number],
    title: titles?.[number] ?? "",
    label: directory.labels[labels[number]],
  }));
  return { subjects, scripts };
}

function whyDay(directory, pack) {
  if (!whyDays.has(pack)) {
    const [bid, unit] = ["bid", "unit"].map((kind) => whyScripts(directory, pack, kind));
    const names = new Set([...bid.subjects, ...unit.subjects].map(({ name }) => name));
    whyDays.set(pack, { bid, unit, names });
  }
  return whyDays.get(pack);
}

// What is left of a name once case, accents and punctuation are ignored.
function whyKey(name) {
  const letters = name.normalize("NFKD").toLowerCase().replaceAll("\u00df", "ss");
  return letters.replace(/[^\p{L}\p{N}]/gu, "");
}

// Each name once, in the case that suits it best.
function whyIndex(directory) {
  if (!whyIndexes.has(directory)) {
    const labelKeys = directory.labels.map(whyKey);
    const entries = ["unit", "bid"].flatMap((kind) => {
      const { names, titles, labels, cases, merits } = directory[kind];
      const best = new Map();
      names.forEach((name, i) => {
        if (merits[i] > (best.has(name) ? merits[best.get(name)] : -1)) best.set(name, i);
      });
      return [...best].map(([name, i]) => ({
        found: { name, kind, label: directory.labels[labels[i]], case: cases[i] },
        keys: [whyKey(name), whyKey(titles?.[i] ?? "")],
        labelKey: labelKeys[labels[i]],
        merit: merits[i],
      }));
    });
    whyIndexes.set(directory, entries);
  }
  return whyIndexes.get(directory);
}

function searchNames(directory, query, most) {
  const key = whyKey(query);
  const words = query.split(/\s+/).map(whyKey);
  const tests = [
    ({ found }) => found.name === query,
    ({ keys }) => keys.includes(key),
    ({ keys }) => keys.some((known) => known.startsWith(key)),
    ({ keys }) => keys.some((known) => known.includes(key)),
    ({ keys, labelKey }) => words.every((word) => keys[0].includes(word) || labelKey.includes(word)),
  ].slice(0, key ? undefined : 1);
  const isBid = ({ found }) => Number(found.kind === "bid");
  return whyIndex(directory)
    .map((entry) => [tests.findIndex((test) => test(entry)), entry])
    .filter(([rank]) => rank >= 0)
    .sort(([r, a], [s, b]) => r - s || isBid(a) - isBid(b) || b.merit - a.merit)
    .slice(0, most)
    .map(([, { found }]) => ({ ...found }));
}

function explanationOf(directory, pack, rule, name) {
  const index = pack.rules.indexOf(rule);
  if (index < 0) return null;
  const day = whyDay(directory, pack);
  const [bids, units] = [day.bid.scripts[index], day.unit.scripts[index]];
  const ofBid = ({ row, name, label }) => ({
    name,
    kind: "bid",
    label,
    verdict: bids.read(row, "verdict")[0],
    sentences: bids.read(row, "sentence"),
    related: [...new Set(bids.read(row, "related"))].filter((other) => day.names.has(other)),
  });
  const brief = ({ row, name }) =>
    `Bid ${name}: ${bids.read(row, "verdict")[0]}. ${bids.read(row, "brief").join(" ")}`;
  const ofUnit = ({ row, name, label }) => {
    const own = day.bid.subjects.filter((bid) => bids.read(bid.row, "unit")[0] === name);
    return {
      name,
      kind: "unit",
      label,
      verdict: units.read(row, "verdict")[0],
      sentences: [...units.read(row, "sentence"), ...own.map(brief)],
      related: own.map((bid) => bid.name),
    };
  };
  const key = whyKey(name);
  for (const fits of [(known) => name && known === name, (known) => key && whyKey(known) === key]) {
    const byCode = day.unit.subjects.filter((unit) => fits(unit.name));
    const byTitle = day.unit.subjects.filter((unit) => fits(unit.title));
    const found = [
      ...day.bid.subjects.filter((bid) => fits(bid.name)).map(ofBid),
      ...[...new Set([...byCode, ...byTitle])].map(ofUnit),
    ];
    if (found.length) return found;
  }
  return null;
}

function bidList(directory, pack, rule) {
  const index = pack.rules.indexOf(rule);
  if (index < 0) return [];
  const { subjects, scripts } = whyDay(directory, pack).bid;
  const { read, known } = scripts[index];
  return subjects
    .map(({ row, name, label }) => {
      const standing = WHY_STANDINGS.indexOf(read(row, "standing")[0]);
      const [[zone], [verdict]] = [read(row, "zone"), read(row, "verdict")];
      const amount = known.get("stake")?.[row] ?? 0;
      return [standing, { name, label, zone, verdict, paradoxical: standing === 0, amount }];
    })
    .sort(([r, a], [s, b]) => r - s || b.amount - a.amount)
    .map(([, bid]) => bid);
}

function sidePayments(directory, pack, rule) {
  const told = pack.sidePayments[pack.rules.indexOf(rule)] ?? { sentences: [], related: [] };
  const { names } = whyDay(directory, pack);
  return { sentences: told.sentences, related: told.related.filter((name) => names.has(name)) };
}
