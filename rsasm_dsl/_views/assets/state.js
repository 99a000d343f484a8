
// The state and signature panels.

const ABSENT = -1;
const symbols = data.symbols.map(([key, name, sort, fallback, added]) => (
  { key, name, sort, fallback, added }
));
const symbolsByKey = new Map(symbols.map((symbol) => [symbol.key, symbol]));
const locations = data.locations.map(([label, key, steps, values, writers]) => (
  { label, symbol: symbolsByKey.get(key), steps, values, writers }
));

function valueText(location, index) {
  const value = location.values[index];
  return value === ABSENT ? location.symbol.fallback : data.texts[value];
}

function showState(step) {
  const filter = byId("filter").value.toLowerCase();
  const entries = [];
  let changes = 0;
  for (const location of locations) {
    const index = latest(location.steps, step);
    const isChanged = step > 0 && location.steps[index] === step;
    changes += isChanged;
    const exists = location.symbol.added <= step && location.values[index] !== ABSENT;
    if ((exists || isChanged) && (!filter || location.label.toLowerCase().includes(filter))) {
      entries.push({ location, index, isChanged });
    }
  }

  function draw({ location, index, isChanged }) {
    const text = element("span", "", element("span", "name", location.label), " = ");
    text.append(element("span", "value", valueText(location, index)));
    if (isChanged) {
      const previous = element("del", "", valueText(location, index - 1));
      previous.title = `before this step: ${previous.textContent}`;
      text.append(previous);
    }
    const row = element("div", isChanged ? "row changed" : "row", text);
    if (index) row.append(origin(location.steps[index], data.texts[location.writers[index]]));
    return row;
  }

  const isVariable = (location) => location.label === location.symbol.name;
  const rank = (entry) => (entry.isChanged ? 0 : isVariable(entry.location) ? 1 : 2);
  fill(byId("state"), entries, { rank, draw, noun: "location", room: 200 });
  byId("state-status").textContent = step ? `${digits(changes)} changed` : "at the start";
}

function showSignature(step) {
  const declared = symbols.filter((symbol) => symbol.added <= step);
  const isNew = (symbol) => step > 0 && symbol.added === step;

  function draw(symbol) {
    const text = element("span", "", element("span", "name", symbol.name), element("span", "sort", symbol.sort));
    const row = element("div", isNew(symbol) ? "row added" : "row", text);
    if (symbol.added) row.append(origin(symbol.added, ""));
    return row;
  }

  const rank = (symbol) => (isNew(symbol) ? 0 : 2);
  fill(byId("signature"), declared, { rank, draw, noun: "symbol", room: 60, margin: 3 });
  const grown = declared.filter((symbol) => symbol.added).length;
  byId("signature-status").textContent =
    plural(declared.length, "symbol") + (grown ? ` \u00b7 ${digits(grown)} added so far` : "");
}
