// Reads Markdown into a tree of safe elements. The site and the Markdown pages are both printed from that tree.
import { createRequire } from "node:module";
import type { MarkdownIt, Token } from "markdown-it";
import { codeSpan } from "../../model/prose.js";

/** Text, or an element that holds more. */
export type Node = string | Element;

/** An element that Markdown's own syntax can make. Raw HTML is text. */
export interface Element {
  readonly tag: string;
  readonly children: Node[];
  /** Of `a` and `img`. It is relative, or has a safe scheme. */
  readonly url?: string;
  /** Of `a`: it leads to a heading of the same text. */
  readonly isOwn?: true;
  /** Of a heading. It is GitHub's, so that a link works in the source too. */
  readonly anchor?: string;
  /** Of `pre`. */
  readonly language?: string;
  /** Of `ol`. */
  readonly start?: number;
  /** Of `th` and `td`. */
  readonly align?: string;
}

/** What may start any markup but code. An underscore inside a word is not emphasis, and names are full of them. */
const markup = /[\\`*[\]<>&~\r\n]|(?<![A-Za-z\d])_|_(?![A-Za-z\d])|:\/\/|mailto:|^(?:[\s#+=-]|\d+[.)])/i;

/** A safe scheme, or none. */
const safeUrl = /^(?:https?:|mailto:|[^:/?#]*(?:[/?#]|$))/i;

let parser: MarkdownIt | undefined;

/** Whether a text is one line with no markup but code. Most descriptions are, and need no parser. */
export function isPlain(text: string): boolean {
  return !markup.test(text) || !markup.test(text.replace(/`[^`\r\n]+`/g, "x"));
}

/** The blocks of a description. Its line breaks are kept. */
export function descriptionTree(source: string): readonly Element[] {
  const text = source.trim();
  if (!isPlain(text)) return parsedDescription(text);
  // Each span adds two pieces: its fence, and what is inside.
  const children = text.split(codeSpan).flatMap((piece, index): Node[] => {
    if (index % 3 === 2) return [{ tag: "code", children: [piece.replace(/^ (.+) $/, "$1")] }];
    return index % 3 === 0 && piece !== "" ? [piece] : [];
  });
  return children.length > 0 ? [{ tag: "p", children }] : [];
}

/** The Markdown pages and the site both read each description, often in many tables. */
const parsed = new Map<string, readonly Element[]>();
/** A process that watches would otherwise keep every draft. */
const mostParsed = 20_000;

function parsedDescription(text: string): readonly Element[] {
  if (parsed.size >= mostParsed) parsed.clear();
  if (!parsed.has(text)) parsed.set(text, parse(text, { tag: "br", children: [] }));
  return parsed.get(text)!;
}

/** The blocks of a Markdown file. A line break inside a paragraph is a space. */
export function pageTree(source: string): Element[] {
  return parse(source, " ");
}

/** The first paragraph alone, which sums up the rest. */
export function openingOf(tree: readonly Element[]): Element[] {
  return tree.filter(({ tag }) => tag === "p").slice(0, 1);
}

/** What a node says, without its markup. */
export function textOf(node: Node): string {
  if (typeof node === "string") return node;
  return node.tag === "br" ? " " : node.children.map(textOf).join("");
}

function parse(source: string, softBreak: Node): Element[] {
  const root: Element = { tag: "", children: [] };
  const open = [root];
  const add = (token: Token): void => {
    const { children } = open.at(-1)!;
    if (token.type === "inline") token.children?.forEach(add);
    else if (token.type === "softbreak") children.push(softBreak);
    else if (token.nesting === -1) open.pop();
    else if (token.tag === "") children.push(...(token.content ? [token.content] : []));
    else {
      const element = elementOf(token);
      children.push(element);
      if (token.nesting === 1) open.push(element);
    }
  };
  (parser ??= newParser()).parse(source, {}).forEach(add);
  linkHeadings(elementsIn(root.children));
  return root.children as Element[];
}

/** Every element of a tree, in the order of the text. */
export function elementsIn(nodes: readonly Node[]): Element[] {
  return nodes.flatMap((node) => (typeof node === "string" ? [] : [node, ...elementsIn(node.children)]));
}

function linkHeadings(elements: readonly Element[]): void {
  const anchors = new Set<string>();
  for (const heading of elements.filter(({ tag }) => /^h\d$/.test(tag))) {
    const slug = textOf(heading)
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    let anchor = slug;
    for (let repeats = 1; anchors.has(anchor); repeats++) anchor = `${slug}-${repeats}`;
    anchors.add(anchor);
    Object.assign(heading, { anchor });
  }
  const own = new Set([...anchors].map((anchor) => `#${encodeURI(anchor)}`));
  for (const link of elements)
    if (link.tag === "a" && own.has(link.url ?? "")) Object.assign(link, { isOwn: true });
}

/** The address of each link and image in a Markdown file, with its line, from 1. */
export function linksIn(source: string): { url: string; line: number; isImage: boolean }[] {
  const markdown = (parser ??= newParser());
  const lines = source.split("\n");
  let [from, to] = [0, 0];
  return markdown.parse(source, {}).flatMap((token) => {
    // A table's cell has no place of its own, so it takes its row's.
    if (token.map) [from, to] = token.map;
    return (token.children ?? []).flatMap((child) => {
      const written = child.attrGet("href") ?? child.attrGet("src");
      if (written === null) return [];
      const url = String(written);
      const spellings = [url, markdown.normalizeLinkText(url)];
      const offset = lines.slice(from, to).findIndex((line) => spellings.some((each) => line.includes(each)));
      return [{ url, line: from + Math.max(0, offset) + 1, isImage: child.type === "image" }];
    });
  });
}

function elementOf(token: Token): Element {
  const { type, tag, content, info } = token;
  if (type === "fence" || type === "code_block")
    return { tag: "pre", language: /^[\w+#.-]*/.exec(info.trim())![0], children: [content.trimEnd()] };
  const [url, start] = [token.attrGet("href") ?? token.attrGet("src"), token.attrGet("start")];
  const align = /left|center|right/.exec(String(token.attrGet("style")))?.[0];
  return {
    tag,
    children: type === "image" ? [content || "image"] : content ? [content] : [],
    ...(url !== null && { url: String(url) }),
    ...(start !== null && { start: Number(start) }),
    ...(align && { align }),
  };
}

function newParser(): MarkdownIt {
  const create = createRequire(import.meta.url)("markdown-it") as typeof import("markdown-it").default;
  const markdown = create({ html: false, linkify: true });
  // Otherwise `posts.id` would be taken for a website.
  markdown.linkify.set({ fuzzyLink: false, fuzzyEmail: false });
  markdown.validateLink = (url) => safeUrl.test(url) && URL.canParse(url, "https://example.com");
  return markdown;
}
