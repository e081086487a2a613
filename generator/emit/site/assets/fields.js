import { address, breakable, prose } from "./catalog.js";
import { el } from "./dom.js";
import { described } from "./markdown.js";

function typeOf({ type }) {
  const link = ({ schema }) => el("a", { href: address("schemas", schema) }, schema);
  return el(
    "span.type",
    {},
    type.map((part) => (typeof part === "string" ? part : link(part))),
  );
}

function about({ description, notes }) {
  return [described(description), notes.length > 0 && el("p.notes", {}, prose(notes.join(" ")))];
}

function fieldRow(field) {
  const [, parent, own] = /^(.*\.(?=[^\]]+(?:\[\d*\])*$))?(.*)$/s.exec(field.path);
  const name = field.variant
    ? el("span.variant", {}, prose(field.variant))
    : el("span.name", {}, parent && el("span.parent", {}, breakable(parent)), own);
  const required = field.required && el("span.required", {}, "required");
  const heading = el("th", { scope: "row" }, name, " ", typeOf(field), " ", required);
  const row = el(field.variant ? "tr.branch" : "tr", {}, heading, el("td", {}, about(field)));
  row.style.setProperty("--depth", Math.min(field.depth, 5));
  return row;
}

/** A value's type, what is said of it, and its field table. */
export function shapeSection(title, shape, intro) {
  const head = el("tr", {}, el("th", { scope: "col" }, "Field"), el("th", { scope: "col" }, "Meaning"));
  const rows = shape?.fields.map(fieldRow) ?? [];
  return el(
    "section.shape",
    {},
    el("div.heading", {}, el("h2", {}, title), shape && typeOf(shape)),
    intro,
    shape ? about(shape) : el("p", {}, "None."),
    rows.length > 0 && el("table.fields", {}, el("thead.unseen", {}, head), el("tbody", {}, rows)),
  );
}

export function factList(facts, selector = "dl.facts") {
  return el(
    selector,
    {},
    facts.map(({ label, text }) => el("div", {}, el("dt", {}, label), el("dd", {}, prose(text)))),
  );
}
