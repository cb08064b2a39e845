// The trace page: reads the events, lays out their pictures, and shows one step at a time.
// A program's text reaches the document only as text nodes and attribute values, never as markup.
"use strict";

const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS(byId("graph").namespaceURI, tag), attributes, children);

// ---- Steps ----

const LESSONS = {
  start: "Each call is a closure: a box with arrows to its inputs, evaluated only when needed. Press → to step.",
  eval: "This closure's value is needed. EVAL works on it only until its outermost constructor is known.",
  match: "MATCH looks for the one equation that accepts this call.",
  guard: "A guard is a call that must hold before its equation applies. Equations with the same guard share one closure.",
  need: "A pattern needs a constructor that is not there yet, so UNIFY waits and calls EVAL. Only need drives evaluation.",
  unify: "UNIFY compares the constructor it found with the patterns. An equation that wants another is refuted.",
  turn: "No one input is needed by every equation, so they take turns: an endless one cannot block the rest.",
  rewrite: "The closure is overwritten in place, so all who point to it share the result.",
  compute: "This step is built in: it needs no equation of the program.",
  answer: "Only what this answer needed has been evaluated.",
  failure: "The goal needed a call that has no value, so it has none itself.",
  limit: "The run was stopped before it had finished.",
};
const ENDINGS = ["answer", "failure", "limit"];

// Each event becomes a step that also knows its `picture` (an index), the step that `waits` for its EVAL,
// the step `before` it in the same EVAL, and that EVAL's `opening`.
function readTrace(text) {
  const trace = { steps: [], pictures: [], sources: new Map(), guardLines: new Map(), leftOut: 0 };
  let open = [];
  let number = 0;
  for (const line of text.split("\n").filter((line) => line.trim())) {
    let step = JSON.parse(line);
    if (step.sources) {
      trace.sources = new Map(Object.entries(step.sources));
      continue;
    }
    if (step.graph) trace.pictures.push(step.graph);
    if (step.event === "guard") noteGuard(step, trace.guardLines);
    if (step.left_out) {
      trace.leftOut = step.left_out;
      number += step.left_out - 1;
      open = [];
      const text = `${count(step.left_out)} steps are left out here, to keep the page small.`;
      step = { ...trace.steps.at(-1), event: "gap", procedure: "…", text, depth: 0, closure: null };
      Object.assign(step, { equations: [], refuted: [], bindings: {}, graph: null, before: null });
    }
    // A failure or a limit is shown where it struck, with all that was waiting.
    if (step.event === "failure" || step.event === "limit") {
      const closures = trace.pictures.at(-1)?.closures ?? [];
      const isBusy = (at) => closures.some(({ id, state }) => id === at.closure && state !== "evaluated");
      const struck = open.findLast(isBusy);
      if (struck) Object.assign(step, { depth: struck.depth, closure: struck.closure });
    }
    while (open.length && open.at(-1).depth > step.depth) open.pop();
    const sibling = open.at(-1)?.depth === step.depth ? open.pop() : null;
    if (sibling && step.event !== "eval" && sibling.closure === step.closure) step.before = sibling;
    Object.assign(step, { index: trace.steps.length, number: ++number, waits: open.at(-1) });
    step.opening = step.event === "eval" ? step : step.before?.opening;
    step.picture = trace.pictures.length - 1;
    open.push(step);
    trace.steps.push(step);
  }
  return trace;
}

// Remember the lines of the equations that share the guard just made, by the number of its closure.
function noteGuard(step, guardLines) {
  const owner = step.graph?.closures.find((closure) => closure.id === step.closure);
  const guard = owner?.links.findLast((link) => link.is_guard);
  if (guard && !guardLines.has(guard.to)) guardLines.set(guard.to, step.equations.map(({ line }) => line));
}

// The steps of the same EVAL up to this one, newest first, back to where its present call was taken up.
function attempt(step) {
  const steps = [step];
  for (let at = step.before; at && at.event !== "rewrite"; at = at.before) steps.push(at);
  return steps;
}

// ---- Layout: layers from the roots down, with a waypoint wherever an arc passes through a layer ----

