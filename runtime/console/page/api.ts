import type { Issue, WireError } from "../../contract/hook-error.js";
import type { Commands, FileCommands, Queries, Session } from "../api-types.js";

/** A refusal by the API, or a failure to reach it. */
export class ApiError extends Error {
  readonly issues: readonly Issue[];

  constructor(message: string, issues: readonly Issue[] = []) {
    super(message);
    this.issues = issues;
  }
}

async function request<Output>(name: string, query: object, init?: RequestInit): Promise<Output> {
  // Built on the origin, so that a path which starts with two slashes cannot name another host.
  const base = `${location.origin}${location.pathname.replace(/\/$/, "")}`;
  const search = new URLSearchParams(query as Record<string, string>).toString();
  const response = await fetch(`${base}/api/${name}?${search}`, init).catch(() => {
    throw new ApiError("The host cannot be reached.");
  });
  const body: unknown = await response.json().catch(() => undefined);
  if (response.ok && body !== undefined) return body as Output;
  const error = (body as { error?: WireError } | undefined)?.error;
  const fallback = `The answer (${response.status}) is not the console's. You may have to sign in again.`;
  throw new ApiError(error?.message ?? fallback, error?.issues);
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

  constructor(tenant: string) {
    this.tenant = tenant;
  }

  query<Name extends keyof Queries>(
    name: Name,
    input: Queries[Name]["input"],
  ): Promise<Queries[Name]["output"]> {
    return request(name, { ...input, tenant: this.tenant });
  }

  command<Name extends keyof Commands>(
    name: Name,
    input: Commands[Name]["input"],
  ): Promise<Commands[Name]["output"]> {
    return request(name, { tenant: this.tenant }, post("application/json", JSON.stringify(input)));
  }

  upload<Name extends keyof FileCommands>(
    name: Name,
    input: FileCommands[Name]["input"],
    file: ArrayBuffer,
  ): Promise<FileCommands[Name]["output"]> {
    return request(name, { ...input, tenant: this.tenant }, post("application/octet-stream", file));
  }
}
