
// How the trace ends, what never ran in it, and what else there is to say of a step.

const firstShown = data.failure !== null ? data.steps : data.loop ?? 0;
const isInLoop = (step) => data.loop !== null && step > data.loop;

function linkTo(step) {
  return step > data.steps ? `step ${digits(data.firstStep + step)}` : origin(step, "");
}

const outcome = data.verdict.map((line) => element("div", "", line));
if (data.failure !== null) {
  outcome.push(element("div", "", "The run stopped after ", linkTo(data.failsAfter), ":"));
  outcome.push(element("pre", "", data.failure));
}
if (data.loop !== null) {
  const parts = ["After ", linkTo(data.steps), " the run is back in the state of ", linkTo(data.loop)];
  outcome.push(element("div", "", ...parts, ", and goes round this loop for ever."));
  const band = { id: "loop", x: xOf(data.loop), width: xOf(data.steps) - xOf(data.loop), height: 8 };
  byId("ticks").append(svgElement("rect", band));
}
byId("outcome").append(...outcome);

byId("missed").hidden = !(data.missed?.length > 1);
if (data.missed?.length > 1) {
  const [headline, ...rules] = data.missed;
  byId("missed").append(element("summary", "", headline), ...rules.map((rule) => element("div", "", rule)));
} else if (data.missed) {
  byId("summary").after(element("span", "muted", data.missed[0]));
}

function showOutcome(step) {
  byId("remarks").textContent = data.texts[data.remarks[step]] ?? "";
  byId("in-loop").hidden = !isInLoop(step);
}
