/** The inspector and the log viewer, in Debian's Chromium. @module */
import assert from "node:assert/strict";
import { delayRequests, openBrowser } from "../support/browser.ts";
import { serve } from "../support/console.ts";
import { scratch } from "../support/paths.ts";
import { sleep, until } from "../support/wait.ts";

const SUBJECT = `
  import { defineActor, message, service, z } from "shinar";
  const N = z.object({ n: z.number().default(7) });
  export default defineActor({
    params: z.object({ low: z.number().default(0), high: z.number().default(1), label: z.string().optional() })
      .refine(({ low, high }) => high - low === 1, { path: ["high"], error: "expected one more than low" }),
    state: z.object({ "a.b": z.number().default(1295000), tiny: z.number().default(2e-7), slow: z.boolean().default(false) }),
    inputs: { in: { type: message("test/N", N), optional: true } },
    services: { echo: service(N, N), save: service(z.object({}), z.object({})), slow: service(z.object({}), z.object({})) },
    async start({ params, state, clock, viz, log, checkpoint }) {
      if (state.slow) await clock.sleep(7);
      if (params.label === "fatal") clock.after(0.3, () => { throw new Error("fatal"); });
      viz.window({ title: "Tuning", position: [300, 200], size: [200, 100], widgets: [] });
      return { inputs: { in() {} }, services: {
        echo: async ({ n }) => (await clock.sleep(n === 7 ? 0 : n), { n }),
        save: () => void viz.saveDialog({ title: "Keep" }).then((path) => log.info("chose", String(path))),
        slow: () => (state.slow = !state.slow, checkpoint(), {}),
      } };
    },
  });`;

const OTHER = `
  import { defineActor, service, z } from "shinar";
  export default defineActor({
    services: { echo: service(z.object({ word: z.string() }), z.object({})) },
    start: () => ({ services: { echo: () => ({}) } }),
  });`;

const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();
const tab = (page, name) => page.locator(".dv-tab").getByText(name, { exact: true });
const foldOf = (page, title) =>
  page.locator(".inspector details").filter({
    has: page.locator("> summary > span").getByText(title, { exact: true }),
  });

/** Opens a fold of the inspector, and gives it. */
async function unfold(page, title) {
  const fold = foldOf(page, title);
  await fold.locator("> summary").click();
  return fold;
}

