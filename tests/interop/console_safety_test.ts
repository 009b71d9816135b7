/** Stopping the robot from the browser, in Debian's Chromium. @module */
import assert from "node:assert/strict";
import { openBrowser } from "../support/browser.ts";
import { allRunning, serve } from "../support/console.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { slowLink } from "../support/slow_link.ts";
import { sleep, until } from "../support/wait.ts";

Deno.test("the browser's safety controls", async (t) => {
  using folder = scratch({
    "robot.yaml": `{ include: ${ROOT}/configs/navigation.yaml, actors: {
      navigator: { params: { max_speed: 0.05 } }, localization: { params: { initial_pose: { x: 2.5, y: 2.5, theta: 0 } } } } }`,
  });
  await using served = await serve(folder.path("robot.yaml"), { folder });
  await using link = await slowLink(Number(served.url.port));
  await using browser = await openBrowser();
  const client = await served.connect(), { say } = client;
  await allRunning(client);
  const page = await browser.open(Object.assign(new URL(served.url), { port: link.port }));
  const mode = async () => (await say("call robotic_base.getStatus")).mode;
  const shows = (word) => page.getByRole("status", { name: "Mode" }).filter({ hasText: word }).waitFor();
  const button = (name) => page.getByRole("button", { name, exact: true });
  const release = () => say("release").then(() => shows(/Idle|Held/));
  await shows("Idle");

  await t.step("a stop over a link that hangs is shown as unconfirmed, and sent until it is confirmed", async () => {
    link.rate = 0;
    link.strand();
    await button("Emergency stop").click();
    await page.getByRole("alert").filter({ hasText: "unconfirmed" }).waitFor();
    await shows("Unconfirmed");
    assert.equal(await mode(), "idle");
    await page.locator(".trouble").waitFor();
    link.rate = Infinity;
    await until(async () => await mode() === "emergency_stop");
    await shows("Stopped");
    await release();
  });

  await t.step("a release that was held up on the way is void", async () => {
    await say("estop");
    await shows("Stopped");
    await assert.rejects(say(`release ${Date.now() / 1000 - 3}`), /held up on the way/);
    await release();
  });

  await t.step("the space bar stops the robot from a checkbox, and not from a text field", async () => {
    await page.getByText("Layers", { exact: true }).click();
    const box = page.getByRole("checkbox").first();
    await box.click();
    const ticked = await box.isChecked();
    await page.keyboard.press("Space");
    await shows("Stopped");
    assert.equal(await box.isChecked(), ticked);
    await page.getByText("Layers", { exact: true }).click();
    await release();
    await page.evaluate(() => document.body.appendChild(document.createElement("textarea")).focus());
    await page.keyboard.type("a b");
    assert.deepEqual([await page.locator("textarea").inputValue(), await mode()], ["a b", "idle"]);
    await page.locator("textarea").evaluate((area) => area.remove());
  });

  await t.step("a double click on Release does not resume", async () => {
    await say("drive 0");
    await button("Emergency stop").click();
    await shows("Stopped");
    const { x, y, width, height } = await button("Release").boundingBox();
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.up();
    await button("Resume").waitFor();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await sleep(0.3);
    assert.equal(await mode(), "held");
    await button("Resume").click();
    await shows("Idle");
  });

  await t.step("a trip stays in sight after its form is left and a second goal is refused", async () => {
    await page.locator(".graph").getByText("navigator", { exact: true }).click();
    await page.locator("summary").filter({ hasText: /^navigate/ }).click();
    const form = page.locator("details").filter({ has: page.locator("summary").filter({ hasText: /^navigate/ }) })
      .last();
    await form.getByLabel(/^target_x/).fill("4.4");
    await form.getByLabel(/^target_y/).fill("5.8");
    await form.getByRole("button", { name: "Start" }).click();
    await shows("Autonomous");
    await page.locator(".graph").getByText("sim", { exact: true }).click();
    await button("Top").click();
    await page.mouse.move(300, 300);
    await page.mouse.wheel(0, 3000);
    await button("Go to").click();
    const stage = await page.locator("canvas.stage").boundingBox();
    await page.mouse.click(stage.x + 20, stage.y + stage.height - 20);
    await page.locator(".notice").waitFor();
    assert.equal(await mode(), "autonomous");
    await page.locator(".activity").getByRole("button", { name: "Cancel" }).click();
    await shows("Idle");
  });

  await t.step("so does a trip that somebody else began", async () => {
    // Until the last trip has left the page, its Cancel could be taken for this one's.
    await page.locator(".activity").getByRole("button", { name: "Cancel" }).waitFor({ state: "detached" });
    const trip = assert.rejects(say("do navigator.navigate target_x=4.4 target_y=5.8"), /cancelled/);
    await page.locator(".activity").filter({ hasText: "navigator.navigate" }).waitFor();
    await page.locator(".activity").getByRole("button", { name: "Cancel" }).click();
    await trip;
  });
  assert.deepEqual(page.problems, []);
});
