import { createHash, randomUUID } from "node:crypto";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { kindNames, kindTraits } from "../../model/kinds/index.js";
import type { Model } from "../../model/model.js";
import { codeSpan } from "../../model/prose.js";
import { asObject } from "../../model/schema/keywords.js";
import { readAsset } from "../assets.js";
import { dependenciesOf, digestOf } from "../dependencies.js";
import { linkedFiles } from "../docs/guide-links.js";
import { guidesOf } from "../docs/guides.js";
import { schemaGroupsOf } from "../docs/schema-groups.js";
import { fill } from "../docs/templates.js";
import { overviewOf } from "../docs/views.js";
import type { EmitOptions, Emitter, OutputFile } from "../emitter.js";
import { joinedFile, jsonPieces, type Pieces, textOf } from "../pieces.js";
import { setupsOf } from "../samples/usage.js";
import { uncheckedBanner } from "../typescript/source-file.js";
import { type Chunk, chunksOf, hookEntry, markdownOf, plainOpening } from "./parts.js";

/** The runtime's ranking of searches. */
const ranking = ["contract/edit-distance", "search/words", "search/keywords"];

/** The page's own modules, each after those that it imports. */
const modules =
  "dom catalog code markdown fields try-it hook-page guide-page pages search sidebar places main".split(" ");

/** Characters of JSON in the model. The site's data is about four times as long. */
const largestOnOnePage = 400_000;

/** `docs/index.html`. For a large catalog it holds only the lists, and loads the rest from `docs/site/`. */
export const siteEmitter: Emitter = {
  name: "site",
  emit(model, options) {
    const chunks = chunksOf(model, options);
    // A frame of the user's may have a Content Security Policy that lets the page load nothing.
    const canLoad = options.templates.get("site")?.includes("isSplit") ?? true;
    const isSplit = canLoad && dependenciesOf(model).size > largestOnOnePage;
    const page = joinedFile({ path: "docs/index.html", format: false }, () =>
      site(model, options, chunks, isSplit),
    );
    const copies = options.outputs?.includes("docs") ? [] : linkedFiles(options);
    return [page, ...(isSplit ? chunks.map(chunkFile) : []), ...copies];
  },
};

const inputsOf = ({ parts }: Chunk): unknown => parts.map(({ inputs }) => inputs);

/** It is a script, since a page that was opened from disk may not fetch JSON. */
function chunkFile(chunk: Chunk): OutputFile {
  return joinedFile({ path: `docs/site/${chunk.name}.js`, inputs: inputsOf(chunk), format: false }, () => [
    `${uncheckedBanner}document.currentScript.parts = `,
    ...jsonPieces((gaps) =>
      gaps.items(chunk.parts.map(({ inputs, make }) => ({ inputs, make: () => [make()] }))),
    ),
    ";\n",
  ]);
}

const hues = kindNames.map((kind) => `[data-kind="${kind}"] {\n  --hue: ${kindTraits[kind].hue};\n}`);

async function site(
  model: Model,
  options: EmitOptions,
  chunks: readonly Chunk[],
  isSplit: boolean,
): Promise<Pieces> {
  const script = pageScript();
  const context = {
    info: model.info,
    summary: plainOpening(model.info.description),
    isSplit,
    styles: ["theme", "layout", "content", "markdown", "code"]
      .map((name) => readAsset(`site/assets/${name}.css`))
      .join("\n")
      .replace("/* A hue for each kind is written here. */", hues.join("\n")),
    script,
    scriptHash: `sha256-${createHash("sha256").update(script).digest("base64")}`,
  };
  // Without a `<`, nothing in the catalog can end the element that holds it.
  const escaped = (json: string): string => json.replaceAll("<", "\\u003c");
  const data = (await pageData(model, options, chunks, isSplit)).map((piece) =>
    typeof piece === "string"
      ? escaped(piece)
      : { ...piece, render: async () => escaped(await piece.render()) },
  );
  if (options.templates.has("site"))
    return [await fill("site", { ...context, data: await textOf(data) }, options.templates)];
  const marker = randomUUID();
  const [before = "", after = ""] = (
    await fill("site", { ...context, data: marker }, options.templates)
  ).split(marker);
  return [before, ...data, after];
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

async function pageData(
  model: Model,
  options: EmitOptions,
  chunks: readonly Chunk[],
  isSplit: boolean,
): Promise<Pieces> {
  const guides = await Promise.all(
    guidesOf(model, options).map(async (guide) => ({ path: guide.path, ...(await guide.read()) })),
  );
  const inline = (isSplit ? [] : chunks).flatMap(({ name, parts }) =>
    parts.map(({ inputs, make }) => ({ inputs: [name, inputs], make: () => [make()] })),
  );
  return jsonPieces((gaps) => ({
    ...overviewOf(model),
    ...setupsOf(model, options),
    areas: model.areas,
    hooks: model.hooks.map(hookEntry),
    schemas: schemaGroupsOf(model).flatMap(({ stem, schemas }) =>
      schemas.map(({ name, schema }) => ({ name, chunk: stem, isDeprecated: asObject(schema).deprecated })),
    ),
    hasUseCases: model.hooks.some(({ useCases }) => useCases?.length),
    guides,
    images: options.guides?.images ?? [],
    markdown: markdownOf(
      [model.info, ...model.areas, ...model.capabilities].map(({ description }) => description),
    ),
    codeSpan: codeSpan.source,
    // The digest keeps a browser from using a copy that it has from an earlier version.
    files: (isSplit ? chunks : []).map((chunk) => [
      chunk.name,
      `site/${chunk.name}.js?${encodeURIComponent(digestOf(inputsOf(chunk)))}`,
    ]),
    parts: gaps.items(inline),
  }));
}