const LINE_HEIGHT = 17, LAYER_GAP = 30, BOX_GAP = 22, MARGIN = 14, WRAP = 44, MAX_LINES = 3;
const GUARD_LABEL = 140, SHARED_TAG = 50; // the room that these take
const STATES = {
  unevaluated: { glyph: "○", style: "unevaluated", radius: 3 },
  "in progress": { glyph: "▶", style: "progress", radius: 0 },
  evaluated: { glyph: "●", style: "evaluated", radius: 13 },
};
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `13px ${getComputedStyle(byId("graph")).fontFamily}`;

function wrap(text) {
  const lines = [];
  let rest = [...text];
  while (rest.length > WRAP && lines.length < MAX_LINES - 1) {
    const space = rest.lastIndexOf(" ", WRAP);
    lines.push(rest.splice(0, space > WRAP / 2 ? space + 1 : WRAP).join(""));
  }
  if (rest.length > WRAP) rest = [...rest.slice(0, WRAP - 1), "…"];
  return [...lines, rest.join("")];
}

function makeBox(key, name, text, details) {
  const lines = wrap(text);
  const widths = lines.map((line, index) => ruler.measureText(index ? line : `${name} ${line}`).width);
  const size = { width: Math.max(...widths) + 22, height: lines.length * LINE_HEIGHT + 9 };
  return { key, name, text, lines, ...size, links: [], parents: [], children: [], entering: [], ...details };
}

// Links to one closure, such as to two outputs of a relation, are drawn as one arc with all their names.
function mergeLinks(links) {
  return [...new Set(links.map((link) => link.to))].map((to) => {
    const parallel = links.filter((link) => link.to === to);
    const name = [...new Set(parallel.map((link) => link.name))].join(", ");
    return { to, name, is_guard: parallel.some((link) => link.is_guard) };
  });
}

function leadsTo(start, end) {
  const found = new Set([end]);
  for (const box of found) for (const arc of box.entering) found.add(arc.from);
  return found.has(start);
}

// Arcs point down, so one that would close a cycle is left out. The box's text still names its end.
function makeGraph(picture) {
  const boxes = new Map();
  const add = (box) => boxes.set(box.key, box);
  picture.roots.forEach(({ name, text, links }, index) =>
    add(makeBox(`root ${index}`, name && `${name} =`, text, { style: "root", radius: 0, links })));
  for (const closure of picture.closures) {
    const state = STATES[closure.state];
    add(makeBox(closure.id, `${state.glyph} ${closure.label}`, closure.text, { ...closure, ...state }));
  }
  const arcs = [];
  for (const from of [...boxes.values()]) {
    for (const link of mergeLinks(from.links)) {
      if (!boxes.has(link.to)) add(makeBox(link.to, `#${link.to}`, "… elided", { style: "elided", radius: 3 }));
      const arc = { from, to: boxes.get(link.to), link };
      if (leadsTo(arc.to, from)) continue;
      arc.to.entering.push(arc);
      arcs.push(arc);
    }
  }
  for (const box of boxes.values()) {
    box.users = new Set(box.entering.map((arc) => arc.from)).size;
    if (box.users > 1) box.width += SHARED_TAG;
  }
  return { boxes: [...boxes.values()], arcs };
}

function makeLayers({ boxes, arcs }) {
  for (const box of boxes) box.layer = 0;
  for (let round = 0, moved = true; moved && round < boxes.length; round++) {
    moved = false;
    for (const { from, to } of arcs) {
      if (to.layer <= from.layer) [to.layer, moved] = [from.layer + 1, true];
    }
  }
  const layers = [];
  for (const box of boxes) (layers[box.layer] ??= []).push(box);
  for (const arc of arcs) {
    arc.route = [arc.from];
    for (let layer = arc.from.layer + 1; layer < arc.to.layer; layer++) {
      const key = `${arc.from.key}>${arc.to.key}@${layer}`;
      const waypoint = { key, width: 0, height: 0, parents: [], children: [] };
      (layers[layer] ??= []).push(waypoint);
      arc.route.push(waypoint);
    }
    arc.route.push(arc.to);
    arc.route.slice(1).forEach((node, index) => {
      node.parents.push(arc.route[index]);
      arc.route[index].children.push(node);
    });
  }
  return layers.filter(Boolean);
}

