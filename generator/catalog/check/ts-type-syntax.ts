import { createRequire } from "node:module";
import type * as Babel from "prettier/plugins/babel";

interface Parsed {
  readonly comments: readonly unknown[];
  readonly program: { readonly body: readonly unknown[] };
}

const head = "type T = ";

/**
 * Why some text is not exactly one TypeScript type, if it is not. The text is written into generated code, and a
 * catalog may be someone else's. Prettier's parser loads in a tenth of the time of the compiler.
 */
export function tsTypeProblem(text: string): string | undefined {
  const { parsers } = createRequire(import.meta.url)("prettier/plugins/babel") as typeof Babel;
  const parse = (code: string): Parsed => parsers["babel-ts"].parse(code, {} as never) as Parsed;
  try {
    // Only what also parses inside brackets cannot end the statement.
    const [alone, enclosed] = [parse(head + text), parse(`${head}[${text}]`)];
    if (alone.comments.length > 0) return "it has a comment";
    return alone.program.body.length + enclosed.program.body.length === 2
      ? undefined
      : "it is more than one type";
  } catch (error) {
    const reason = (error as Error).message.replace(/\.? \(\d+:\d+\)[^]*/, "");
    return reason.charAt(0).toLowerCase() + reason.slice(1);
  }
}

/** The names that a TypeScript type looks up in its scope: not members, labels, or the words in its strings. */
export function namesInTsType(text: string): string[] {
  const code = text.replace(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/g, '""');
  return code.match(/(?<![\w$]|(?<!\.)\.)[A-Za-z_$][\w$]*(?![\w$]|\??:)/g) ?? [];
}
