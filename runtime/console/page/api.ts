import type { Issue, WireError } from "../../contract/hook-error.js";
import type { Commands, FileCommands, Queries, Session } from "../api-types.js";

/** What keeps every request from working. The page says it once, and not beside each thing that it loads. */
export type Outage = "signedOut" | "unreachable";

/** A refusal by the API, or a failure to reach it. */
export class ApiError extends Error {
  readonly issues: readonly Issue[];
  readonly outage: Outage | undefined;

  constructor(message: string, { issues = [], outage }: Partial<Pick<ApiError, "issues" | "outage">> = {}) {
    super(message);
    this.issues = issues;
    this.outage = outage;
  }
}

/** The page's address. It is built on the origin, so that a path which starts with two slashes cannot name another host. */
export const pageUrl = `${location.origin}${location.pathname}`;

async function request<Output>(name: string, query: object, init?: RequestInit): Promise<Output> {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  const url = `${pageUrl.replace(/\/$/, "")}/api/${name}?${new URLSearchParams(given).toString()}`;
  // A redirect to a login on another origin would otherwise look like a failure of the network.
  const response = await fetch(url, { ...init, redirect: "manual" }).catch(() => undefined);
  const body: unknown = await response?.json().catch(() => undefined);
  if (response?.ok && body !== undefined) return body as Output;

  // A success that is not JSON is a login page.
  if (response && (response.type === "opaqueredirect" || response.status === 401 || response.ok)) {
    if (name === "session.get") throw new ApiError("You are not signed in.", { outage: "signedOut" });
    // The host answers alike where `authorize` refuses only this request.
    await getSession();
    throw new ApiError(
      init ? "You are signed in, but may not make this change." : "You are signed in, but may not see this.",
    );
  }
  const error = (body as { error?: WireError } | undefined)?.error;
  if (error?.message) throw new ApiError(error.message, { issues: error.issues ?? [] });
  if (response && response.status < 500) throw new ApiError(`The request was refused (${response.status}).`);
  throw new ApiError("The host cannot be reached.", { outage: "unreachable" });
}

const post = (type: string, body: BodyInit): RequestInit => ({
  method: "POST",
  headers: { "content-type": type },
  body,
});

export const getSession = (): Promise<Session> => request("session.get", {});

/** The API, for one tenant. */
export class Api {
  readonly tenant: string;
  readonly #onOutage: (outage: Outage | undefined) => void;

  /** `onOutage` is told after each request. */
  constructor(tenant: string, onOutage: (outage: Outage | undefined) => void) {
    this.tenant = tenant;
    this.#onOutage = onOutage;
  }

  query<Name extends keyof Queries>(
    name: Name,
    input: Queries[Name]["input"],
  ): Promise<Queries[Name]["output"]> {
    return this.#send(name, input);
  }

  command<Name extends keyof Commands>(
    name: Name,
    input: Commands[Name]["input"],
  ): Promise<Commands[Name]["output"]> {
    return this.#send(name, {}, post("application/json", JSON.stringify(input)));
  }

  upload<Name extends keyof FileCommands>(
    name: Name,
    input: FileCommands[Name]["input"],
    file: ArrayBuffer,
  ): Promise<FileCommands[Name]["output"]> {
    return this.#send(name, input, post("application/octet-stream", file));
  }

  async #send<Output>(name: string, query: object, init?: RequestInit): Promise<Output> {
    try {
      const output = await request<Output>(name, { ...query, tenant: this.tenant }, init);
      this.#onOutage(undefined);
      return output;
    } catch (error) {
      this.#onOutage((error as ApiError).outage);
      throw error;
    }
  }
}
