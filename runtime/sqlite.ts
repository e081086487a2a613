export { sqliteStore, type SqliteOptions } from "./stores/sqlite/sqlite-store.js";
