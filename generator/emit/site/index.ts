import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { kindNames, kindTraits } from "../../model/kinds/index.js";
import type { Model } from "../../model/model.js";
import { codeSpan } from "../../model/prose.js";
import { readAsset } from "../assets.js";
import { guidesOf } from "../docs/guides.js";
import { fill } from "../docs/templates.js";
import { overviewOf, schemaViews } from "../docs/views.js";
import type { EmitOptions, Emitter } from "../emitter.js";
import { descriptionTree, isPlain, openingOf, textOf } from "../prose/tree.js";
import { setupsOf } from "../samples/usage.js";
import { descriptionsIn, hookData } from "./hook-data.js";

/** The runtime's ranking of searches. */
const ranking = ["contract/edit-distance", "search/words", "search/keywords"];

/** The page's own modules, each after those that it imports. */
const modules =
  "dom catalog code markdown fields try-it hook-page guide-page pages search sidebar main".split(" ");

/** `docs/index.html`: the whole reference as one page that loads nothing. It depends on the whole model. */
export const siteEmitter: Emitter = {
  name: "site",
  emit: (model, options) => [{ path: "docs/index.html", format: false, render: () => site(model, options) }],
};

const hues = kindNames.map((kind) => `[data-kind="${kind}"] {\n  --hue: ${kindTraits[kind].hue};\n}`);

async function site(model: Model, options: EmitOptions): Promise<string> {
  const script = pageScript();
  const context = {
    info: model.info,
    summary: openingOf(descriptionTree(model.info.description ?? ""))
      .map(textOf)
      .join(""),
    styles: ["theme", "layout", "content", "markdown", "code"]
      .map((name) => readAsset(`site/assets/${name}.css`))
      .join("\n")
      .replace("/* A hue for each kind is written here. */", hues.join("\n")),
    script,
    scriptHash: `sha256-${createHash("sha256").update(script).digest("base64")}`,
    // Without a `<`, nothing in the catalog can end the element that holds it.
    data: (await pageData(model, options)).replaceAll("<", "\\u003c"),
  };
  return fill("site", context, options.templates);
}

function pageScript(): string {
  // The compiled runtime, even when the generator runs from its source.
  const manifest = pathToFileURL(createRequire(import.meta.url).resolve("hookspec/package.json"));
  const paths = [
    ...ranking.map((name) => new URL(`dist/runtime/${name}.js`, manifest).href),
    ...modules.map((name) => `site/assets/${name}.js`),
  ];
  return paths.map((path) => readAsset(path).replace(/^import [^;]+;\n|^export /gm, "")).join("");
}

async function pageData(model: Model, options: EmitOptions): Promise<string> {
  const hooks = hookData(model, options);
  const schemas = schemaViews(model);
  const descriptions = new Set([
    ...[model.info, ...model.areas, ...model.capabilities].map(({ description }) => description),
    ...schemas.flatMap(descriptionsIn),
    ...hooks.descriptions,
  ]);
  const guides = guidesOf(model, options).map(async (guide) => ({
    path: guide.path,
    ...(await guide.read()),
  }));
  const catalog = {
    ...overviewOf(model),
    ...setupsOf(model, options),
    areas: model.areas,
    schemas,
    guides: await Promise.all(guides),
    images: options.guides?.images ?? [],
    // The page itself finds the code in a plain description.
    markdown: [...descriptions].flatMap((text) =>
      !text || isPlain(text) ? [] : [[text, descriptionTree(text)]],
    ),
    codeSpan: codeSpan.source,
  };
  return `${JSON.stringify(catalog).slice(0, -1)},"hooks":${hooks.json}}`;
}
