// The entries of a plugin's `allowedHosts`.

const hostPattern = /^(\*\.)?([^\s/*?#@:\\]+|\[[\d:a-f.]+\])(?::(\d+))?$/i;

/** Whether `allowedHosts` may hold this entry. */
export function isHostPattern(pattern: string): boolean {
  const name = hostPattern.exec(pattern)?.[2];
  return pattern === "*" || (name !== undefined && URL.canParse(`http://${name}`));
}

/** Whether an entry allows a URL. */
export function allowsUrl(pattern: string, url: URL): boolean {
  if (pattern === "*") return true;
  const [, wildcard, name, port] = hostPattern.exec(pattern) ?? [];
  if (port !== undefined && port !== (url.port || (url.protocol === "https:" ? "443" : "80"))) return false;
  // Through URL, so that both sides have one spelling: lower case, Punycode and canonical addresses.
  const { hostname } = new URL(`http://${name}`);
  return wildcard ? url.hostname.endsWith(`.${hostname}`) : url.hostname === hostname;
}

/** Whether one entry allows all that another does. One without a port allows any. */
export function coversHost(granted: string, asked: string): boolean {
  const [wide, narrow] = [granted.toLowerCase(), asked.toLowerCase()];
  const target = /:\d+$/.test(wide) ? narrow : narrow.replace(/:\d+$/, "");
  return wide === "*" || wide === target || (wide.startsWith("*.") && target.endsWith(wide.slice(1)));
}
