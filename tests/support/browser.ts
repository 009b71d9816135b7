import { chromium } from "playwright-core";
import { unpack } from "../../runtime/codec/pack.ts";
import { until } from "./wait.ts";

/** Debian's Chromium, with WebGL in software. */
export async function openBrowser() {
  const browser = await chromium.launch({
    executablePath: "/usr/bin/chromium",
    args: ["--enable-unsafe-swiftshader", "--no-proxy-server"],
  });
  return {
    /** Opens a page in a profile of its own. What it throws, or logs as an error, gathers in its `problems`. */
    async open(url, options = {}) {
      const page = Object.assign(await browser.newPage({ viewport: { width: 1100, height: 700 }, ...options }), {
        problems: [],
      });
      page.setDefaultTimeout(60_000);
      page.on("pageerror", (error) => page.problems.push(error.stack));
      page.on(
        "console",
        (entry) =>
          entry.type() === "error" && !/ERR_CONNECTION|WebSocket/.test(entry.text()) &&
          page.problems.push(entry.text()),
      );
      await page.goto(String(url));
      return page;
    },
    [Symbol.asyncDispose]: () => browser.close(),
  };
}

/**
 * Loads the page again, and gives a function that holds back the page's requests for as long as `during` runs. That can
 * wait until a command has been `asked`, and let those that are held `pass`.
 */
export async function delayRequests(page) {
  let held;
  await page.routeWebSocket(/./, (socket) => {
    const server = socket.connectToServer();
    socket.onMessage((frame) => held ? held.push({ frame, server }) : server.send(frame));
  });
  await page.reload();
  const asked = (command) => until(() => held.some(({ frame }) => unpack(frame).command === command));
  const pass = () => held.splice(0).forEach(({ frame, server }) => server.send(frame));
  return async (during) => {
    held = [];
    try {
      await during(asked, pass);
    } finally {
      pass();
      held = undefined;
    }
  };
}
