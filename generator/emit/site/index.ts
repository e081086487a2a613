import { createHash } from "node:crypto";
import { kindNames, kindTraits } from "../../model/kinds/index.js";
import type { Model } from "../../model/model.js";
import { codeSpan } from "../../model/prose.js";
import { fill, readAsset } from "../docs/templates.js";
import { setup } from "../docs/usage.js";
import { guideOf, schemaViews } from "../docs/views.js";
import type { EmitOptions, Emitter } from "../emitter.js";
import { hookViewsJson } from "./hook-data.js";

/** The page's modules, each after those that it imports. */
const modules = ["dom", "catalog", "code", "fields", "pages", "search", "sidebar", "main"];

/** `docs/index.html`: the whole reference as one page that loads nothing. It depends on the whole model. */
export const siteEmitter: Emitter = {
  name: "site",
  emit: (model, options) => [{ path: "docs/index.html", format: false, render: () => site(model, options) }],
};

const hues = kindNames.map((kind) => `[data-kind="${kind}"] {\n  --hue: ${kindTraits[kind].hue};\n}`);

function site(model: Model, options: EmitOptions): Promise<string> {
  const catalog = {
    ...guideOf(model),
    areas: model.areas,
    schemas: schemaViews(model),
    setup,
    codeSpan: codeSpan.source,
  };
  const data = `${JSON.stringify(catalog).slice(0, -1)},"hooks":${hookViewsJson(model, options)}}`;
  const sources = modules.map((name) =>
    readAsset(`../site/assets/${name}.js`).replace(/^import [^;]+;\n|^export /gm, ""),
  );
  const script = sources.join("");
  const context = {
    info: model.info,
    styles: ["theme", "layout", "content"]
      .map((name) => readAsset(`../site/assets/${name}.css`))
      .join("\n")
      .replace("/* A hue for each kind is written here. */", hues.join("\n")),
    script,
    scriptHash: `sha256-${createHash("sha256").update(script).digest("base64")}`,
    // Without a `<`, nothing in the catalog can end the element that holds it.
    data: data.replaceAll("<", "\\u003c"),
  };
  return fill("site", context, options.templates);
}
