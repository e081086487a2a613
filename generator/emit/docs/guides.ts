import type { Model } from "../../model/model.js";
import type { EmitOptions } from "../emitter.js";
import { type Element, pageTree, textOf } from "../prose/tree.js";
import { pluginGuideOf } from "./plugin-guide.js";
import { fill } from "./templates.js";

/** A page of prose: one of the project's own, or "Write a plugin". */
export interface Guide {
  /** From the folder of guides, as in `billing/refunds.md`. */
  readonly path: string;
  /** All that its text depends on. */
  readonly inputs: unknown;
  /** Its title and the blocks under it. */
  read(): Promise<{ title: string; tree: Element[] }>;
}

/** A guide of the project's with this path takes the place of ours. */
export const pluginPath = "write-a-plugin.md";

/** The guides of one run, by its options. */
const known = new WeakMap<EmitOptions, Guide[]>();

/** The guides to publish, in order. Each is read once, for all the pages that show or list it. */
export function guidesOf(model: Model, options: EmitOptions): Guide[] {
  if (!known.has(options)) {
    const guides = allGuides(model, options).map((guide) => {
      let content: ReturnType<Guide["read"]> | undefined;
      return { ...guide, read: () => (content ??= guide.read()) };
    });
    known.set(options, guides);
  }
  return known.get(options)!;
}

/** Matches the front matter that a guide starts with. */
export const guideMatter = /^---\n[\w"'-]+:.*?\n---(?:\n|$)/s;

function allGuides(model: Model, options: EmitOptions): Guide[] {
  const own = (options.guides?.pages ?? []).map(({ path, markdown }) => ({
    path,
    inputs: markdown,
    read: async () => titled(markdown, path),
  }));
  const context = own.some(({ path }) => path.toLowerCase() === pluginPath)
    ? undefined
    : pluginGuideOf(model, options);
  if (!context) return own;
  const read = async () => titled(await fill("plugin", context, options.templates), pluginPath);
  return [...own, { path: pluginPath, inputs: context, read }];
}

/** The title is that of the front matter, else the heading that opens the page, else the file's name. */
function titled(markdown: string, path: string): { title: string; tree: Element[] } {
  const [matter = ""] = guideMatter.exec(markdown) ?? [];
  const tree = pageTree(markdown.slice(matter.length));
  const heading = tree[0]?.tag === "h1" ? textOf(tree.shift()!) : undefined;
  const stated = /^title:[ \t]*(["']?)(.*?)\1[ \t]*$/m.exec(matter)?.[2];
  return { title: stated || heading || path.replace(/^.*\/|\.md$/g, ""), tree };
}
