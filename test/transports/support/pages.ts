import { serve } from "./servers.js";

/** Serves each script as `/<name>.js` and in a page at `/<name>`, under a policy that forbids `eval`. */
export function servePages(scripts: Record<string, string>): Promise<string> {
  return serve((request, response) => {
    const [, name = "", extension] = /^\/(\w+)(\.js)?/.exec(request.url) ?? [];
    if (!Object.hasOwn(scripts, name)) return response.writeHead(204).end();
    const own = `http://${request.headers.host}`;
    response.writeHead(200, {
      "content-type": `${extension ? "text/javascript" : "text/html"}; charset=utf-8`,
      "content-security-policy": `default-src 'none'; script-src ${own}; frame-src http://127.0.0.1:*; connect-src http://127.0.0.1:* ws://127.0.0.1:*`,
      // A sandboxed frame has no origin, so its module scripts are fetched across origins.
      "access-control-allow-origin": "*",
    });
    response.end(
      extension ? scripts[name] : `<!doctype html><body><script type="module" src="/${name}.js"></script>`,
    );
  });
}
