export { postgresStore, type PostgresOptions } from "./stores/postgres/postgres-store.js";
