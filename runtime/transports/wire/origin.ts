/** An origin as browsers spell it. Any other spelling, such as one with a final slash, would never match. */
export function checkedOrigin(option: string, origin: unknown): string {
  if (
    origin === "null" ||
    (typeof origin === "string" && /^[a-z][a-z\d+.-]*:\/\/[^A-Z/*?#\s]+$/.test(origin))
  ) {
    return origin;
  }
  throw new TypeError(
    `The option ${option} needs a whole origin such as "https://app.example.com", not ${JSON.stringify(origin)}.`,
  );
}
