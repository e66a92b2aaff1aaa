"use strict";
const [left, ceiling, right, bottom] = JSON.parse(document.body.dataset.frame);
const { symbol, mapped } = document.body.dataset;
const tooltip = document.getElementById("tooltip");
const switches = [...document.querySelectorAll("nav input[type=checkbox]")];
const names = new Map(switches.map((box) => [Number(box.value), box.parentElement.textContent]));
const isOn = (pen) => switches.some((box) => box.checked && Number(box.value) === pen);
const geometry = (svg) => JSON.parse(svg.dataset.geometry);
const parsed = new Map();

// A sweep holds many scenarios, so each one's numbers are parsed on first use.
function dataOf(scenario) {
  if (!parsed.has(scenario)) parsed.set(scenario, JSON.parse(scenario.querySelector("script").textContent));
  return parsed.get(scenario);
}

function nearest(items, key, target) {
  const distance = (item) => Math.abs(key(item) - target);
  return items.reduce((best, item) => (distance(item) < distance(best) ? item : best), items[0]);
}

function applySwitches() {
  const on = new Set([...names.keys()].filter(isOn));
  for (const element of document.querySelectorAll("[data-pen]")) {
    element.toggleAttribute("hidden", !on.has(Number(element.dataset.pen)));
  }
  for (const svg of document.querySelectorAll("svg[data-geometry]")) {
    const { pens } = geometry(svg);
    svg.toggleAttribute("hidden", pens.length > 0 && !pens.some((pen) => on.has(pen)));
  }
}

function drawDistribution(slider) {
  const figure = slider.closest("figure");
  const data = dataOf(slider.closest(".scenario"));
  slider.max = data.methods[0].points.length - 1;
  const { mu } = data.methods[0].points[slider.value];
  figure.querySelector("output").textContent = mu;
  for (const label of figure.querySelectorAll(".axes text")) {
    label.textContent = label.textContent.replace(/^length at \S+ = \S+/, `length at ${symbol} = ${mu}`);
  }
  for (const bars of figure.querySelectorAll(".bars")) {
    const { x, y } = geometry(bars.closest("svg"));
    const share = (value, [from, to]) => Math.min(1, Math.max(0, (value - from) / (to - from)));
    const at = (u, v) => `${left + share(u, x) * (right - left)},${bottom - share(v, y) * (bottom - ceiling)}`;
    const method = data.methods.find((method) => method.pen === Number(bars.dataset.pen));
    const { edges, counts } = method.points[slider.value];
    const corners = counts.flatMap((toys, bin) => {
      const [from, to, height] = [edges[bin], edges[bin + 1], toys / method.toys];
      return [at(from, 0), at(from, height), at(to, height), at(to, 0)];
    });
    for (const shape of bars.querySelectorAll(":scope > polyline:first-child, :scope > polygon")) {
      shape.setAttribute("points", corners.join(" "));
    }
  }
}

function showScenario(index) {
  for (const scenario of document.querySelectorAll(".scenario")) scenario.open = scenario.id === `scenario-${index}`;
  for (const map of document.querySelectorAll("[data-kind=map]")) {
    map.hidden = !JSON.parse(map.dataset.rows).some((row) => row[1] === Number(index));
  }
  const packed = document.querySelector(".scenario[open] > noscript");
  if (packed) packed.outerHTML = packed.textContent;
  document.querySelectorAll(".scenario[open] .mu").forEach(drawDistribution);
  applySwitches();
}

function coverageText(method, x) {
  const { mu, exact, toys } = nearest(method.points, (point) => point.mu, x);
  return [`${symbol} = ${mu}`, `${exact === null ? "" : `exact ${exact}, `}toys ${toys[0]} (${toys[1]} to ${toys[2]})`];
}

function lengthText(method, x) {
  if (method.toys === 0) return undefined;
  const point = nearest(method.points, (point) => point.mu, x);
  const [mean, low, median, high] = point.length.map((length) => length ?? "∞");
  return [`${symbol} = ${point.mu}`, `mean ${mean}, median ${median}, 16 to 84 %: ${low} to ${high}`];
}

function intervalText(method, x, data) {
  const row = nearest(method.intervals, (row) => row[0], x);
  return row && [`${data.observation} = ${row[0]}`, row[1]];
}

function limitText(method, x) {
  const row = nearest(method.limits, (row) => row[0], x);
  return row && [`b = ${row[0]}`, row[1] ?? "empty"];
}

function binText(method, x, data, figure) {
  const { mu, edges, counts } = method.points[figure.querySelector(".mu").value];
  const bin = counts.findIndex((_, bin) => edges[bin] <= x && x < edges[bin + 1]);
  return [`${symbol} = ${mu}`, bin < 0 ? "no toys" : `${counts[bin]} toys with a length from ${edges[bin]} to ${edges[bin + 1]}`];
}

const readers = {
  coverage: coverageText,
  map: coverageText,
  length: lengthText,
  length_bands: lengthText,
  length_distribution: binText,
  belts: intervalText,
  intervals: intervalText,
  limit_by_background: limitText,
};

function linesAt(svg, event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  if (point.x < left || point.x > right || point.y < ceiling || point.y > bottom) return [];
  const { pens, x, y } = geometry(svg);
  const along = ([from, to], share) => from + (to - from) * share;
  const figure = svg.closest("figure");
  if (!readers[figure.dataset.kind]) return [];
  const row = nearest(JSON.parse(figure.dataset.rows), (row) => row[0], along(y, (bottom - point.y) / (bottom - ceiling)));
  const scenario = row ? document.getElementById(`scenario-${row[1]}`) : svg.closest(".scenario");
  if (!scenario) return [];
  const data = dataOf(scenario);
  const lines = [];
  for (const method of data.methods.filter((method) => pens.includes(method.pen) && isOn(method.pen))) {
    const text = readers[figure.dataset.kind](method, along(x, (point.x - left) / (right - left)), data, figure);
    if (text) lines.push(...(lines.length ? [] : [row ? `${mapped} = ${row[0]}, ${text[0]}` : text[0]]), `${names.get(method.pen)}: ${text[1]}`);
  }
  return lines;
}

function hover(event) {
  const svg = event.target.closest?.("svg[data-geometry]");
  const lines = svg ? linesAt(svg, event) : [];
  tooltip.hidden = lines.length === 0;
  tooltip.textContent = lines.join("\n");
  tooltip.style.left = "0";
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
  tooltip.style.top = `${Math.min(event.clientY + 16, innerHeight - tooltip.offsetHeight - 4)}px`;
}

document.body.classList.add("live");
showScenario(document.getElementById("scenario")?.value ?? 0);
document.addEventListener("input", ({ target }) => {
  if (target.matches(".mu")) drawDistribution(target);
  else if (target.id === "scenario") showScenario(target.value);
  else applySwitches();
});
document.addEventListener("pointermove", hover);
document.addEventListener("pointerdown", hover);
document.addEventListener("scroll", () => (tooltip.hidden = true));
