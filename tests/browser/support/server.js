// A static server like GitHub Pages: no special headers but one that lets any origin read.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";

const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".mjs": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".woff2": "font/woff2",
};

/**
 * Serves each directory under its prefix, such as {"/some-repo/": "dist"}. A page put in `pages`
 * under its path is served too, and `requests` lists every path that was asked for.
 */
export async function serve(directories) {
  const pages = new Map();
  const requests = [];
  const prefixes = Object.keys(directories).sort((a, b) => b.length - a.length);

  async function find(path) {
    if (pages.has(path)) return pages.get(path);
    if (path === "/favicon.ico") return "";
    const prefix = prefixes.find((prefix) => path.startsWith(prefix));
    return readFile(
      join(directories[prefix], normalize(`/${decodeURIComponent(path.slice(prefix.length))}`)),
    );
  }

  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    requests.push(path);
    try {
      const body = await find(path);
      const type = TYPES[extname(path)] ?? "application/octet-stream";
      response.writeHead(200, { "content-type": type, "access-control-allow-origin": "*" }).end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    pages,
    requests,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
