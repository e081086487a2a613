/** An object's keys as JSON would carry them: a property that is `undefined` is absent. */
export function keysOf(object: object): string[] {
  return Object.keys(object).filter((key) => (object as Record<string, unknown>)[key] !== undefined);
}

/** A string's length as JSON Schema counts it: a surrogate pair is one character. */
export function codePoints(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; count++)
    index += (text.codePointAt(index) as number) > 0xffff ? 2 : 1;
  return count;
}

/** Divides the decimals that JSON would write, since in binary 19.99 is no multiple of 0.01. */
export function isMultiple(value: number, step: number): boolean {
  if (Number.isSafeInteger(value) && Number.isSafeInteger(step)) return value % step === 0;
  if (!Number.isFinite(value)) return false;
  const [digits, exponent] = decimal(value);
  const [stepDigits, stepExponent] = decimal(step);
  // The digits end in no zero. A step has at most 17, so fewer than 57 factors of 2 or 5: more tens change nothing.
  if (exponent < stepExponent) return value === 0;
  return (digits * 10n ** BigInt(Math.min(exponent - stepExponent, 57))) % stepDigits === 0n;
}

function decimal(value: number): [digits: bigint, exponent: number] {
  const [mantissa = "", exponent] = value.toExponential().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  return [BigInt(whole + fraction), Number(exponent) - fraction.length];
}