// Put a layer's nodes, in their order, as near to their `wish` as they can be without touching:
// neighbours that would overlap merge into a block, which moves as one.
function spread(layer) {
  const blocks = [];
  let offset = 0;
  for (const node of layer) {
    node.offset = offset + node.width / 2;
    offset += node.width + BOX_GAP;
    let nodes = [node];
    const shift = () => mean(nodes.map((member) => member.wish - member.offset));
    while (blocks.length && blocks.at(-1).shift > shift()) nodes = [...blocks.pop().nodes, ...nodes];
    blocks.push({ nodes, shift: shift() });
  }
  for (const { nodes, shift } of blocks) for (const node of nodes) node.x = shift + node.offset;
}

// `earlier` has the places in the picture before. They decide the order, so that closures do not swap sides.
function layOut(picture, earlier) {
  const graph = makeGraph(picture);
  const layers = makeLayers(graph);
  let top = MARGIN;
  for (const layer of layers) {
    for (const node of layer) {
      node.wish = node.parents.length ? mean(node.parents.map((parent) => parent.x)) : 0;
      node.order = earlier.has(node.key) ? (earlier.get(node.key) + node.wish) / 2 : node.wish;
    }
    spread(layer.sort((left, right) => left.order - right.order));
    const height = Math.max(...layer.map((node) => node.height));
    for (const node of layer) Object.assign(node, { y: top, floor: top + height });
    top += height + LAYER_GAP;
  }
  const nodes = layers.flat();
  const labelEnds = graph.arcs.filter((arc) => arc.link.is_guard).map(({ from, route: [, next] }) =>
    next.x + (port(from, from.children, next) < from.x ? -GUARD_LABEL : GUARD_LABEL));
  const left = Math.min(0, ...nodes.map((node) => node.x - node.width / 2), ...labelEnds) - MARGIN;
  const right = Math.max(0, ...nodes.map((node) => node.x + node.width / 2), ...labelEnds) + MARGIN;
  const places = new Map(nodes.map((node) => [node.key, node.x]));
  return { ...graph, places, left, width: right - left, height: Math.max(top - LAYER_GAP, 0) + MARGIN };
}

// Pictures are laid out in order, so a step looks the same however it was reached.
const layouts = [];
function layoutOf(index) {
  while (layouts.length <= index) {
    layouts.push(layOut(trace.pictures[layouts.length], layouts.at(-1)?.places ?? new Map()));
  }
  return layouts[index];
}

// ---- The graph ----

const MIN_SCALE = 0.72, MAX_SCALE = 1.15;

// Where on a box the arc to or from `other` is attached: side by side, in the order of their far ends.
function port(box, neighbours, other) {
  const sorted = [...new Set(neighbours)].sort((left, right) => left.x - right.x);
  const pitch = Math.min(46, (box.width - 20) / sorted.length);
  return box.x + (sorted.indexOf(other) - (sorted.length - 1) / 2) * pitch;
}

function guardLabel(link) {
  const lines = trace.guardLines.get(link.to) ?? [];
  if (lines.length > 2) return `guard of ${lines.length} equations`;
  return ["guard", `guard of line ${lines[0]}`, `guard of lines ${lines.join(" and ")}`][lines.length];
}

function drawArc({ from, to, link, route }) {
  let x = port(from, from.children, route[1]);
  let y = from.floor;
  let path = `M${x} ${from.y + from.height}V${y}`;
  let labelPlace;
  for (const node of route.slice(1)) {
    const nextX = node === to ? port(to, to.parents, route.at(-2)) : node.x;
    const nextY = node === to ? node.y - 7 : node.y;
    const middle = (y + nextY) / 2;
    path += `C${x} ${middle} ${nextX} ${middle} ${nextX} ${nextY}V${node === to ? node.y - 1 : node.floor}`;
    // The label goes on the side away from the box's other arcs.
    const side = x < from.x || (x === from.x && nextX > x + 1 && node.parents.length > 1) ? -1 : 1;
    const reach = (nextX - x) * side > 0 ? nextX : (x + nextX) / 2;
    labelPlace ??= { x: reach + side * 8, y: middle + 4, "text-anchor": side < 0 ? "end" : "start" };
    [x, y] = [nextX, node.floor];
  }
  const label = link.is_guard ? guardLabel(link) : link.name === to.label || to.style === "elided" ? "" : link.name;
  const attributes = { class: link.is_guard ? "arc guard" : "arc", "data-from": from.key, "data-to": to.key };
  return svg("g", attributes, svg("path", { d: path }), svg("text", labelPlace, label));
}

