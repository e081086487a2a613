import { readdirSync, readFileSync } from "node:fs";
import type { Emitter, OutputFile } from "../emitter.js";
import { clientModules } from "./client.js";
import { layOut } from "./layout.js";
import { modelModules } from "./models.js";
import { packageName } from "./names.js";
import { pluginModules } from "./plugin.js";
import { pyproject } from "./project.js";
import { serviceModules } from "./services.js";
import { banner } from "./syntax/module.js";

const support = new URL("package/", import.meta.url);

/** Writes `python/`, a project that pip installs: the support code in `package/`, and the modules made from the catalog. */
export const pythonEmitter: Emitter = {
  name: "python",
  emit(model) {
    const layout = layOut(model);
    const generated = [modelModules, clientModules, serviceModules, pluginModules].flatMap((modulesOf) =>
      modulesOf(layout),
    );
    const modules = [...supportFiles(), ...generated].map((file) => ({
      ...file,
      path: `${packageName(model)}/${file.path}`,
    }));
    return [
      { path: "pyproject.toml", inputs: model.info, render: () => pyproject(model.info) },
      ...modules,
    ].map((file) => ({
      ...file,
      path: `python/${file.path}`,
      format: false,
    }));
  },
};

/** The stubs in that folder are left out, since they only stand for the generated modules. */
function supportFiles(): OutputFile[] {
  const paths = readdirSync(support, { recursive: true, encoding: "utf8" }).map((path) =>
    path.replaceAll("\\", "/"),
  );
  const copies = paths
    .filter((path) => path.endsWith(".py"))
    .sort()
    .map((path) => ({
      path,
      inputs: null,
      render: () => `${banner}\n${readFileSync(new URL(path, support), "utf8").replaceAll("\r\n", "\n")}`,
    }));
  return [...copies, { path: "py.typed", inputs: null, render: () => "" }];
}