Deno.test("the inspector", async ({ step }) => {
  await using browser = await openBrowser();
  await using served = await serve({
    console: { folders: ["."] },
    actors: {
      a: { code: SUBJECT, params: { label: "first" }, restart: "temporary" },
      b: { code: () => ({ start() {} }) },
    },
  }, { files: { "old.txt": "1", "sub/old.txt": "2" } });
  const { say } = await served.connect(), page = await browser.open(served.url);
  page.setDefaultTimeout(30_000);
  const paramsAre = (params) =>
    until(async () => JSON.stringify(await say("get a").catch(() => {})) === JSON.stringify(params), 30);
  const form = await unfold(page, "Parameters");
  const apply = async (values) => {
    for (const [name, text] of Object.entries(values)) await form.getByLabel(name).fill(text);
    await press(form, "Apply");
  };

  await step("applies parameters together or not at all, and unsets one", async () => {
    await apply({ low: "5", high: "6", label: "" });
    await paramsAre({ low: 5, high: 6 });
    await until(() => form.getByRole("button").isDisabled());
    await apply({ label: "second", high: "9" });
    await form.getByText("expected one more than low").waitFor();
    await paramsAre({ low: 5, high: 6 });
  });

  await step("takes back the value that made an actor fail", async () => {
    await apply({ label: "fatal", high: "6" });
    await page.locator(".inspector .badge.failed").waitFor();
    await page.reload();
    await unfold(page, "Parameters");
    await until(async () => await form.getByLabel("label").inputValue() === "fatal");
    await apply({ label: "fine" });
    await page.locator(".inspector .badge.running").waitFor();
  });

  await step("sends no number for a space, and forgets an answer at the next call", async () => {
    const echo = await unfold(page, "echo");
    await echo.getByLabel("n").fill(" ");
    await press(echo, "Call");
    assert.equal(await echo.locator(".leaf code").textContent(), "7");
    await echo.getByLabel("n").fill("2");
    await press(echo, "Call");
    await echo.locator("button:disabled").waitFor();
    assert.equal(await echo.getByText("Done").count(), 0);
    await echo.getByText("Done").waitFor();
  });

  await step("shows each actor's processor time and memory under Load", async () => {
    await tab(page, "Load").click();
    await page.locator(".load").getByRole("row", { name: /^a [\d.]+% \d+ MB/ }).waitFor();
    await tab(page, "Actors").click();
  });

  await step("plots a key with a dot in it, with whole labels that tell small values from 0", async () => {
    await page.evaluate(() => {
      const { prototype } = CanvasRenderingContext2D, { fillText } = prototype;
      globalThis.labels = [];
      prototype.fillText = function (text, x, y) {
        if (this.textAlign === "right") {
          labels.push({ value: Number(text.replaceAll(",", "")), left: x - this.measureText(text).width });
        }
        fillText.call(this, text, x, y);
      };
    });
    await unfold(page, "State");
    for (const [field, value] of [["a\\.b", 1295000], ["tiny", 2e-7]]) {
      await press(page, `Plot a.state.${field}`);
      const near = (label) => label.value > value / 10 && label.value < value * 10;
      const { left } = await until(async () => (await page.evaluate(() => labels)).findLast(near), 30);
      assert(left >= 0, `${left}`);
      await press(page, `Plot a.state.${field}`);
    }
  });

  await step(
    "keeps a file dialog to folders that exist and to one file's Replace, and closes it on Escape",
    async () => {
      await say("call a.save");
      const dialog = page.getByRole("form", { name: "Keep" });
      await dialog.getByLabel("File").fill("nowhere/new.txt");
      await press(dialog, "Save");
      await dialog.getByText("there is no such folder").waitFor();
      await press(dialog, "old.txt");
      await press(dialog, "Save");
      await dialog.getByRole("button", { name: "Replace" }).waitFor();
      await press(dialog, "sub/");
      await dialog.getByRole("button", { name: "Save" }).waitFor();
      await page.keyboard.press("Escape");
      await until(() => /chose undefined/.test(served.run.stderr), 30);
    },
  );

  await step("keeps a window through a slow restart, and keeps it closed through a reload", async () => {
    const panel = await tab(page, "Tuning").elementHandle();
    await say("call a.slow");
    await say("restart a");
    await until(async () => (await say("windows a")).length > 0);
    await say("call a.slow");
    assert(await panel.evaluate((element) => element.isConnected));
    await page.locator(".dv-tab", { hasText: "Tuning" }).locator(".dv-default-tab-action").click();
    await sleep(0.5);
    await page.reload();
    await press(page, "Panels");
    await page.getByRole("button", { name: "Tuning" }).waitFor();
    await sleep(1);
    assert.equal(await tab(page, "Tuning").count(), 0);
  });

  await step("logs a run of sends once", async () => {
    for (let n = 0; n < 10; n++) await say(`send a.in n=${n}`);
    await say("call a.echo n=0");
    await until(() => /call .*n=0/.test(served.run.stderr));
    assert.equal(served.run.stderr.match(/: send /g).length, 1);
  });

  assert.deepEqual(page.problems, []);
  await step("does not say that nothing has crashed when it cannot know", async () => {
    served.run.kill("SIGKILL");
    await page.locator(".trouble").waitFor();
    await tab(page, "Crashes").click();
    await page.getByText("it is not known what has crashed").waitFor();
  });
  // A request that is under way when the server is killed can end with this.
  assert.deepEqual(page.problems.filter((problem) => !problem.includes("ERR_SOCKET_NOT_CONNECTED")), []);
});