function pickOutArcs(key) {
  for (const arc of byId("arcs").children) {
    arc.classList.toggle("dimmed", key !== null && arc.dataset.from !== key && arc.dataset.to !== key);
  }
}

function isUnderWay(closure, step) {
  for (let frame = step; frame; frame = frame.waits) if (frame.closure === closure) return true;
  return false;
}

function drawBox(box, step) {
  // A picture is taken only when the graph changes, so it may not know that EVAL has since taken this up.
  if (box.state === "unevaluated" && isUnderWay(box.key, step)) {
    const state = STATES["in progress"];
    box = { ...box, ...state, state: "in progress", name: `${state.glyph} ${box.label}` };
  }
  const { width, height, radius, users } = box;
  const changed = box.changed && step.graph;
  const working = box.key === step.closure;
  const facts = [box.state, changed && "changed", working && "at work", users > 1 && `shared by ${users}`];
  const description = [`${box.label ?? box.name} ${box.text}`, ...facts].filter(Boolean).join("; ");
  const group = svg("g", {
    class: ["box", box.style, changed && "changed", working && "working"].filter(Boolean).join(" "),
    transform: `translate(${box.x - width / 2} ${box.y})`,
    role: "img",
    "data-key": box.key,
  }, svg("title", {}, description));
  if (changed) {
    group.append(svg("rect", { class: "halo", x: -4, y: -4, width: width + 8, height: height + 8, rx: radius + 4 }));
  }
  group.append(svg("rect", { class: "outline", width, height, rx: radius }));
  box.lines.forEach((line, index) => {
    const name = index ? [] : [svg("tspan", { class: "name" }, box.name), " "];
    group.append(svg("text", { x: 11, y: (index + 1) * LINE_HEIGHT + 0.5 }, ...name, line));
  });
  if (users > 1) group.append(svg("text", { class: "tag", x: width - 9, y: LINE_HEIGHT, "text-anchor": "end" }, "shared"));
  group.onpointerenter = () => pickOutArcs(String(box.key));
  group.onpointerleave = () => pickOutArcs(null);
  return group;
}

function showGraph(step) {
  const canvas = byId("canvas");
  const layout = layoutOf(step.picture) ?? layOut({ roots: [], closures: [] }, new Map());
  const room = { width: canvas.offsetWidth - 2, height: canvas.offsetHeight - 2 };
  const scale = Math.max(MIN_SCALE, Math.min(MAX_SCALE, room.width / layout.width, room.height / layout.height));
  // Where there is room, the roots stay in the middle, so that growth on one side does not move the rest.
  const width = Math.max(layout.width, room.width / scale);
  const left = Math.min(layout.left, Math.max(-width / 2, layout.left + layout.width - width));
  fill(byId("graph"), {
    viewBox: `${left} 0 ${width} ${layout.height}`,
    width: width * scale,
    height: layout.height * scale,
  }, []);
  byId("arcs").replaceChildren(...layout.arcs.map(drawArc));
  byId("boxes").replaceChildren(...layout.boxes.map((box) => drawBox(box, step)));
  const focus = layout.boxes.find((box) => box.key === step.closure) ?? layout.boxes[0];
  if (focus) {
    canvas.scrollTo((focus.x - left) * scale - room.width / 2, focus.y * scale - room.height / 2.5);
  }
}

// ---- The nesting ----

const MAX_FRAMES = 12;

