"use strict";
/**
 * A number is a position in `texts`, and an Entry is a name with its value.
 * @typedef {[number, number]} Entry
 * @typedef {{name: string, purpose: string, group: number, status: string?, calls: number[], fixed: Entry[],
 *   before: Entry[], after: Entry[], loose: string[], remarks: string[]}} Case
 * @typedef {{name: string, label: string?, depth: number, verdict: string, predicate: number[],
 *   effect: number[], reason: number[] | string | null, mutant: string?, cases: Case[]}} Class
 * @typedef {{name: string, classes: Class[]}} Operation
 * @typedef {Node | string} Child
 */

/** @type {{operations: Operation[], texts: string[]}} */
const { operations, texts } = JSON.parse(
  document.getElementById("data")?.textContent ?? '{"operations": [], "texts": []}',
);
const PAGE = 200; // rows drawn at a time
const MOST_UNCHANGED = 8; // a longer list of unchanged variables is folded away

/**
 * Few fonts have these symbols of Z, so each is drawn as a common one with another over it.
 * @type {Record<string, string[]>}
 */
const GLYPHS = {
  "⨾": ["₉", "°"], "⦁": ["•"], "⩤": ["◁", "—"], "⩥": ["▷", "—"], "⩁": ["∪", "-"], "⋿": ["⊏", "−"],
  "⤔": ["↣", "ı"], "⤀": ["↠", "ı"], "⤕": ["↣", "ıı"], "⤖": ["↣", "↠"], "\u20F0": ["*"],
  "⦇": ["(|"], "⦈": ["|)"], "⦉": ["⟨|"], "⦊": ["|⟩"], "𝔽": ["IF"],
};
const RARE = new RegExp(`(${Object.keys(GLYPHS).join("|")})`, "u");

/** @param {string} text @returns {Child[]} */
function legible(text) {
  return text.split(RARE).map((piece, position) => {
    if (position % 2 === 0) return piece;
    const [under, over] = GLYPHS[piece];
    const node = element("span", "glyph", under);
    node.dataset.over = over ?? "";
    return node;
  });
}

/**
 * Children that are strings become text nodes, so nothing from a specification is ever markup.
 * @param {string} tag @param {string} className @param {Child[]} children @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** @param {string} tag @param {string} text */
function maths(tag, text) {
  return element(tag, "maths", ...legible(text));
}

/**
 * A folded section whose content is made when it is first opened.
 * @param {string} className @param {Child[]} heading @param {() => Node} fill
 */
function folded(className, heading, fill) {
  const node = element("details", className, element("summary", "", ...heading));
  node.addEventListener("toggle", () => node.append(fill()), { once: true });
  return /** @type {HTMLDetailsElement} */ (node);
}

/** @template T @param {T[]} rows @param {(row: T) => Node} draw @returns {HTMLElement} */
function page(rows, draw, start = 0) {
  const node = element("div", "", ...rows.slice(start, start + PAGE).map(draw));
  if (start + PAGE < rows.length) {
    const more = element("button", "", `Show more (${rows.length - start - PAGE} left)`);
    more.addEventListener("click", () => more.replaceWith(page(rows, draw, start + PAGE)));
    node.append(more);
  }
  return node;
}

/** @param {string} title @param {number[]} positions */
function list(title, positions, tag = "ul") {
  const items = positions.map((position) => maths("li", texts[position]));
  return items.length ? [element("h3", "", title), element(tag, "", ...items)] : [];
}

/** @param {Case} testCase */
function stateTable(testCase) {
  /** @param {string} role @param {string} name @param {number} value */
  const row = (role, name, value, className = "") =>
    element("tr", className, element("th", "", role), maths("td", name), maths("td", texts[value]));
  const before = new Map(testCase.before);
  const after = new Map(testCase.after);
  const changes = [];
  /** @type {HTMLElement[]} */
  const rest = [];
  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const [name, old, next] = [texts[key], before.get(key), after.get(key)];
    if (old !== undefined && old === next) {
      rest.push(row("unchanged", name, old));
      continue;
    }
    if (old !== undefined) changes.push(row("before", name, old));
    if (next !== undefined) changes.push(row("after", `${name}'`, next, "changed"));
  }
  rest.push(...testCase.fixed.map(([name, value]) => row("with", texts[name], value)));
  if (rest.length <= MOST_UNCHANGED) return [element("table", "case", ...changes, ...rest)];
  const others = folded("", ["Unchanged variables and constants"], () => element("table", "case", ...rest));
  return [element("table", "case", ...changes), others];
}

/** @param {Case} testCase */
function caseDetails(testCase) {
  const { calls, loose, remarks } = testCase;
  const open = loose.length ? [`Other values may do for ${loose.join(", ")}.`] : [];
  return [
    ...(calls.length > 1 ? list("Calls", calls, "ol") : list("Call", calls)),
    ...stateTable(testCase),
    ...[...open, ...remarks].map((remark) => element("p", "faint", remark)),
  ];
}

