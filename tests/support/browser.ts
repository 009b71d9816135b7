import { chromium } from "playwright-core";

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