// For each EVAL under way: its own line, the MATCH that it called, and what that is doing now.
function showNesting(step) {
  const rows = [];
  let frame = step;
  let outermost = step;
  for (let frames = 0; frame && frames < MAX_FRAMES; frames++, frame = frame.waits) {
    const match = frame.procedure === "UNIFY" && attempt(frame).find((at) => at.event === "match");
    rows.unshift(...new Set([frame.opening, match, frame].filter(Boolean)));
    outermost = frame;
  }
  const items = rows.map((row, level) => {
    const name = html("b", {}, row.procedure);
    const button = html("button", { "data-procedure": row.procedure, title: row.text }, name, ` ${row.text}`);
    button.onclick = () => show(row.index);
    return html("li", { style: `padding-left: ${level * Math.min(2.2, 30 / rows.length)}%` }, button);
  });
  if (outermost.depth) items.unshift(html("li", {}, `… outer EVALs: ${count(outermost.depth)}`));
  byId("stack").replaceChildren(...items);
  byId("stack").scrollTop = byId("stack").scrollHeight;
}

// ---- The source ----

const MARKS = { applied: "✓", remaining: "?", refuted: "✗" };
let shownFile = null;

// What is known of each equation of the call at work. Refutations last until the call is rewritten.
function verdicts(step) {
  const steps = attempt(step);
  const refuted = steps.flatMap((at) => at.refuted);
  const isRefuted = (equation) => refuted.some((other) => other.file === equation.file && other.text === equation.text);
  const status = step.event === "rewrite" ? "applied" : "remaining";
  const left = steps.find((at) => at.equations.length)?.equations ?? [];
  return [
    ...left.filter((equation) => !isRefuted(equation)).map((equation) => ({ ...equation, status })),
    ...refuted.map((equation) => ({ ...equation, status: "refuted" })),
  ];
}

