import type { Schema } from "../../model/model.js";
import type { Draft } from "./draft.js";
import type { SourceNode } from "./source/source-node.js";

/** A catalog's `info`, from that of an OpenAPI or AsyncAPI document. `used` are keys that the caller reads. */
export function infoOf(info: SourceNode, used: readonly string[] = []): Draft["info"] {
  info.dropOthers(["title", "version", "summary", "description", ...used], "`info`");
  return {
    name: info.field("title").text() ?? "api",
    version: info.field("version").text() ?? "0.0.0",
    description: joinedText(info.field("summary").text(), info.field("description").text()),
  };
}

/** What a list of tags says of the areas that are named after them. */
export function areasOf(tags: SourceNode): Draft["areas"] {
  return new Map(
    tags.items().map((tag) => {
      tag.dropOthers(["name", "summary", "description", "x-displayName"], "a tag");
      const title = tag.field("summary").text() ?? tag.field("x-displayName").text();
      return [tag.field("name").text() ?? "", { title, description: tag.field("description").text() }];
    }),
  );
}

/** A summary and a description as one text. A description often starts by repeating its summary. */
export function joinedText(summary = "", detail = ""): string | undefined {
  const [first, second] = [summary.trim(), detail.trim()];
  return (second.startsWith(first) ? second : `${first}\n\n${second}`.trim()) || undefined;
}

/** Puts notes on a schema in place, since the converter knows it by its identity. The schema's own give way. */
export function annotated(schema: Schema, description: string | undefined, deprecated?: boolean): Schema {
  if (schema === false) return schema;
  return Object.assign(
    schema === true ? {} : schema,
    description && { description },
    deprecated && { deprecated },
  );
}

/** The first segment of a path that says what it is about: `pets` in `/api/v2/pets/{id}`. */
export function resourceOf(path: string, separator: string | RegExp = "/"): string | undefined {
  const segments = path.replace(/[?#].*/s, "").split(separator);
  return segments.find((segment) => !/^(?:|api|v?[\d.]+)$|\{/i.test(segment));
}
