import { catalogOf, object, ref, text } from "../awkward-catalog.js";

const tagged = (field, ...values) => ({
  oneOf: values.map((value) => object({ [field]: { const: value } })),
});

const schemas = {
  Note: object({ text }),
  Saved: ref("Note", { ...object({ id: text }), description: "A note with an id." }),
  Untyped: ref("Note", { properties: { id: text } }),
  Twice: ref("Saved", object({ revision: { type: "integer" } })),
  Mixed: ref("Note", { allOf: [object({ by: text })], ...object({ at: text }) }),
  Closed: ref("Note", { ...object({ id: text }), unevaluatedProperties: false }),
  Beside: { allOf: [ref("Note")], ...object({ id: text }) },
  Nested: object({
    one: ref("Note", object({ id: text })),
    many: { type: "array", items: ref("Note", object({ id: text })) },
  }),
  Nullable: object({ note: { anyOf: [ref("Note", object({ id: text })), { type: "null" }] } }),
  Choice: { ...object({ id: text }), ...tagged("by", "rail", "air") },
  NoteChoice: ref("Note", tagged("by", "rail", "air")),
  Trip: { allOf: [tagged("by", "rail", "air"), tagged("pay", "cash", "card")] },
  Travel: tagged("by", "rail", "air"),
  Booked: ref("Travel", object({ id: text })),
  Short: object({ word: ref("Word", { maxLength: 3 }) }),
  Word: text,
};

/** Every way to add fields to another schema, each as the input and the output of a call. */
export const extendingCatalog = catalogOf(
  Object.fromEntries(
    Object.keys(schemas).map((name) => [`notes.save${name}`, { input: ref(name), output: ref(name) }]),
  ),
  { schemas },
);
