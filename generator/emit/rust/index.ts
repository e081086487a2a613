import { portableModel } from "../../model/plugin-models.js";
import type { Emitter } from "../emitter.js";
import { catalogFile } from "./catalog-file.js";
import { hooksFile, pluginFile } from "./hook-files.js";
import { cargoManifest, libFile, supportModules, supportText } from "./package-files.js";
import { notice, sourceFile } from "./syntax.js";
import { typesFile } from "./types/types-file.js";

/** Writes `rust/`, a crate with the catalog's types, a client and a plugin SDK. */
export const rustEmitter: Emitter = {
  name: "rust",
  emit(given) {
    const model = portableModel(given);
    const fixed = (path: string, render: () => string) => ({ path, render, inputs: null });
    return [
      { path: "Cargo.toml", render: () => cargoManifest(model), inputs: model.info },
      // It also keeps the settings of a surrounding workspace off these files.
      fixed("rustfmt.toml", () => `# ${notice}\n\n${supportText("rustfmt.toml")}\n`),
      fixed(".gitignore", () => `# ${notice}\n/Cargo.lock\n/target\n`),
      { path: "src/lib.rs", render: () => libFile(model), inputs: model.info },
      { path: "src/catalog.rs", render: () => catalogFile(model) },
      { path: "src/hooks.rs", render: () => hooksFile(model) },
      { path: "src/types.rs", render: () => typesFile(model) },
      { path: "src/plugin/methods.rs", render: () => pluginFile(model) },
      ...supportModules().map((path) => fixed(`src/${path}`, () => sourceFile([[supportText(path)]]))),
    ].map((file) => ({ ...file, path: `rust/${file.path}`, format: false }));
  },
};
