import type { Logger } from "../log.js";

const teardownMs = 10_000;

/** Runs a plugin's `teardown`. One that fails, or takes too long, is logged and holds nothing up. */
export async function tearDown(
  plugin: { readonly id: string; teardown?(): void | Promise<void> },
  logger: Logger,
): Promise<void> {
  if (!plugin.teardown) return;
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`It did not finish within ${teardownMs} ms.`)), teardownMs);
      Promise.resolve(plugin.teardown?.()).then(resolve, reject);
    });
  } catch (err) {
    logger.error({ plugin: plugin.id, err }, `The teardown of ${plugin.id} failed.`);
  } finally {
    clearTimeout(timer);
  }
}