function drawLine([number, text], marked, isAfterGap) {
  const here = marked.filter((equation) => equation.line <= number && number <= equation.last_line);
  const status = here[0]?.status ?? "";
  // A comment that was aligned far to the right would wrap in a narrow panel.
  const [, code, comment] = text.match(/^([^"%]*?)\s{2,}(%.*)$/) ?? [null, text, ""];
  const mark = status ? { role: "img", "aria-label": status, title: status } : {};
  const line = html("div", { class: `line ${status}${isAfterGap ? " after-gap" : ""}`, "data-line": number },
    html("span", { class: "number" }, String(number)),
    html("span", { class: "mark", ...mark }, MARKS[status] ?? ""),
    html("span", { class: "code" }, code, html("span", { class: "comment" }, comment && `  ${comment}`)));
  const reasons = here.filter((equation) => equation.reason && equation.last_line === number);
  for (const reason of new Set(reasons.map((equation) => equation.reason))) {
    line.append(html("span", { class: "verdict" }, `refuted: ${reason}`));
  }
  return line;
}

function showSource(step) {
  const source = byId("source");
  const known = verdicts(step);
  // A step that cites nothing shows the equations that came last or, for a new call, those that come next.
  const cites = (at) => at.equations.length || at.refuted.length;
  const nearby = [step.event === "eval" && trace.steps[step.index + 1], ...trace.steps.slice(0, step.index).reverse()]
    .find((at) => at && cites(at)) ?? trace.steps.find(cites);
  const anchor = known[0] ?? nearby?.equations[0] ?? nearby?.refuted[0];
  if (!anchor) return;
  const marked = known.filter((equation) => equation.file === anchor.file);
  const cited = (marked.length ? marked : [anchor]).map(({ line, text }) => [line, text]);
  const lines = trace.sources.get(anchor.file) ?? cited.sort((left, right) => left[0] - right[0]);
  const scrolled = shownFile === anchor.file ? source.scrollTop : 0;
  shownFile = anchor.file;
  byId("file").textContent = `${anchor.file.split(/[\\/]/).at(-1)}   ·   ? remaining   ✗ refuted   ✓ applied`;
  source.replaceChildren(...lines.map((line, index) => drawLine(line, marked, index && lines[index - 1][0] < line[0] - 1)));
  source.scrollTop = scrolled;
  const anchorLine = source.querySelector(`[data-line="${anchor.line}"]`);
  const all = [...source.querySelectorAll(".applied, .remaining, .refuted")];
  const height = (rows) => rows.at(-1).offsetTop + rows.at(-1).offsetHeight - rows[0].offsetTop;
  const rows = all.length && height(all) <= source.clientHeight ? all : [anchorLine];
  if (!rows[0]) return;
  const top = rows[0].offsetTop;
  if (top < source.scrollTop || top + height(rows) > source.scrollTop + source.clientHeight) {
    source.scrollTop = top - Math.max(0, source.clientHeight - height(rows)) / 2;
  }
}

// ---- Stepping ----

const trace = readTrace(byId("events").textContent);
const lastIndex = trace.steps.length - 1;
let current = 0;
let reachedByTab = false;

const isRewrite = (step) => step.event === "rewrite" || step.event === "compute";
const MOVES = {
  first: () => 0,
  "previous-rewrite": () => trace.steps.slice(0, current).findLast(isRewrite)?.index ?? 0,
  previous: () => Math.max(current - 1, 0),
  next: () => Math.min(current + 1, lastIndex),
  "next-rewrite": () => trace.steps.slice(current + 1).find(isRewrite)?.index ?? lastIndex,
  last: () => lastIndex,
};
const KEYS = {
  Home: "first", ArrowUp: "previous-rewrite", ArrowLeft: "previous",
  End: "last", ArrowDown: "next-rewrite", ArrowRight: "next",
};

function show(index) {
  current = index;
  const step = trace.steps[index];
  const position = `step ${count(step.number)} of ${count(trace.steps[lastIndex].number)}`;
  byId("position").textContent = `${position} · ${count(step.rewrites)} rewrite${step.rewrites === 1 ? "" : "s"}`;
  byId("slider").value = index;
  byId("slider").setAttribute("aria-valuetext", position);
  for (const [id, move] of Object.entries(MOVES)) byId(id).setAttribute("aria-disabled", move() === index);
  byId("procedure").textContent = byId("procedure").dataset.procedure = step.procedure;
  byId("sentence").textContent = step.text;
  byId("lesson").textContent = LESSONS[step.event] ?? "";
  const bindings = Object.entries(step.bindings).map(([name, value]) => html("code", {}, `${name} = ${value}`));
  byId("bindings").replaceChildren(...bindings);
  showGraph(step);
  showNesting(step);
  showSource(step);
  // Browsers limit how often the address may change, so it waits for a pause.
  clearTimeout(show.timer);
  show.timer = setTimeout(() => history.replaceState(null, "", `#${step.number}`), 300);
}

function showAddressed() {
  const number = Number(location.hash.slice(1)) || 0;
  show(trace.steps.find((step) => step.number >= number)?.index ?? lastIndex);
}

function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || byId("help").open) return;
  if (event.key === "?") byId("help").showModal();
  // A panel that was reached with Tab keeps the arrows, for scrolling.
  const isScrolling = reachedByTab && event.target.matches?.("[tabindex]");
  if (event.key === "Tab") reachedByTab = true;
  if (!KEYS[event.key] || isScrolling) return;
  event.preventDefault();
  show(MOVES[KEYS[event.key]]());
}

function start() {
  const notices = [
    trace.leftOut && `A long run: ${count(trace.leftOut)} steps between its beginning and its ending are left out.`,
    !ENDINGS.includes(trace.steps.at(-1)?.event) && "The trace stops before the run had ended.",
  ].filter(Boolean);
  byId("notice").textContent = notices.join(" ");
  byId("notice").hidden = !notices.length;
  byId("open-help").onclick = () => byId("help").showModal();
  if (!trace.steps.length) return;
  if (trace.steps[0].event === "start") {
    byId("title").textContent = trace.steps[0].text;
    document.title = `${trace.steps[0].text} · FPL trace`;
  }
  byId("slider").max = lastIndex;
  byId("slider").oninput = () => show(Number(byId("slider").value));
  for (const [id, move] of Object.entries(MOVES)) byId(id).onclick = () => show(move());
  addEventListener("keydown", onKey);
  addEventListener("pointerdown", () => (reachedByTab = false));
  addEventListener("resize", () => show(current));
  addEventListener("hashchange", showAddressed);
  showAddressed();
}

start();
