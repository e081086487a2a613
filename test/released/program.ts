import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createProject, repository } from "../support/project.js";

/** The commit of each release, oldest first. */
export const releases = ["ac7b2ac", "52bd592"];

export const clean = { code: 0, stderr: "" };

/** A path in a release's folder. */
export const inRelease = (release: string, path: string) =>
  fileURLToPath(new URL(`${release}/${path}`, import.meta.url));

/** A project with a release's program and fixtures, and with today's package installed. */
export function programOf(release: string) {
  const app = createProject();
  for (const folder of ["app", "fixtures"]) cpSync(inRelease(release, folder), app.root, { recursive: true });
  cpSync(app.path("spec"), app.path("project"), { recursive: true });
  symlinkSync(join(repository, "node_modules/ws"), app.path("node_modules/ws"), "junction");

  const report = readFileSync(app.path("public-api.txt"), "utf8");
  const isType = (name: string) => /^[A-Z]/.test(name) && !report.includes(`declare class ${name} `);
  const entries = [...report.matchAll(/^\/\/ (hookspec\S*)\nexport \{([^}]*)\}/gm)];
  for (const [index, [, entry, names = ""]] of entries.entries()) {
    const list = names.replace(/\w+/g, (name) => (isType(name) ? `type ${name}` : name));
    app.write({ [`entry${index}.ts`]: `export {${list}} from "${entry}";` });
  }
  app.write({ "entries.ts": entries.map((_, index) => `import "./entry${index}.js";`).join("\n") });

  return {
    ...app,
    entryPoints: entries.length,
    /** Compiles it strictly, and gives the errors. */
    compile: () => app.tsc({ types: ["node"], noEmit: false }),
  };
}
