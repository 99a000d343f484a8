
// Moving through the steps: the slider, the buttons, the keys and the address.

const PLAY_MILLISECONDS = 700;
const LONGEST_PLAY_IN_MOVES = 200;
let current = 0;
let player = null;
let addressTimer = null;

function go(step) {
  current = Math.max(0, Math.min(data.steps, Math.round(step) || 0));
  byId("slider").value = current;
  byId("step").value = data.firstStep + current;
  for (const show of [showRule, showState, showSignature, showOutcome, ...plotCursors]) show(current);
  // Browsers limit how often a page may change its address.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(rememberStep, 300);
}

function rememberStep() {
  if (window.top === window) history.replaceState(null, "", `#${data.firstStep + current}`);
}

function goToAddress() {
  const address = window.location.hash.slice(1);
  go(address ? Number(address) - data.firstStep : firstShown);
}

function togglePlay() {
  byId("play").textContent = player ? "Play" : "Pause";
  if (player) {
    clearInterval(player);
    player = null;
    return;
  }
  if (current === data.steps) go(0);
  const stride = Math.ceil(data.steps / LONGEST_PLAY_IN_MOVES);
  player = setInterval(() => {
    go(current + stride);
    if (current === data.steps) togglePlay();
  }, data.steps > 40 ? PLAY_MILLISECONDS / 4 : PLAY_MILLISECONDS);
}

const leap = Math.max(1, Math.round(data.steps / 20));
const KEYS = new Map([
  ["ArrowLeft", () => go(current - 1)],
  ["ArrowRight", () => go(current + 1)],
  ["PageUp", () => go(current - leap)],
  ["PageDown", () => go(current + leap)],
  ["Home", () => go(0)],
  ["End", () => go(data.steps)],
  ["[", () => go(rewriteSteps[latest(rewriteSteps, current - 1)] ?? 0)],
  ["]", () => go(rewriteSteps[latest(rewriteSteps, current) + 1] ?? current)],
  [" ", togglePlay],
]);

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("#step, #filter");
  const pressesButton = event.key === " " && event.target.matches("button");
  // Many keyboards need Alt or AltGr for a bracket.
  const isShortcut = event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(event.key));
  if (isTyping || pressesButton || isShortcut || !KEYS.has(event.key)) return;
  event.preventDefault();
  KEYS.get(event.key)();
});
document.addEventListener("click", (event) => {
  if (event.target.dataset.step) go(Number(event.target.dataset.step));
});
window.addEventListener("hashchange", goToAddress);
byId("back").onclick = KEYS.get("ArrowLeft");
byId("forward").onclick = KEYS.get("ArrowRight");
byId("play").onclick = togglePlay;
byId("slider").oninput = (event) => go(event.target.valueAsNumber);
byId("step").onchange = (event) => go(event.target.valueAsNumber - data.firstStep);
byId("filter").oninput = () => showState(current);

byId("slider").max = data.steps;
byId("step").min = data.firstStep;
byId("step").max = data.firstStep + data.steps;
byId("last").textContent = `of ${digits(data.firstStep + data.steps)}`;
byId("notes").append(...data.notes.map((note) => element("li", "", note)));
if (rewriteSteps.length > 1) {
  byId("summary").append(`, ${digits(rewriteSteps.length - 1)} of which changed self`);
  const columns = new Set(rewriteSteps.slice(1).map((step) => Math.round(xOf(step))));
  byId("ticks").append(svgElement("path", { d: [...columns].map((x) => `M${x} 1V8`).join("") }));
}
goToAddress();
