// npm run docs:api: the API reference, made from the doc comments of every public entry point.
import { fileURLToPath } from "node:url";
import { Converter } from "typedoc";
import { entryPoints } from "./entry-points.js";

const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const forGeneratedCode = ["./features", "./tasks", "./validators"];

/** What users import, by the path of its source without the extension: `runtime/http` is `hookspec/http`. */
const importNames = new Map(
  entryPoints
    .filter(({ subpath }) => !forGeneratedCode.includes(subpath))
    .map(({ subpath, file }) => [file.slice("./dist/".length, -".js".length), `hookspec${subpath.slice(1)}`]),
);

function nameModulesAsImported(app) {
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.children)
      module.name = importNames.get(module.name) ?? importNames.get(`${module.name}/index`) ?? module.name;
  });
}

export default {
  entryPoints: [...importNames.keys()].map((path) => fromRoot(`${path}.ts`)),
  tsconfig: fromRoot("tsconfig.build.json"),
  out: fromRoot("docs/api"),
  // Users meet types that they cannot import by name, such as that of `host.plugins`. The first plugin adds those.
  plugin: ["typedoc-plugin-missing-exports", nameModulesAsImported],
  internalModule: "not exported",
  readme: "none",
  // Type errors are the job of `npm run typecheck`.
  skipErrorChecking: true,
  disableSources: true,
  excludeExternals: true,
};
