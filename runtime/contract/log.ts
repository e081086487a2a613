type Fields = Record<string, unknown>;
type Level = "debug" | "info" | "warn" | "error";

/** Where a host writes. A pino logger fits as it is. */
export type Logger = Readonly<Record<Level, (fields: Fields, message: string) => void>>;

// As a method, it is compared bivariantly, so a user's own `Log` may take only objects as its fields.
interface LogOverloads {
  /** The second may also be an error, or whatever a `catch` has caught. */
  write(this: void, message: string, fields?: unknown): void;
  write(this: void, fields: Fields | Error, message?: string): void;
}

/** Takes a message and fields in either order. */
export type LogMethod = LogOverloads["write"];

/** A logger whose lines say which plugin, hook and tenant they come from. */
export type Log = Readonly<Record<Level, LogMethod>>;

// Never stdout: on the MCP stdio transport, that is the protocol.
const toStderr = (level: Level) => (fields: Fields, message: string) =>
  console.error("[hookspec] %s: %s", level, message, fields);

export const defaultLogger: Logger = {
  debug: () => {},
  info: toStderr("info"),
  warn: toStderr("warn"),
  error: toStderr("error"),
};

/** A logger that cannot fail. A line that the given one refuses goes to stderr. */
export function safeLogger(logger: Logger): Logger {
  return atEachLevel((level) => (fields: Fields, message: string) => {
    const fallBack = (loggerError: unknown): void => {
      try {
        defaultLogger[level]({ ...fields, loggerError }, message);
      } catch {
        // There is nowhere left to say so.
      }
    };
    try {
      const result: unknown = logger[level](fields, message);
      if (result instanceof Promise) result.catch(fallBack);
    } catch (error) {
      fallBack(error);
    }
  });
}

/** An object with a method for each level. */
export function atEachLevel<Method>(at: (level: Level) => Method): Record<Level, Method> {
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

/** The tags win over a line's own fields, so that no plugin can log as another. */
export function taggedLog(logger: Logger, tags: Fields): Log {
  const at =
    (level: Level): LogMethod =>
    (first: string | Fields | Error, second?: unknown) => {
      const [fields, message] = typeof first === "string" ? [second, first] : [first, second];
      const own =
        fields instanceof Error ? { err: fields } : typeof fields === "object" ? fields : { value: fields };
      logger[level](
        { ...(fields !== undefined && own), ...tags },
        typeof message === "string" ? message : "",
      );
    };
  return atEachLevel(at);
}
