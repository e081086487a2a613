import { existsSync } from "node:fs";
import { join } from "node:path";

/** A framework or a JavaScript runtime, as far as `init` must know it. */
export interface Stack {
  readonly name: "Next.js" | "NestJS" | "Cloudflare Workers" | "Vite" | "Deno" | "Bun" | "Node";
  /** A project has this stack if it depends on one of these packages, or has one of these files. */
  readonly packages: readonly string[];
  readonly files: readonly string[];
  /** A bundler loads the source, which is therefore made of ES modules whatever package.json says. */
  readonly isBundled?: true;
  /** What runs a script. A framework has none: it starts the app, which imports the host. */
  readonly runner?: Readonly<Record<"ts" | "js", string>>;
}

const node: Stack = { name: "Node", packages: [], files: [], runner: { ts: "tsx", js: "node" } };

/** The first that a project has is its stack, so a framework comes before what it runs on. */
const stacks: readonly Stack[] = [
  { name: "Next.js", packages: ["next"], files: [], isBundled: true },
  { name: "NestJS", packages: ["@nestjs/core"], files: ["nest-cli.json"] },
  {
    name: "Cloudflare Workers",
    packages: ["wrangler"],
    files: ["wrangler.jsonc", "wrangler.json", "wrangler.toml"],
    isBundled: true,
  },
  { name: "Vite", packages: ["vite"], files: [], isBundled: true },
  {
    name: "Deno",
    packages: [],
    files: ["deno.json", "deno.jsonc", "deno.lock"],
    runner: { ts: "deno run", js: "deno run" },
  },
  {
    name: "Bun",
    packages: ["@types/bun", "bun-types"],
    files: ["bun.lock", "bun.lockb", "bunfig.toml"],
    runner: { ts: "bun", js: "bun" },
  },
];

/** The stack of the project in a folder. */
export function stackOf(root: string, dependencies: ReadonlySet<string>): Stack {
  const isUsed = ({ packages, files }: Stack): boolean =>
    packages.some((name) => dependencies.has(name)) || files.some((name) => existsSync(join(root, name)));
  return stacks.find(isUsed) ?? node;
}

const lockFiles = { "pnpm-lock.yaml": "pnpm", "yarn.lock": "yarn", "bun.lock": "bun", "bun.lockb": "bun" };

/** The command that installs a project's packages and runs its scripts. */
export function packageManagerOf(root: string): string {
  return Object.entries(lockFiles).find(([file]) => existsSync(join(root, file)))?.[1] ?? "npm";
}
