export type { HookSearch } from "./contract/search.js";
export { semanticSearch, type SemanticSearchOptions } from "./search/semantic.js";
