import type { Model } from "../../model/model.js";
import { distributionName, packageName } from "./names.js";
import { banner } from "./syntax/module.js";
import { tomlString } from "./syntax/text.js";

const prereleases: Readonly<Record<string, string>> = { alpha: "a", beta: "b", rc: "rc" };

/** A catalog's version as pip takes it. What PEP 440 has no place for goes after a `+`. */
export function pythonVersion(version: string): string {
  if (/^\d{4}-\d\d-\d\d$/.test(version)) return version.split("-").map(Number).join(".");
  const [, release = "0", rest = ""] = /^(?:v?(\d+(?:\.\d+)*))?(.*)$/s.exec(version)!;
  const [, stage, number = "0"] = /^-(alpha|beta|rc)(?:\.?(\d+))?$/.exec(rest) ?? [];
  if (stage) return release + prereleases[stage] + number;
  const local = rest
    .toLowerCase()
    .match(/[a-z\d]+/g)
    ?.join(".");
  return `${release}${rest.startsWith("-") ? ".dev0" : ""}${local ? `+${local}` : ""}`;
}

/** The package's `pyproject.toml`. */
export function pyproject(info: Model["info"]): string {
  const summary = `Typed clients, models and plugins for the hooks of ${info.name.replace(/[\s\p{Cc}]+/gu, " ")}.`;
  return `${banner}

[build-system]
requires = ["flit_core>=3.9,<5"]
build-backend = "flit_core.buildapi"

[project]
name = "${distributionName({ info })}"
version = "${pythonVersion(info.version)}"
description = ${tomlString(summary)}
requires-python = ">=3.10"
classifiers = ["Typing :: Typed"]
dependencies = [
  "httpx>=0.27,<1",
  "pydantic>=2.11,<3",
  "standardwebhooks>=1,<2",
  "typing-extensions>=4.12.2",
]

[tool.flit.module]
name = "${packageName({ info })}"

# The code is in ruff's default style, whatever the project around it uses.
[tool.ruff]
`;
}
