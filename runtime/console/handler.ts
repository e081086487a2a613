// oxlint-disable-next-line triple-slash-reference -- The module exists only after a build.
/// <reference path="../../scripts/console-page.d.ts" />
import { HookError } from "../contract/hook-error.js";
import { optionsFault } from "../contract/options.js";
import type { Connectable } from "../host/api/host-types.js";
import { type ExtensionHost, extensionHostOf } from "../host/extension.js";
import { headOf, Refusal } from "../transports/http/refusal.js";
import { publicError } from "../transports/wire/failure.js";
import { requireUploads, uploadsIn } from "../uploads/tenant-uploads.js";
import { type Access, accessOf, type Authorize, refuseCrossSite, tenantIn } from "./access.js";
import type { Session } from "./api-types.js";
import { DispatchLog } from "../monitor/dispatch-log.js";
import type { Firing } from "./firing.js";
import { bytesOf, checkShape, fieldsOf } from "./input.js";
import { watcherOf } from "./monitoring.js";
import { commands, fileCommands, type Operation, queries } from "./operations.js";
import type { Site } from "./site.js";

/** The options of `createConsoleHandler`. */
export interface ConsoleOptions {
  /** Asked on every request: which tenants its sender may administer, or nothing. */
  readonly authorize: Authorize;
  /** How many dispatches of each tenant this node remembers. With 0, dispatches pay nothing for it. Default: 100. */
  readonly keepDispatches?: number | undefined;
  /** Where the page sends a person whose sign-in has expired. Default: the console's own address. */
  readonly signInUrl?: string | undefined;
}

/** An operation's name has a dot, so that a prefix such as `/api/console` is not taken for one. */
const apiPath = /\/api\/(\w+\.\w+)$/;

const everyAnswer = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** Serves the administrator's page, and its JSON API below it, under whatever path you mount it. */
export function createConsoleHandler(
  host: Connectable,
  options: ConsoleOptions,
): (request: Request) => Promise<Response> {
  return consoleHandler(host, options);
}

/** The same, and with `firing` the console of `hookspec dev`. */
export function consoleHandler(
  host: Connectable,
  options: ConsoleOptions,
  firing?: Firing,
): (request: Request) => Promise<Response> {
  const core = extensionHostOf(host, "createConsoleHandler");
  const { authorize, keepDispatches = 100, signInUrl } = checked(options);
  const parts = {
    host: host as Site["host"],
    core,
    firing,
    dispatches: DispatchLog.of(core, keepDispatches),
  };

  return async (request) => {
    const url = new URL(request.url);
    const name = apiPath.exec(url.pathname)?.[1];
    try {
      if (name !== undefined) refuseCrossSite(request);
      const access = await accessOf(authorize, request);
      if (name === undefined) return await pageFor(request);
      const output =
        name === "session.get"
          ? (requireMethod(request, "GET"),
            { ...sessionOf(core, access, signInUrl), ...(firing && { canFire: true }) })
          : await answer(parts, access, name, request);
      return Response.json(output ?? null, { headers: everyAnswer });
    } catch (thrown) {
      const error = publicError(thrown, core.logger);
      const head = headOf(error);
      // The console has no scheme of its own to offer, and a refused plugin is no fault of the server.
      const status = error.code === "InvalidPlugin" ? 422 : head.status;
      const init = { status, headers: { ...everyAnswer, ...(status !== 401 && head.headers) } };
      return name === undefined ? new Response(error.message, init) : Response.json({ error }, init);
    }
  };
}

function checked(options: ConsoleOptions): ConsoleOptions {
  const fault = optionsFault(options, ["authorize", "keepDispatches", "signInUrl"]);
  if (fault !== undefined) throw new TypeError(fault);
  if (typeof options?.authorize !== "function")
    throw new TypeError(
      "The option authorize is required: a function from a request to its sender's tenants.",
    );
  const { keepDispatches = 0, signInUrl = "/" } = options;
  if (!Number.isSafeInteger(keepDispatches) || keepDispatches < 0)
    throw new TypeError("The option keepDispatches must be an integer of 0 or more.");
  if (typeof signInUrl !== "string" || !/^(\/|https?:\/\/)/.test(signInUrl))
    throw new TypeError("The option signInUrl must be a path, such as /login, or an http or https URL.");
  return options;
}

async function pageFor(request: Request): Promise<Response> {
  requireMethod(request, "GET", "HEAD");
  const { html, scriptHash, styleHash } = (await import("#console-page")).page;
  const policy = [
    everyAnswer["content-security-policy"],
    `script-src 'sha256-${scriptHash}'`,
    `style-src 'sha256-${styleHash}'`,
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'",
    "require-trusted-types-for 'script'; trusted-types 'none'",
  ].join("; ");
  return new Response(request.method === "HEAD" ? null : html, {
    headers: {
      ...everyAnswer,
      "content-type": "text/html; charset=utf-8",
      "content-security-policy": policy,
    },
  });
}

async function answer(
  parts: Omit<Site, "tenant">,
  access: Access,
  name: string,
  request: Request,
): Promise<unknown> {
  const [query, command, fileCommand] = [queries, commands, fileCommands].map(
    (table) => (table as Record<string, Operation | undefined>)[name],
  );
  const operation = query ?? command ?? fileCommand;
  if (!operation) throw new HookError("UnknownHook", `The console has no operation ${name}.`);
  requireMethod(request, query ? "GET" : "POST");

  const { searchParams } = new URL(request.url);
  const site = { ...parts, tenant: tenantIn(access, searchParams.get("tenant")) };
  searchParams.delete("tenant");
  const input = command ? await fieldsOf(request) : Object.fromEntries(searchParams);
  checkShape(operation.shape, input);
  const file =
    fileCommand &&
    (await bytesOf(request, "application/octet-stream", requireUploads(site.core).maxUploadBytes));
  return operation.run(site, input, file as Uint8Array);
}

function sessionOf(core: ExtensionHost, access: Access, signInUrl: string | undefined): Session {
  const { name, version } = core.catalog;
  return {
    catalog: { name, version },
    tenants: access === "*" ? access : access.map(({ id, name = id }) => ({ id, name })),
    uploads: uploadsIn(core) !== undefined,
    ...(watcherOf(core) && { monitor: true }),
    ...(signInUrl && { signInUrl }),
  };
}

function requireMethod({ method }: Request, ...allowed: string[]): void {
  if (allowed.includes(method)) return;
  throw new Refusal(405, "InvalidParams", `The method must be ${allowed.join(" or ")}.`, {
    allow: allowed.join(", "),
  });
}
