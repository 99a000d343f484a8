// What the panels share. A step counts from the start of the trace; text goes in only as text.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const FILLER = 8;
const UNFOLDED_AT_ONCE = 300;

const digits = new Intl.NumberFormat("en").format;
const plural = (count, noun) => `${digits(count)} ${noun}${count === 1 ? "" : "s"}`;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function svgElement(tag, attributes) {
  const made = document.createElementNS(byId("ticks").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// The index of the last of the sorted steps that is not after this one.
function latest(steps, step) {
  let low = 0;
  let high = steps.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (steps[middle] <= step) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

const rewriteSteps = data.rewrites.map(([step]) => step);
const rewriter = (step) => data.texts[data.rewrites[latest(rewriteSteps, step)][1]];

// Who wrote something, as a link to that step.
function origin(step, writer) {
  const text = `step ${digits(data.firstStep + step)}${writer && ` \u00b7 ${writer}`}`;
  const link = element("span", "origin", text);
  link.dataset.step = step;
  return link;
}

// Fills a panel with at most `room` of its items, those of the lowest rank first, and folds the
// others away. Then scrolls to the first item of the lowest rank, if that is out of sight.
function fill(panel, items, { rank, draw, noun, room, margin = 0 }) {
  const ranks = items.map(rank);
  const shown = new Set();
  let focus;
  for (const wanted of [0, 1, 2]) {
    // Where not everything fits, a little of the rest is enough.
    const isFiller = wanted === 2 && shown.size > 0 && items.length > room;
    const most = isFiller ? Math.min(room, shown.size + FILLER) : room;
    for (let at = 0; at < items.length && shown.size < most; at++) {
      if (ranks[at] !== wanted) continue;
      if (wanted < 2) focus ??= at;
      const last = Math.min(items.length - 1, at + margin);
      for (let near = Math.max(0, at - margin); near <= last; near++) shown.add(near);
    }
  }

  function fold(start, stop) {
    const changed = ranks.slice(start, stop).filter((each) => each === 0).length;
    const text = `\u22ef ${plural(stop - start, noun)} folded`;
    const button = element("button", "fold", text, changed ? `, ${digits(changed)} changed` : "");
    button.onclick = () => {
      const end = Math.min(stop, start + UNFOLDED_AT_ONCE);
      const rows = items.slice(start, end).map((item) => draw(item));
      button.replaceWith(...rows, ...(end < stop ? [fold(end, stop)] : []));
    };
    return button;
  }

  const rows = [];
  let next = 0;
  let focused;
  for (const at of [...shown].sort((a, b) => a - b)) {
    if (at > next) rows.push(fold(next, at));
    rows.push(draw(items[at]));
    if (at === focus) focused = rows.at(-1);
    next = at + 1;
  }
  if (next < items.length) rows.push(fold(next, items.length));
  panel.replaceChildren(...(rows.length ? rows : [element("div", "empty", `no ${noun}s`)]));
  if (focused) {
    const offset = focused.offsetTop - panel.scrollTop;
    if (offset < 0 || offset > panel.clientHeight - 2 * focused.offsetHeight) {
      panel.scrollTop = focused.offsetTop - panel.clientHeight / 4;
    }
  }
}
