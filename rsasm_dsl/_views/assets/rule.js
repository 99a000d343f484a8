
// The rule panel: the rule that a step ran, what fired in it, and what the step made of it.

const DEEPEST_INDENT = 30;
const ruleRows = data.rows.map(([number, indent, line, added, removed]) => (
  { number, indent, runs: data.lines[line], added, removed }
));

function showRule(step) {
  if (step >= data.ruleEnds) {
    byId("rule-status").textContent = "";
    byId("rule").replaceChildren(element("div", "empty", "left out: the rule is too long"));
    return;
  }
  const bounds = data.rowSets[data.fired[step]];
  const hasFired = (row) => bounds !== undefined && latest(bounds, row.number) % 2 === 0;
  const isAdded = (row) => step > 0 && row.added === step;
  const isRemoved = (row) => step > 0 && row.removed === step;
  const rows = ruleRows.filter((row) => row.added <= step && (!row.removed || row.removed >= step));
  // A run of lines from one step names that step once.
  const startsRun = new Set(rows.filter((row, at) => row.added !== rows[at - 1]?.added));

  function draw(row) {
    const code = element("span", "code", ...row.runs.map((run) => element("span", run[0], run.slice(1))));
    code.style.paddingLeft = `${2 * Math.min(row.indent, DEEPEST_INDENT) + 4}ch`;
    const line = element("div", "row", code);
    line.classList.toggle("fired", hasFired(row));
    line.classList.toggle("added", isAdded(row));
    line.classList.toggle("removed", isRemoved(row));
    line.classList.toggle("idle", bounds !== undefined && line.classList.length === 1);
    if (row.added && startsRun.has(row)) line.append(origin(row.added, rewriter(row.added)));
    return line;
  }

  const rank = (row) => (isAdded(row) || isRemoved(row) ? 0 : hasFired(row) ? 1 : 2);
  fill(byId("rule"), rows, { rank, draw, noun: "line", room: 300, margin: 3 });

  const added = rows.filter(isAdded).length;
  const removed = rows.filter(isRemoved).length;
  const status = [plural(rows.length - removed, "line")];
  if (added || removed) status.push(`rewritten: +${digits(added)} \u2212${digits(removed)}`);
  if (step > 0 && bounds === undefined) status.push("what fired is not marked");
  byId("rule-status").textContent = status.join(" \u00b7 ");
}
