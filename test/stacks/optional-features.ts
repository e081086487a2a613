import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { assertPrinted, repository, shell } from "../package/tutorial.js";
import { write } from "./recipe.js";

/** With its peers installed, a package's optional features work however it is loaded. */
export function checkOptionalFeatures(name: string, cwd: string, tarball: string): void {
  const { peerDependencies } = JSON.parse(readFileSync(join(repository, "package.json"), "utf8"));
  const { bullmq: _, pg: __, ...dependencies } = peerDependencies;
  write(cwd, "package.json", { dependencies });
  copyFileSync(join(repository, "test/stacks/optional-features.cjs"), join(cwd, "main.cjs"));
  const tarballs = [...new Set(["hookspec", name])].map((each) => `/path/to/${each}-0.1.1.tgz`);
  shell(
    `npm install ${tarballs.join(" ")}
    npx hookspec init --module cjs
    npm run codegen
    npx hookspec pack src/tidy-plugin.js --out tidy.plugin.json`,
    cwd,
    tarball,
  );
  for (const command of [
    `main.cjs ${name} import`,
    `main.cjs ${name}`,
    `--no-experimental-require-module main.cjs ${name}`,
  ])
    assertPrinted(shell(`node ${command}`, cwd), "Every feature works.");
}
