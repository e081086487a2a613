// Follows the links of the project's guides, to publish the files that they lead to and to find those that are broken.
import { posix } from "node:path";
import type { Model } from "../../model/model.js";
import type { CopiedFile, EmitOptions, Guides } from "../emitter.js";
import { elementsIn, linksIn, pageTree } from "../prose/tree.js";
import { guideMatter, pluginPath } from "./guides.js";

/** A link from a guide to something in the folder of guides. */
export interface GuideLink {
  /** The path of the guide. */
  readonly from: string;
  readonly line: number;
  readonly url: string;
  readonly isImage: boolean;
  /** The path that it leads to. */
  readonly path: string;
  readonly anchor: string;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A page without its front matter, and with its lines where they were. */
const bodyOf = (markdown: string): string =>
  markdown.replace(guideMatter, (matter) => matter.replace(/.+/g, ""));

/** What lies outside the folder may well be there once the site is published, so those links are left out. */
function linksOf({ pages }: Guides): GuideLink[] {
  return pages.flatMap(({ path: from, markdown }) =>
    linksIn(bodyOf(markdown)).flatMap(({ url, line, isImage }) => {
      if (/^(?:[a-z]+:|\/|#\/)/i.test(url)) return [];
      const [, file = "", anchor = ""] = /^([^?#]*)[^#]*#?(.*)$/s.exec(url)!;
      const path = file === "" ? from : posix.join(posix.dirname(from), decoded(file)).replace(/\/$/, "");
      return /^\.\.(?:\/|$)/.test(path) ? [] : [{ from, line, url, isImage, path, anchor: decoded(anchor) }];
    }),
  );
}

/** A copy of each file that a guide links to, beside that guide's page. An image that is only shown needs none. */
export function linkedFiles({ guides }: EmitOptions): CopiedFile[] {
  if (!guides?.files?.length) return [];
  const linked = new Set(
    linksOf(guides)
      .filter(({ isImage }) => !isImage)
      .map(({ path }) => path),
  );
  return guides.files
    .filter(({ path }) => linked.has(path))
    .map(({ path, base64 }) => ({
      path: `docs/guides/${path}`,
      inputs: base64,
      format: false,
      bytes: () => Buffer.from(base64, "base64"),
      render: () => Buffer.from(base64, "base64").toString(),
    }));
}

/** The links that lead to no page, file or heading, each with the nearest things that it might have meant. */
export function brokenLinks(
  model: Model,
  guides: Guides,
): (GuideLink & { missing: "page" | "heading"; known: string[] })[] {
  const pages = new Map(guides.pages.map(({ path, markdown }) => [path, markdown]));
  const others = new Set([
    pluginPath,
    ...[...guides.images, ...(guides.files ?? [])].map(({ path }) => path),
  ]);
  const hooks = new Set(model.hooks.map(({ name }) => name));
  const anchors = new Map<string, string[]>();
  const anchorsOf = (page: string): string[] => {
    if (!anchors.has(page))
      anchors.set(
        page,
        elementsIn(pageTree(bodyOf(pages.get(page)!))).flatMap(({ anchor }) => anchor ?? []),
      );
    return anchors.get(page)!;
  };

  return linksOf(guides).flatMap((link): ReturnType<typeof brokenLinks> => {
    const { from, url, path, anchor } = link;
    const page = [path, ...["README.md", "readme.md", "index.md"].map((name) => posix.join(path, name))].find(
      (each) => pages.has(each),
    );
    if (page === undefined) {
      const known = [...pages.keys()].map((each) => posix.relative(posix.dirname(from), each));
      return others.has(path) ? [] : [{ ...link, missing: "page", known }];
    }
    if (anchor === "" || (url.startsWith("#") && hooks.has(anchor)) || anchorsOf(page).includes(anchor))
      return [];
    return [
      { ...link, missing: "heading", known: anchorsOf(page).map((each) => url.replace(/#.*/s, `#${each}`)) },
    ];
  });
}
