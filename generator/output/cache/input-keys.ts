import type { OutputFile } from "../../emit/emitter.js";
import type { EmitInput } from "../render/file-list.js";
import { hash } from "../write/digest.js";

/** Gives each file a hash of all that its text depends on. */
export function inputKeys({ model, options }: EmitInput): (file: OutputFile) => string {
  const settings = hash(
    JSON.stringify(options, (_, value: unknown) => (value instanceof Map ? [...value] : value)),
  );
  // The largest inputs, such as the model itself, serve several files.
  const known = new Map<unknown, string>();
  return ({ inputs = model, format = true }) => {
    if (!known.has(inputs)) known.set(inputs, hash(JSON.stringify(inputs)));
    return hash(`${settings} ${format} ${known.get(inputs)}`);
  };
}
