// Imports the hook interfaces of two packages from npm. Nearly all hooks must arrive, the generated code must compile,
// and a handler that was written for the original must take what the generated one receives.
import { execSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generate, importTypes } from "hookspec";
import { Project } from "ts-morph";
import { compile, errorsIn, repository, runCheck, startHosts } from "./workspace.js";

const packages = "@nuxt/schema@4.7.1 nitropack@2.14.0 vue-router@4 vite@7 webpack@5 @types/node@20";
const sources = [
  { type: "NuxtHooks", module: "@nuxt/schema", file: "@nuxt/schema/dist/index.d.mts" },
  { type: "NitroHooks", module: "nitropack/types", file: "nitropack/dist/types/index.d.ts" },
];

/** The names of each hook's parameters, as the compiler has them. */
function parametersIn(file: string, type: string): Map<string, string[]> {
  const source = new Project().addSourceFileAtPath(file);
  const [declaration] = source.getExportedDeclarations().get(type)!;
  return new Map(
    declaration
      .getType()
      .getProperties()
      .map((member) => {
        const [signature] = member.getTypeAtLocation(source).getCallSignatures();
        return [member.getName(), signature.getParameters().map((each) => each.getName())];
      }),
  );
}

await runCheck(async (root) => {
  writeFileSync(join(root, "package.json"), '{ "type": "module" }');
  execSync(`npm install --silent --ignore-scripts --no-audit --no-fund --legacy-peer-deps ${packages}`, {
    cwd: root,
  });
  symlinkSync(repository, join(root, "node_modules/hookspec"), "junction");

  const faults: string[] = [];
  for (const { type, module, file } of sources) {
    mkdirSync(join(root, type));
    const [cwd, path] = [join(root, type), join(root, "node_modules", file)];
    const { model, diagnostics } = await importTypes({ cwd, file: path, type, out: "spec" });
    if (!model) return errorsIn(diagnostics);
    faults.push(...errorsIn((await generate({ cwd, spec: "spec", out: "generated" })).diagnostics));

    const original = parametersIn(path, type);
    const arrived = [...original].filter(([name]) => model.hooks.some((hook) => hook.name === name));
    const live = model.hooks.filter(({ trusted }) => trusted).length;
    console.log(
      `${type}: ${arrived.length} of ${original.size} hooks, ${live} with a tsType, ${model.schemas.length} schemas`,
    );
    if (arrived.length < 0.9 * original.size) faults.push(`${type}: fewer than 90% of the hooks arrived`);

    const calls = arrived.map(([name, parameters]) => {
      const given = parameters.length === 1 ? "input" : parameters.map((each) => `input.${each}`).join();
      return `"${name}": (input) => hooks["${name}"](${given}),`;
    });
    const head = `import type { ${type} } from "${module}";\nimport type { Handlers } from "./generated/server.js";`;
    const body = `export const handlers = (hooks: ${type}): Handlers => ({\n${calls.join("\n")}\n});`;
    writeFileSync(join(cwd, "handlers.ts"), `${head}\n${body}\n`);
  }
  // With this option, `a?: string | undefined`, as generated code has it, would not fit the packages' `a?: string`.
  faults.push(...compile(root, { exactOptionalPropertyTypes: false, types: ["node"] }));
  if (faults.length > 0) return faults;
  return startHosts(
    root,
    sources.map(({ type }) => type),
  );
});