Deno.test("a page whose answers come late", async ({ step }) => {
  await using browser = await openBrowser();
  await using served = await serve({
    console: { folders: ["."] },
    actors: { a: { code: SUBJECT, params: { label: "first" } }, b: { code: OTHER } },
  }, { files: { "a_long_name.txt": "1", "sub/inner.txt": "2" } });
  const { say } = await served.connect(), page = await browser.open(served.url);
  const late = await delayRequests(page);
  const form = foldOf(page, "Parameters"), echo = foldOf(page, "echo");
  const valueOf = (name) => form.getByLabel(name).inputValue();
  await form.waitFor();

  await step("has no fields for parameters until it knows their values", async () => {
    await late(async (asked) => {
      await unfold(page, "Parameters");
      await asked("get");
      assert.equal(await form.locator("input").count(), 0);
    });
    assert.equal(await valueOf("label"), "first");
  });

  await step("keeps what is typed while earlier changes are applied, and never shows the old values", async () => {
    await form.getByLabel("label").fill("second");
    await late(async (asked, pass) => {
      await press(form, "Apply");
      await asked("configure");
      await form.getByLabel("low").fill("5");
      pass();
      // The page asks for the values again once they have changed.
      await asked("get");
      await sleep(0.5);
      assert.deepEqual([await valueOf("label"), await valueOf("low")], ["second", "5"]);
    });
    await form.getByLabel("high").fill("6");
    await press(form, "Apply");
    await until(async () => await say("get a.low").catch(() => {}) === 5);
  });

  await step("offers no call before it knows the request's fields, nor those of another actor", async () => {
    await late(async (asked) => {
      await page.getByLabel("Actor", { exact: true }).selectOption("b");
      await asked("schemas");
      await unfold(page, "echo");
      await sleep(0.5);
      assert.equal(await echo.locator("form").count(), 0);
    });
    await echo.getByLabel("word").waitFor();
  });

  await step("does not list one folder's files under another's name", async () => {
    await say("call a.save");
    const dialog = page.getByRole("form", { name: "Keep" });
    await dialog.getByRole("button", { name: "sub/" }).waitFor();
    await late(async () => {
      await press(dialog, "sub/");
      await dialog.locator("p", { hasText: "sub/" }).waitFor();
      assert.deepEqual(await dialog.locator(".list button").allTextContents(), ["../"]);
    });
    await dialog.getByRole("button", { name: "inner.txt" }).waitFor();
  });
  assert.deepEqual(page.problems, []);
});

/** Ten minutes along x at 1 cm a second. */
const LOG = Array.from({ length: 601 }, (_, time) =>
  [
    ["robot/Odometry", { pose: { x: time / 100, y: 0, theta: 0 } }],
    ["robot/LaserScan", { angleMin: 0, angleStep: 0.1, rangeMax: 1000, ranges: [1, 2, 2] }],
  ].map(([type, fields]) => JSON.stringify({ type, message: { stamp: 1000 + time, ...fields } }))).flat().join("\n");

/** How many pixels of the 3D view have the trail's blue. */
async function trailPixels(page) {
  const picture = await page.locator("canvas.stage").screenshot({ style: ".over, .replay { display: none }" });
  const { data, channels } = (await import("fast-png")).decode(picture);
  return data.filter((red, at) =>
    at % channels === 0 && Math.abs(red - 103) < 12 && Math.abs(data[at + 1] - 162) < 12 && data[at + 2] > 240
  ).length;
}

Deno.test("the log viewer seeks while paused, keeps that moment, steps, and stops at the end", async () => {
  using folder = scratch({ "log.jsonl": LOG });
  await using browser = await openBrowser();
  await using served = await serve("view", { args: [folder.path("log.jsonl"), "--set", "log.paused=true"] });
  const { say } = await served.connect(), page = await browser.open(served.url);
  const shows = (position) => page.locator(".replay time").getByText(`${position} / 10:00.0`).waitFor();
  const scanTime = async () => {
    let stamp;
    await say("echo log.scan 1", { onItem: (scan) => stamp = scan.stamp });
    return stamp - 1000;
  };
  const seek = (to) =>
    page.getByLabel("Position").evaluate((slider, to) => {
      slider.value = to;
      for (const type of ["input", "change"]) slider.dispatchEvent(new Event(type));
    }, to);
  await shows("0:00.0");
  for (const [to, time] of [[250.5, 250], [10, 10], [260, 260]]) {
    await seek(to);
    await until(async () => await scanTime() === time, 30);
  }
  await press(page, "Step");
  await shows("4:21.0");
  // The robot has a little of that blue itself.
  assert(await trailPixels(page) < 100);

  await page.reload();
  await shows("4:21.0");
  await sleep(3);
  await press(page, "Layers");
  assert.equal(await page.locator("label", { hasText: "log.scan" }).locator("small").textContent(), "live");
  await press(page, "Layers");

  await page.getByLabel("Speed").selectOption("10");
  await press(page, "Play");
  await until(async () => await trailPixels(page) > 100, 60);
  await say("call log.seek position=9999");
  await shows("10:00.0");
  await page.getByRole("button", { name: "Play" }).waitFor();
  assert.deepEqual([await scanTime(), await say("call log.getStatus")], [600, {
    position: 600,
    paused: true,
    rate: 10,
  }]);
  assert.deepEqual(page.problems, []);
});
