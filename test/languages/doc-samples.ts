import { marked } from "marked";
import { awkwardCatalog } from "../emit/awkward-catalog.js";
import { createProject, repository } from "../support/project.js";
import { awkwardLanguageCatalog } from "./awkward-catalog.js";

/** The catalogs whose samples are compiled. */
export const sampledCatalogs = Object.entries({
  "the reference catalog": undefined,
  "every kind of hook": awkwardCatalog,
  "awkward names": awkwardLanguageCatalog,
});

/** Generates a language's package and the docs, and gives the docs' samples in it. `setup` is what they take for granted. */
export async function docSamples(language: "python" | "rust", catalog: object | undefined) {
  const project = createProject(catalog && { "spec/hooks.json": catalog });
  const spec = catalog ? "spec" : `${repository}spec`;
  const { ok, diagnostics } = await project.generate({ spec, outputs: [language, "docs", "catalog"] });
  if (!ok) throw new Error(JSON.stringify(diagnostics));
  const [setup, ...samples] = marked
    .lexer(project.read("generated/docs/llms-full.txt"))
    .flatMap((token) => (token.type === "code" && token.lang === language ? [token.text as string] : []));
  const isHandler = (sample: string) => sample.includes("MyPlugin");
  return {
    project,
    setup,
    handlers: samples.filter(isHandler),
    invocations: samples.filter((each) => !isHandler(each)),
  };
}
