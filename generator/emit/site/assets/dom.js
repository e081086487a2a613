export const byId = (id) => document.getElementById(id);

/** Makes an element from `tag.class`. Strings become text nodes, so the catalog's text is never read as markup. */
export function el(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length > 0) element.className = classes.join(" ");
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  for (const child of children.flat(3)) if (child) element.append(child);
  return element;
}

export function table(className, headings, rows) {
  const head = el(
    "thead",
    {},
    el(
      "tr",
      {},
      headings.map((heading) => el("th", { scope: "col" }, heading)),
    ),
  );
  const body = rows.map((cells) =>
    el(
      "tr",
      {},
      cells.map((cell) => el("td", {}, cell)),
    ),
  );
  return el(`table.${className}`, {}, head, el("tbody", {}, body));
}

export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const crumb = (href, text) => el("a.crumb", { href }, text);
export const titled = (title, ...content) => el("section", {}, el("h2", {}, title), content);
export const page = (title, ...content) => ({ title, content: el("article", {}, content) });
