/** The start of a message, which is all that the engine reads of it. */
export interface Head {
  readonly type: string;
  readonly id: number;
  /** The `parent` of a guest's request, or the `request` of an `update`. */
  readonly link: number | undefined;
  /** How many characters come before an answer's result. */
  readonly length: number;
}

const pattern =
  /^\{"hookspec":1,"type":"(\w{1,20})","id":(\d{1,15})(?:,"(?:parent|request)":(\d{1,15})|,"result":)?/;

/** No head is longer. */
export const headBytes = 100;

export function headOf(message: string): Head | undefined {
  const match = pattern.exec(message);
  if (!match) return undefined;
  const link = match[3] === undefined ? undefined : Number(match[3]);
  return { type: match[1] as string, id: Number(match[2]), link, length: match[0].length };
}

/** Whether it is an answer with an error, and so has no result. */
export function isError(message: string, { type, length }: Head): boolean {
  return type === "answer" && message.startsWith(',"error":', length) && message[length - 1] !== ":";
}

/** Repeats the head at the end. JSON keeps the last of two equal keys, so the host reads what the engine has read. */
export function sealed(message: string, { type, id }: Head): string {
  return `${message.slice(0, -1)},"type":"${type}","id":${id}}`;
}
