import { Refusal } from "./refusal.js";

/** What a request asks for: the list, or an invocation of the hook in its path or else in its body. */
export type Route =
  | { readonly to: "list"; readonly query: string | undefined }
  | { readonly to: "invoke"; readonly name: string | undefined };

const listPath = /\/hooks\/?$/;
const hookPath = /\/hooks\/([^/]+)\/?$/;

/** Only the end of the path counts, so the handler works under any prefix without being told of it. */
export function routeOf(method: string, target: string): Route {
  const mark = target.indexOf("?");
  const path = mark < 0 ? target : target.slice(0, mark);
  const segment = hookPath.exec(path)?.[1];
  if (method === "POST" && segment !== undefined) {
    return { to: "invoke", name: segment === "invoke" ? undefined : decoded(segment) };
  }
  if (listPath.test(path)) {
    if (method !== "GET" && method !== "HEAD") throw wrongMethod(method, "GET", "HEAD");
    return { to: "list", query: new URLSearchParams(target.slice(path.length)).get("q") || undefined };
  }
  if (segment !== undefined) throw wrongMethod(method, "POST");
  throw new Refusal(
    404,
    "UnknownHook",
    "The routes are GET /hooks, POST /hooks/invoke and POST /hooks/<name>.",
  );
}

function decoded(segment: string): string {
  try {
    return segment.includes("%") ? decodeURIComponent(segment) : segment;
  } catch {
    // No hook has such a name, and the host will say so.
    return segment;
  }
}

function wrongMethod(method: string, ...allowed: string[]): Refusal {
  const message = `This route takes ${allowed.join(" or ")}, not ${method}.`;
  return new Refusal(405, "InvalidParams", message, { allow: allowed.join(", ") });
}
