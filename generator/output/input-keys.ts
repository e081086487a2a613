import type { OutputFile } from "../emit/emitter.js";
import { hash } from "./digest.js";
import type { Assignment } from "./file-list.js";

/** Gives each file a hash of all that its text depends on. */
export function inputKeys({ model, options }: Assignment): (file: OutputFile) => string {
  const settings = hash(
    JSON.stringify([options.importExtension, [...options.templates], [...(options.firedAt ?? [])]]),
  );
  let whole: string | undefined;
  return ({ inputs, format = true }) => {
    const content =
      inputs === undefined ? (whole ??= hash(JSON.stringify(model))) : hash(JSON.stringify(inputs));
    return hash(`${settings} ${format} ${content}`);
  };
}
