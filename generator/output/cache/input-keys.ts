import { dependenciesOf } from "../../emit/dependencies.js";
import type { OutputFile } from "../../emit/emitter.js";
import type { EmitInput } from "../render/file-list.js";
import { hash } from "../write/digest.js";

/** Hashes of all that a text depends on. */
export interface InputKeys {
  /** Of the options that any file may read. */
  readonly options: string;
  of(file: OutputFile): string;
}

/** The keys of one run. */
export function inputKeys({ model, options }: EmitInput): InputKeys {
  // Few files read the guides, so an edit to one leaves the others alone.
  const { guides = null, ...shared } = options;
  const settings = hash(
    JSON.stringify(shared, (_, value: unknown) => (value instanceof Map ? [...value] : value)),
  );
  const everything = [dependenciesOf(model).digest, hash(JSON.stringify(guides))];
  return {
    options: settings,
    of: ({ inputs = everything, format = true }) => hash(`${settings} ${format} ${JSON.stringify(inputs)}`),
  };
}
