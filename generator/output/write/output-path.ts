/** Why a path may not name a file in the output folder, if it may not. The rules are the same on every system. */
export function pathProblem(path: string): string | undefined {
  const parts = path.split("/");
  if (path.startsWith("/") || parts.includes("..")) return "it leads outside the output folder";
  if (parts.some((part) => part === "" || part === ".")) return "a part of it is empty";
  if (/[\p{Cc}\\:*?"<>|]|[. ](\/|$)/u.test(path)) return "some systems cannot hold a file of that name";
  if (parts.some((part) => part.toLowerCase() === ".git")) return "it belongs to Git";
  return undefined;
}

/** The folders that lead to a path, outermost first: `a/b/c` gives `a` and `a/b`. */
export function foldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}
