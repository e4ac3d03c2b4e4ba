// WebKitGTK on a virtual screen. Playwright drives only its own build, so this speaks WebDriver.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const TIMEOUT_MS = 90_000;

export const DRIVER =
  process.env.WEBKIT_DRIVER ||
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "WebKitWebDriver"))
    .find(existsSync);

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function launchWebKit() {
  const screen = spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1400x1100x24", "-nolisten", "tcp"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const display = `:${String(await once(screen.stdout, "data")).trim()}`;
  const port = await freePort();
  const driver = spawn(DRIVER, [`--port=${port}`], {
    env: { ...process.env, DISPLAY: display },
    stdio: "ignore",
  });
  const stop = () => [driver, screen].map((child) => child.kill());

  async function send(method, path, body) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
    return value;
  }

  async function until(condition, what) {
    for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await sleep(100)) {
      const value = await condition();
      if (value) return value;
    }
    throw new Error(`Still waiting for ${what}`);
  }

  let session;
  try {
    await until(() => send("GET", "/status").catch(() => false), "the driver");
    const binary = readdirSync("/usr/lib")
      .map((folder) => `/usr/lib/${folder}/webkit2gtk-4.1/MiniBrowser`)
      .find(existsSync);
    const options = binary ? { "webkitgtk:browserOptions": { binary, args: ["--automation"] } } : {};
    session = `/session/${(await send("POST", "/session", { capabilities: { alwaysMatch: options } })).sessionId}`;
  } catch (error) {
    stop();
    throw error;
  }
  const evaluate = (code, ...args) =>
    send("POST", `${session}/execute/sync`, { script: `return (${code})(...arguments)`, args });
  return {
    evaluate,
    /** Loads `url` afresh, even if only its hash is new. */
    async goto(url) {
      for (const step of ["about:blank", url]) await send("POST", `${session}/url`, { url: step });
    },
    waitFor: (code, ...args) => until(() => evaluate(code, ...args), code),
    resize: (width, height) => send("POST", `${session}/window/rect`, { width, height }),
    screenshot: async () => Buffer.from(await send("GET", `${session}/screenshot`), "base64"),
    close: () => send("DELETE", session).finally(stop),
  };
}
