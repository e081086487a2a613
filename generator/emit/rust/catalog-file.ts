import { errorCodes } from "../../../runtime/contract/error-codes.js";
import { kindTraits } from "../../model/kinds/index.js";
import { fingerprintsOf } from "../../model/fingerprints.js";
import { type CodeModel, hostOf } from "../../model/plugin-models.js";
import { typeWord, variantNames } from "./names.js";
import { block, docLines, indented, item, pair, sourceFile, stringLiteral } from "./syntax.js";

const derive = "#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]";

/** The text of `catalog.rs`: the enums and tables that the hand-written code needs. */
export function catalogFile(model: CodeModel): string {
  const codes = Object.entries(errorCodes).flatMap(([code, { meaning }]) => [
    ...docLines(meaning, 1),
    `${code},`,
  ]);
  const kinds = Object.entries(kindTraits).flatMap(([kind, { text }]) => [
    ...docLines(text.summary, 1),
    `${typeWord(kind)},`,
  ]);
  const names = variantNames(model.capabilities.map(({ name }) => name));
  const capabilities = model.capabilities.flatMap(({ name, description }, index) => [
    ...docLines(description, 1),
    `#[serde(rename = ${stringLiteral(name)})]`,
    `${names[index]},`,
  ]);
  const constant = (name: string, text: string): string[] =>
    pair(`pub const ${name}: &str =`, `${stringLiteral(text)};`, 0);
  const fingerprints = Object.entries(fingerprintsOf(model)).map((entry) => entry.join(" "));
  return sourceFile([
    ["use serde::{Deserialize, Serialize};"],
    item(
      "The name of the catalog that this crate was generated from.",
      constant("CATALOG_NAME", hostOf(model).info.name),
    ),
    item("Its version.", constant("CATALOG_VERSION", hostOf(model).info.version)),
    item("What a plugin may ask to be allowed.", [derive, ...block("pub enum Capability", capabilities)]),
    item("How a hook runs its handlers, and what its caller gets.", [
      derive,
      '#[serde(rename_all = "lowercase")]',
      "#[non_exhaustive]",
      ...block("pub enum Kind", kinds),
    ]),
    item("The ways in which a hook can fail.", [
      derive,
      "#[non_exhaustive]",
      ...block("pub enum ErrorCode", codes),
    ]),
    [
      "/// Each hook's name and fingerprint. By these a host of another version tells what has changed.",
      '#[cfg(feature = "plugin")]',
      'pub(crate) const FINGERPRINTS: &str = "',
      ...indented(fingerprints),
      '";',
    ],
    [
      "/// The plugin's own catalog as JSON, or `null`.",
      '#[cfg(feature = "plugin")]',
      ...(model.plugin ? ["#[rustfmt::skip]"] : []),
      `pub(crate) const PROVIDES: &str = ${stringLiteral(JSON.stringify(model.plugin?.provides ?? null))};`,
    ],
  ]);
}
