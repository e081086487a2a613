// Prints a tree as Markdown again, so that any renderer shows what the site shows, and no raw HTML.
import { code } from "../../model/prose.js";
import { fenced, text } from "./markdown-text.js";
import { type Element, type Node, textOf } from "./tree.js";

/** Where a hook is documented, as seen from the page that is being written. Nothing for any other name. */
export type HookLinks = (name: string) => string | undefined;

interface Place {
  readonly linkTo: HookLinks;
  readonly inTable?: true;
}

const marks: Readonly<Record<string, string>> = { strong: "**", em: "*", s: "~~" };
const rules: Readonly<Record<string, string>> = { left: ":--", center: ":-:", right: "--:" };
const noLinks: HookLinks = () => undefined;

/** The level of a heading, or Infinity for any other node. */
const levelOf = (node: Node): number =>
  typeof node !== "string" && /^h\d$/.test(node.tag) ? Number(node.tag[1]) : Infinity;

/** Whether a block can start on the line after a paragraph. */
const mayFollowText = ({ tag, start }: Element): boolean =>
  tag === "ul" || (tag === "ol" && start === undefined);

/** Blocks, with their highest headings at the level `top`. */
export function blocksMarkdown(tree: readonly Element[], top: number, linkTo: HookLinks): string {
  const shift = top - tree.reduce((least, node) => Math.min(least, levelOf(node)), 6);
  const blocks = (nodes: readonly Node[], between = "\n\n"): string =>
    (nodes as Element[]).map(block).join(between);

  function block(element: Element): string {
    const { tag, children, language = "", start = 1 } = element;
    if (tag === "pre") return fenced(language, textOf(element));
    if (tag === "hr") return "***";
    if (tag === "blockquote") return blocks(children).replace(/^/gm, "> ");
    if (tag === "table") return table(element, linkTo);
    if (tag === "ul" || tag === "ol") {
      const items = (children as Element[]).map(({ children: parts }, index) => {
        const bullet = tag === "ul" ? "- " : `${start + index}. `;
        const isTight = parts.length === 2 && mayFollowText(parts[1] as Element);
        return (
          bullet + blocks(parts, isTight ? "\n" : "\n\n").replace(/\n(?=.)/g, "\n".padEnd(bullet.length + 1))
        );
      });
      return items.join("\n");
    }
    const line = inline(children, { linkTo });
    // These would start a list or a rule.
    if (tag === "p") return line.trim().replace(/^(\d+(?=[.)])|(?=[-+=]))/, "$1\\");
    return `${"#".repeat(Math.max(top, Math.min(6, levelOf(element) + shift)))} ${line}`;
  }
  return blocks(tree);
}

/** Blocks on one line, for a table's cell. */
export function cellMarkdown(tree: readonly Element[], linkTo: HookLinks): string {
  const place = { linkTo, inTable: true } as const;
  const lines = (nodes: readonly Node[]): string[] =>
    (nodes as Element[]).flatMap((element) => {
      const { tag, children, start = 1 } = element;
      const parts = children as Element[];
      if (tag === "pre")
        return textOf(element)
          .split("\n")
          .filter(Boolean)
          .map((line) => codeIn(line, place));
      if (tag === "tr") return parts.map((cell) => inline(cell.children, place)).join(" — ");
      if (tag === "ul" || tag === "ol")
        return parts.map(
          (item, index) => `${tag === "ul" ? "•" : `${start + index}.`} ${lines(item.children).join("<br>")}`,
        );
      if (tag === "p") return inline(children, place);
      return levelOf(element) <= 6 ? inline([{ tag: "strong", children }], place) : lines(children);
    });
  return lines(tree).join("<br>");
}

function table({ children }: Element, linkTo: HookLinks): string {
  const rows = (children as Element[]).flatMap((part) => part.children as Element[]);
  const [head = [], ...body] = rows.map((row) => row.children as Element[]);
  const printed = (cells: readonly Element[]): string[] =>
    cells.map((cell) => inline(cell.children, { linkTo, inTable: true }));
  const lines = [printed(head), head.map(({ align = "" }) => rules[align] ?? "---"), ...body.map(printed)];
  return lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function inline(nodes: readonly Node[], place: Place): string {
  let result = "";
  for (const node of nodes.flatMap((each) => withHookLinks(each, place.linkTo))) {
    const next = typeof node === "string" ? text(node) : markup(node, place);
    // After an exclamation mark, a link would be an image.
    result =
      next.startsWith("[") && result.endsWith("!") ? `${result.slice(0, -1)}\\!${next}` : result + next;
  }
  return result;
}

function markup(element: Element, place: Place): string {
  const { tag, children, url = "" } = element;
  if (tag === "br") return "<br>";
  if (tag === "code") return codeIn(textOf(element), place);
  if (tag in marks) return marks[tag] + inline(children, place) + marks[tag];
  const label = inline(children, { ...place, linkTo: noLinks });
  // An image is never loaded. One from the web becomes a link, unless it is in one.
  if (tag === "img" && (place.linkTo === noLinks || !/^https?:/i.test(url))) return label;
  const target = (url.startsWith("#") && !element.isOwn && place.linkTo(url.slice(1))) || url;
  return `[${label}](${target.replace(/[()]/g, "\\$&").replace(/&(?=#?\w+;)/g, "&amp;")})`;
}

/** Renderers disagree on a pipe in code in a table. */
function codeIn(source: string, { inTable }: Place): string {
  return inTable && source.includes("|") ? `<code>${text(source)}</code>` : code(source);
}

/** Links a hook's name. Outside code the name needs a separator, so that a hook named `save` leaves that word alone. */
function withHookLinks(node: Node, linkTo: HookLinks): Node | Node[] {
  const linked = (each: Node, url: string | undefined): Node =>
    url ? { tag: "a", url, children: [each] } : each;
  if (typeof node !== "string") return node.tag === "code" ? linked(node, linkTo(textOf(node))) : node;
  if (!/\w[.:_]\w/.test(node)) return node;
  const pieces: Node[] = [];
  let end = 0;
  for (const { 0: name, index } of node.matchAll(/[\w-]+(?:[.:][\w-]+)*/g)) {
    const url = /[.:_]/.test(name) ? linkTo(name) : undefined;
    if (url === undefined) continue;
    pieces.push(node.slice(end, index), linked(name, url));
    end = index + name.length;
  }
  return [...pieces, node.slice(end)];
}
