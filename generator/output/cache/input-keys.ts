import type { OutputFile } from "../../emit/emitter.js";
import type { EmitInput } from "../render/file-list.js";
import { hash } from "../write/digest.js";

/** Gives each file a hash of all that its text depends on. */
export function inputKeys({ model, options }: EmitInput): (file: OutputFile) => string {
  // Few files read the guides, so an edit to one leaves the others alone.
  const { guides = null, ...shared } = options;
  const guidesKey = hash(JSON.stringify(guides));
  const settings = hash(
    JSON.stringify(shared, (_, value: unknown) => (value instanceof Map ? [...value] : value)),
  );
  // The largest inputs, such as the model itself, serve several files.
  const known = new Map<unknown, string>();
  return (file) => {
    const { inputs = model, format = true } = file;
    if (!known.has(inputs)) known.set(inputs, hash(JSON.stringify(inputs)));
    return hash(`${settings} ${format} ${known.get(inputs)} ${file.inputs === undefined ? guidesKey : ""}`);
  };
}
