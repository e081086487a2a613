/** Keeps the current request alive until some work has ended. */
export type WaitUntil = (work: Promise<void>) => void;

/** The platform's own `waitUntil`. This is `#wait-until` for every platform that has none. */
export async function platformWaitUntil(): Promise<WaitUntil | undefined> {
  return undefined;
}
