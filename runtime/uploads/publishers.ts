import type { Review } from "../consent/review-types.js";
import { digestOf } from "../contract/digest.js";
import { HookError } from "../contract/hook-error.js";
import type { Store } from "../contract/storage/store.js";
import { installIn, type TenantState } from "../host/extension.js";
import { publisherOf } from "../transports/guest/signature.js";
import { fromBase64 } from "../transports/wire/base64.js";

const fingerprint = /^[\da-f]{64}$/;
const pem = /^\s*-----BEGIN PUBLIC KEY-----\s+([\w+/]{59}=)\s+-----END PUBLIC KEY-----\s*$/;

/** Whether the option `publishers` may have this entry: a key's fingerprint, or an Ed25519 public key as PEM. */
export const isPublisher = (entry: unknown): boolean =>
  typeof entry === "string" && (fingerprint.test(entry) || pem.test(entry));

/** Throws `InvalidPlugin` if a file's signature is wrong, or if `allowed` is given and none of those signed it. */
export async function checkSigner(file: Uint8Array, allowed: readonly string[] | undefined): Promise<void> {
  const publisher = await publisherOf(file, "the file");
  if (!allowed) return;
  for (const entry of allowed) {
    const key = pem.exec(entry)?.[1];
    if (publisher === (key ? await digestOf(fromBase64(key)) : entry)) return;
  }
  const fault = publisher ? `is signed by ${publisher}` : "is not signed";
  throw new HookError(
    "InvalidPlugin",
    `The file ${fault}, and this host takes only files of its own publishers.`,
  );
}

/** The data that a tenant has under an upload's id, if any, and whether it comes from the same publisher. */
export async function dataUnder(
  store: Store,
  { id: tenant, record }: TenantState,
  id: string,
  publisher: string | undefined,
): Promise<Review["existingData"]> {
  const earlier = installIn(record, id).publisher;
  if (earlier === undefined) {
    // An upload from before files were signed has no publisher on record.
    const status = record.plugins.get(id);
    const scan = (space: string) => store.scan({ tenant, plugin: id, space }, { limit: 1 });
    const isKept = async (): Promise<boolean> =>
      (await Promise.all(["settings", "kv"].map(scan))).flat().length > 0;
    if (status === undefined || (status === "uninstalled" && !(await isKept()))) return undefined;
  }
  return { ...(earlier && { publisher: earlier }), isOtherPublisher: (earlier ?? "") !== (publisher ?? "") };
}
