import type { SettingField } from "./setting-types.js";

/** A field of a call's input, as a control of a form. */
export interface PageField {
  readonly key: string;
  readonly field: SettingField;
}

/** A field of a call's result. */
export interface PageColumn {
  readonly key: string;
  readonly title: string;
  readonly format?: string | undefined;
}

/** A call that a page makes. */
export interface PageCall {
  readonly hook: string;
  /** What its button says. */
  readonly label: string;
  readonly description: string;
}

/** A table's call that takes these fields of a row. */
export interface RowAction extends PageCall {
  readonly takes: readonly string[];
}

/** A block of a plugin's page, with all that its schemas say of how to draw it. */
export type PageBlock = { readonly title?: string | undefined } & (
  | { readonly type: "text"; readonly text: string }
  | { readonly type: "details"; readonly call: PageCall; readonly columns: readonly PageColumn[] }
  | { readonly type: "form"; readonly call: PageCall; readonly fields: readonly PageField[] }
  | {
      readonly type: "table";
      readonly call: PageCall;
      readonly filters: readonly PageField[];
      readonly columns: readonly PageColumn[];
      readonly actions: readonly RowAction[];
    }
);

/** A plugin's page in the console. */
export interface PluginPage {
  readonly name: string;
  readonly title: string;
  readonly blocks: readonly PageBlock[];
}
