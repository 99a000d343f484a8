
// Plots over time: the numeric locations, the length of the rule and the size of the signature.

const WIDTH = 1000;
const HEIGHT = 100;
const xOf = (step) => (step / Math.max(data.steps, 1)) * WIDTH;

function axisText(number) {
  const size = Math.abs(number);
  if (Number.isInteger(number) && size < 1e7) return digits(number);
  return size >= 1e7 || size < 1e-3 ? number.toExponential(1) : String(+number.toPrecision(3));
}

// A staircase with a gap wherever the value is no number. The values that fall into one column
// become one stroke from their least to their greatest, so that no spike is lost.
function staircase(steps, numbers, yOf) {
  let path = "";
  let isDrawing = false;
  for (let at = 0; at < steps.length; ) {
    const x = Math.round(xOf(steps[at]));
    const ys = [];
    for (; at < steps.length && Math.round(xOf(steps[at])) === x; at++) {
      if (numbers[at] !== null) ys.push(yOf(numbers[at]));
    }
    if (isDrawing) path += `H${x}`;
    else if (ys.length) path += `M${x} ${ys[0]}`;
    if (ys.length > 1) path += `V${Math.min(...ys)}V${Math.max(...ys)}`;
    if (ys.length) path += `V${ys.at(-1)}`;
    isDrawing = numbers[at - 1] !== null;
  }
  return isDrawing ? `${path}H${WIDTH}` : path;
}

// Adds a plot, and gives the function that moves its cursor.
function plot(label, steps, numbers, textAt, className) {
  const known = numbers.filter((number) => number !== null);
  const low = known.reduce((a, b) => Math.min(a, b));
  const high = known.reduce((a, b) => Math.max(a, b));
  // Halved, since the distance between two floats may itself be too large for one.
  const share = (number) => (number / 2 - low / 2) / (high / 2 - low / 2) || 0;
  const yOf = (number) => +(HEIGHT * (0.96 - 0.92 * share(number))).toFixed(1);
  const cursor = svgElement("line", { y1: 0, y2: HEIGHT });
  const svg = svgElement("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" });
  svg.append(svgElement("path", { d: staircase(steps, numbers, yOf) }), cursor);
  svg.onclick = (event) => {
    const box = svg.getBoundingClientRect();
    go(Math.round(((event.clientX - box.left) / box.width) * data.steps));
  };
  const value = element("b", "");
  const axis = element("div", "axis", ...[high, low].map((end) => element("span", "", axisText(end))));
  const caption = element("figcaption", "", element("span", "", label), value);
  byId("plots").append(element("figure", className, caption, element("div", "chart", axis, svg)));
  return (step) => {
    value.textContent = textAt(latest(steps, step));
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, xOf(step));
  };
}

function growthPlot(label, points) {
  const sizes = new Map(points);
  const numbers = [...sizes.values()];
  if (new Set(numbers.filter((number) => number !== null)).size < 2) return [];
  const textAt = (index) => (numbers[index] === null ? "" : digits(numbers[index]));
  return [plot(label, [...sizes.keys()], numbers, textAt, "of-self")];
}

const plotCursors = [
  ...data.plots.map(([label, steps, numbers, at]) => (
    plot(label, steps, numbers, (index) => valueText(locations[at], index), "")
  )),
  ...growthPlot("lines of the rule", data.rewrites.map(([step, , lines]) => (
    [step, step < data.ruleEnds ? lines : null]
  ))),
  ...growthPlot("symbols", symbols.map((symbol, at) => [symbol.added, at + 1])),
];
