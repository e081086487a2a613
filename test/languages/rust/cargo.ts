import { execFile, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "vitest";
import { generatedProject, repository } from "../../support/project.js";

const lacking = ["fmt", "clippy"].find((tool) => spawnSync("cargo", [tool, "--version"]).status !== 0);

/** A suite that needs Cargo. Without it, the suite is skipped and says why, or fails if `CI` is set. */
export function describeWithCargo(title: string, suite: () => void): void {
  // oxlint-disable vitest/valid-title, vitest/valid-describe-callback, vitest/expect-expect, vitest/no-disabled-tests, vitest/no-conditional-tests
  const missing = `\`cargo ${lacking}\` does not run. Install Rust with rustfmt and Clippy`;
  if (lacking === undefined) {
    describe(title, { timeout: buildTime }, suite);
  } else if (process.env["CI"]) {
    it(title, () => {
      throw new Error(`CI must run the Rust tests, but ${missing}.`);
    });
  } else {
    process.stderr.write(`Skipping "${title}": ${missing}.\n`);
    describe.skip(title, suite);
  }
}

/** Long enough to build every dependency on a busy machine. */
export const buildTime = 1_800_000;

/** All projects share one target folder, so that each dependency is built once. */
export const cargoEnv = {
  CARGO_TARGET_DIR: process.env["CARGO_TARGET_DIR"] ?? join(repository, ".scratch/cargo"),
  CARGO_INCREMENTAL: "0",
  CARGO_PROFILE_DEV_DEBUG: "0",
  CARGO_TERM_COLOR: "never",
  RUSTDOCFLAGS: "-D warnings",
};

/** Runs Cargo, and gives what it printed. It throws that if the command fails. */
export function cargo(line: string, cwd: string, { env = {}, input = "" } = {}): Promise<string> {
  const options = { cwd, env: { ...process.env, ...cargoEnv, ...env }, maxBuffer: 2 ** 28 };
  return new Promise((resolve, reject) => {
    const child = execFile("cargo", line.split(" "), options, (error, stdout, stderr) =>
      error
        ? reject(new Error(`cargo ${line} failed:\n${(stderr + stdout).slice(0, 12_000)}`))
        : resolve(stdout),
    );
    child.stdin?.on("error", () => {}).end(input);
  });
}

/** Where Cargo has built a program. */
export const programAt = (name: string) => join(cargoEnv.CARGO_TARGET_DIR, "debug", name);

export const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

/** Those of the generated crate. */
export const rustfmtSettings = 'use_small_heuristics = "Max"\n';

/** The files of a new package. */
export function packageFiles(name: string, dependencies: string[]) {
  const head = `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2024"\n\n[dependencies]`;
  return {
    "Cargo.toml": `${[head, ...dependencies].join("\n")}\n`,
    "rustfmt.toml": rustfmtSettings,
  };
}

/** A package of some fixtures, on the crate of a catalog. It is linted with that crate, and then built. */
export async function builtPackage(name: string, catalog: string, more: Record<string, string> = {}) {
  const project = await generatedProject(catalog, {
    outputs: ["code", "rust"],
  });
  const files = packageFiles(name, [
    `${name}-hooks = { path = "generated/rust", features = ["http"] }`,
    'serde = { version = "1", features = ["derive"] }',
    'serde_json = "1"',
    'tokio = { version = "1", features = ["macros"] }',
    // It makes the generated crate a member, which Clippy then lints with its feature `http`.
    "\n[workspace]",
  ]);
  project.write({ ...files, "src/main.rs": fixture(`${name}.rs`), ...more });
  await cargo("fmt --all --check", project.root);
  await cargo("clippy --quiet --workspace --all-targets -- -D warnings", project.root);
  await cargo("build --quiet", project.root);
  return project;
}
