"use strict";
const { operations, texts } = JSON.parse(document.getElementById("data").textContent);
const controls = document.getElementById("controls");
const PAGE = 200; // classes drawn at a time
const MOST_UNCHANGED = 8; // a longer list of unchanged variables is folded away

// Children that are strings become text nodes, so nothing from a specification is ever markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

// A folded section whose content is made when it is first opened.
function folded(className, heading, fill) {
  const node = element("details", className, element("summary", "", ...heading));
  node.addEventListener("toggle", () => node.append(fill()), { once: true });
  return node;
}

function conjuncts(title, positions) {
  if (!positions.length) return [];
  const items = positions.map((position) => element("li", "maths", texts[position]));
  return [element("h3", "", title), element("ul", "", ...items)];
}

function caseTable(testCase) {
  const row = (role, name, value, className = "") =>
    element("tr", className, element("th", "", role), element("td", "maths", name), element("td", "maths", value));
  const note = (name) => (testCase.loose.includes(name) ? " (other values may do)" : "");
  const rows = (role, entries) =>
    entries.map(([name, value]) => row(role, texts[name], texts[value] + note(texts[name])));
  const before = new Map(testCase.before);
  const after = new Map(testCase.after);
  const changes = [];
  const unchanged = [];
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const primed = `${texts[name]}'`;
    if (before.get(name) === after.get(name) && !note(primed)) {
      unchanged.push(row("unchanged", texts[name], texts[before.get(name)]));
      continue;
    }
    if (before.has(name)) changes.push(row("before", texts[name], texts[before.get(name)]));
    const style = before.get(name) === after.get(name) ? "" : "changed";
    if (after.has(name)) changes.push(row("after", primed, texts[after.get(name)] + note(primed), style));
  }
  const rest = [...unchanged, ...rows("with", testCase.fixed)];
  const main = [...rows("input", testCase.inputs), ...rows("output", testCase.outputs), ...changes];
  if (rest.length <= MOST_UNCHANGED) return [element("table", "case", ...main, ...rest)];
  const heading = "Unchanged variables and constants";
  return [element("table", "case", ...main), folded("", [heading], () => element("table", "case", ...rest))];
}

function classDetails(testClass) {
  const { predicate, effect, reason, verdict, negative, cases } = testClass;
  const body = element("div", "", ...conjuncts("Predicate", predicate), ...conjuncts("Effect", effect));
  if (Array.isArray(reason)) body.append(...conjuncts("Empty, because these cannot all hold", reason));
  else if (reason) body.append(element("h3", "", verdict === "unsat" ? "Empty, because" : "Undecided, because"), reason);
  if (testClass.mutant) body.append(element("h3", "", "Kills the mutant"), testClass.mutant);
  for (const testCase of cases) {
    const title = negative ? `${testCase.name}: outside the precondition, so no result is expected` : testCase.name;
    body.append(element("h3", "", title), ...caseTable(testCase));
    body.append(...conjuncts("Reached by", testCase.trace));
    if (testCase.unreached) body.append(element("p", "faint", `Not reached: ${testCase.unreached}.`));
  }
  if (verdict === "sat" && !cases.length) body.append(element("p", "faint", "Its cases are in the classes below it."));
  return body;
}

function classRow({ testClass, matches }) {
  const { name, verdict, predicate, depth } = testClass;
  const heading = [
    element("span", `badge ${verdict}`, verdict),
    element("span", "name", name),
    element("span", "maths", predicate.map((position) => texts[position]).join(";  ").slice(0, 400)),
  ];
  const node = folded(`class ${verdict}${matches ? "" : " context"}`, heading, () => classDetails(testClass));
  node.style.setProperty("--depth", depth);
  return node;
}

function page(rows, start) {
  const node = element("div", "", ...rows.slice(start, start + PAGE).map(classRow));
  if (start + PAGE < rows.length) {
    const more = element("button", "", `Show more (${rows.length - start - PAGE} left)`);
    more.addEventListener("click", () => more.replaceWith(page(rows, start + PAGE)));
    node.append(more);
  }
  return node;
}

// The classes that pass the filter, with their ancestors.
function visibleRows(classes, passes) {
  const rows = [];
  let wantedDepth = -1;
  for (let position = classes.length - 1; position >= 0; position--) {
    const testClass = classes[position];
    const matches = passes(testClass);
    if (matches || testClass.depth === wantedDepth) {
      rows.push({ testClass, matches });
      wantedDepth = testClass.depth - 1;
    }
  }
  return rows.reverse();
}

function draw() {
  const query = controls.elements.filter.value.trim().toLowerCase();
  const found = new Map();
  const inText = (position) => {
    if (!found.has(position)) found.set(position, texts[position].toLowerCase().includes(query));
    return found.get(position);
  };
  const passes = ({ name, verdict, predicate, effect }) =>
    controls.elements[verdict].checked &&
    (name.toLowerCase().includes(query) || predicate.some(inText) || effect.some(inText));

  let total = 0;
  let drawn = 0;
  const sections = operations.flatMap(({ name, classes }, position) => {
    const rows = visibleRows(classes, passes);
    const count = rows.filter((row) => row.matches).length;
    if (!count) return [];
    total += count;
    const heading = [name, element("span", "faint", ` ${count} of ${classes.length} classes`)];
    const section = folded("operation", heading, () => page(rows, 0));
    section.id = `operation-${position}`;
    section.open = drawn < PAGE;
    drawn += rows.length;
    return [section];
  });
  document.getElementById("trees").replaceChildren(...sections);
  controls.elements.matches.value = total === 1 ? "1 class" : `${total} classes`;
}

controls.addEventListener("input", draw);
controls.addEventListener("submit", (event) => event.preventDefault());
document.getElementById("summary").addEventListener("click", (event) => {
  const section = event.target.hash && document.getElementById(event.target.hash.slice(1));
  if (section) section.open = true;
});
draw();
