import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import Handlebars from "handlebars";
import { format, resolveConfig } from "prettier";
import type { Config } from "../../config/config.js";
import { commentText, docComment, propertyKey, valueLiteral } from "../../escapes.js";
import { pathFrom } from "../../paths.js";

/** How a source file is written. Templates branch on these. */
export interface Dialect {
  readonly isTyped: boolean;
  /** It uses `require`. TypeScript never does, whatever it is compiled to. */
  readonly isCommonJs: boolean;
}

/** The dialect of one of the project's files, by its extension. */
export function dialectOf(path: string, { module }: Pick<Config, "module">): Dialect {
  return {
    isTyped: !/\.[cm]?jsx?$/.test(path),
    isCommonJs: path.endsWith(".cjs") || (/\.jsx?$/.test(path) && module === "cjs"),
  };
}

const handlebars = Handlebars.create();
handlebars.registerHelper({
  literal: valueLiteral,
  key: propertyKey,
  comment: (text: string) => docComment(commentText(text)),
});

/** Fills one of the templates beside this file. A catalog's text must go through one of the helpers. */
export function fill(template: string, context: object): string {
  const source = readFileSync(new URL(`templates/${template}.hbs`, import.meta.url), "utf8");
  return handlebars.compile(source.replaceAll("\r\n", "\n"), { noEscape: true })(context);
}

/** Lays text out as the project's Prettier would at a path. Settings that cannot be read do not stop a scaffold. */
export async function styled(text: string, filepath: string): Promise<string> {
  try {
    const settings = await resolveConfig(filepath, { editorconfig: true });
    return await format(text, {
      ...settings,
      filepath,
      plugins: [],
      requirePragma: false,
      insertPragma: false,
    });
  } catch {
    return format(text, { filepath });
  }
}

/** How one file imports another, which is given without its extension. */
export function specifier(importer: string, target: string, extension: string): string {
  const path = pathFrom(dirname(importer), target) + extension;
  return path.startsWith("../") ? path : `./${path}`;
}