/** A heading, or a case shown as its call. @param {string | Case} row */
function caseRow(row) {
  if (typeof row === "string") return maths("h3", row);
  const { name, purpose, status, calls } = row;
  const badge = status ? [element("span", `badge ${status}`, status)] : [];
  const heading = [...badge, maths("span", texts[calls[calls.length - 1]].slice(0, 400)), element("span", "name", name)];
  if (purpose) heading.push(element("span", "purpose maths faint", ...legible(purpose)));
  return folded(`test ${status ?? ""}`, heading, () => element("div", "", ...caseDetails(row)));
}

/** @param {Operation} operation @param {number} position */
function casesOf({ name, classes }, position) {
  const cases = classes.flatMap((testClass) => testClass.cases);
  const groups = [...new Set(cases.map(({ group }) => group))];
  const rows = () => groups.flatMap((group) => [texts[group], ...cases.filter((it) => it.group === group)]);
  const count = element("span", "faint", cases.length === 1 ? " 1 case" : ` ${cases.length} cases`);
  const section = folded("operation", [name, count], () => page(rows(), caseRow));
  section.id = `cases-${position}`;
  section.open = position === 0;
  return section;
}

/** @param {Class} testClass */
function classDetails({ predicate, effect, reason, verdict, mutant, cases }) {
  const body = element("div", "", ...list("Predicate", predicate), ...list("Effect", effect));
  if (Array.isArray(reason)) body.append(...list("Empty, because these cannot all hold", reason));
  else if (reason) body.append(element("h3", "", verdict === "unsat" ? "Empty, because" : "Undecided, because"), maths("p", reason));
  if (mutant) body.append(element("h3", "", "Kills the mutant"), maths("p", mutant));
  for (const testCase of cases) body.append(element("h3", "", testCase.name), ...caseDetails(testCase));
  if (verdict === "sat" && !cases.length) body.append(element("p", "faint", "A case of another class stands for it."));
  return body;
}

/** @param {{testClass: Class, matches: boolean}} row */
function classRow({ testClass, matches }) {
  const { name, label, verdict, predicate, depth } = testClass;
  const text = label ?? predicate.map((position) => texts[position]).join(";  ");
  const heading = [element("span", `badge ${verdict}`, verdict), element("span", "name", name), maths("span", text.slice(0, 400))];
  const node = folded(`class ${verdict}${matches ? "" : " context"}`, heading, () => classDetails(testClass));
  node.style.setProperty("--depth", String(depth));
  return node;
}

/**
 * The classes that pass the filter, with their ancestors.
 * @param {Class[]} classes @param {(testClass: Class) => boolean} passes
 */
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

/** @param {HTMLFormElement} controls */
function drawTrees(controls) {
  /** @param {string} name */
  const control = (name) => /** @type {HTMLInputElement} */ (controls.elements.namedItem(name));
  const query = control("filter").value.trim().toLowerCase();
  const found = texts.map((text) => text.toLowerCase().includes(query));
  /** @param {Class} testClass */
  const passes = ({ name, label, verdict, predicate, effect }) =>
    control(verdict).checked &&
    (`${name} ${label ?? ""}`.toLowerCase().includes(query) || [...predicate, ...effect].some((at) => found[at]));

  let total = 0;
  let drawn = 0;
  const sections = operations.flatMap(({ name, classes }, position) => {
    const rows = visibleRows(classes, passes);
    const count = rows.filter((row) => row.matches).length;
    if (!count) return [];
    total += count;
    const heading = [name, element("span", "faint", ` ${count} of ${classes.length} classes`)];
    const section = folded("operation", heading, () => page(rows, classRow));
    section.id = `operation-${position}`;
    section.open = drawn < PAGE;
    drawn += rows.length;
    return [section];
  });
  document.getElementById("trees")?.replaceChildren(...sections);
  control("matches").value = total === 1 ? "1 class" : `${total} classes`;
}

for (const node of document.querySelectorAll("td.maths, .maths pre, .maths li, .failure > summary")) {
  const last = node.lastChild;
  last?.replaceWith(...legible(last.textContent ?? ""));
}
document.getElementById("cases")?.append(...operations.map(casesOf));
document.addEventListener("click", ({ target }) => {
  const section = target instanceof HTMLAnchorElement && document.getElementById(target.hash.slice(1));
  if (section instanceof HTMLDetailsElement) section.open = true;
});
const controls = document.getElementById("controls");
if (controls instanceof HTMLFormElement) {
  controls.addEventListener("input", () => drawTrees(controls));
  controls.addEventListener("submit", (event) => event.preventDefault());
  drawTrees(controls);
}
