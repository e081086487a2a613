/** What scripts/console-page.js makes of this folder. */
declare module "#console-page" {
  export const page: { readonly html: string; readonly scriptHash: string; readonly styleHash: string };
}
