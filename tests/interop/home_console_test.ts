/** A robot's life at home, from the browser and the terminal, on configs/home.yaml as it is shipped. @module */
import assert from "node:assert/strict";
import { delayRequests, openBrowser } from "../support/browser.ts";
import { shinar } from "../support/cli.ts";
import { serve } from "../support/console.ts";
import { ROOT, scratch } from "../support/paths.ts";

/** With this set to a folder, each page leaves a picture there. */
const PICTURES = Deno.env.get("SHINAR_PICTURES");

const SIZES = { phone: { width: 320, height: 640 }, desktop: { width: 1200, height: 760 } };

const press = (within, name) => within.getByRole("button", { name, exact: true }).click();
const battery = (page, hasText) =>
  page.getByRole("status", { name: "Battery" }).filter({ hasText }).waitFor({ timeout: 120_000 });

Deno.test("the console of configs/home.yaml", async (t) => {
  using folder = scratch();
  const start = () => serve(`${ROOT}/configs/home.yaml`, { folder, env: { XDG_STATE_HOME: folder.path("state") } });
  await using home = await start();
  await using browser = await openBrowser();
  const { say } = await home.connect();

  for (const [size, viewport] of Object.entries(SIZES)) {
    const page = await browser.open(home.url, { viewport });
    const row = (name) => page.getByRole("group", { name, exact: true }),
      notice = (hasText) => page.locator(".notice").filter({ hasText }).waitFor();
    const picture = (name) => PICTURES && page.screenshot({ path: `${PICTURES}/${size}-${name}.png` });
    const name = async (label, text, action) => (await page.getByLabel(label).fill(text), await press(page, action));

    await t.step(`${size}: Explore takes the robot off its dock, and Cancel stops it`, async () => {
      await battery(page, "Charging");
      const stop = await page.getByRole("button", { name: "Emergency stop" }).boundingBox();
      assert(stop.x >= 0 && stop.x + stop.width <= viewport.width);
      await press(page, "Explore");
      const activity = page.locator(".activity").filter({ hasText: "Exploring" });
      await battery(page, "Battery");
      await activity.waitFor();
      await picture("exploring");
      await press(activity, "Cancel");
      await activity.waitFor({ state: "detached" });
    });

    await t.step(`${size}: Sweep sets the robot off again`, async () => {
      await press(page, "Sweep");
      const activity = page.locator(".activity").filter({ hasText: "Covering" });
      await press(activity, "Cancel");
      await activity.waitFor({ state: "detached" });
    });

    await t.step(`${size}: a place is added, renamed and deleted, and Go leads to the dock`, async () => {
      await press(page, "Places");
      await name("Name of this place", "dock", "Add here");
      await notice("there is one already");
      const [header, said] = await Promise.all(
        ["header", ".notice"].map((part) => page.locator(part).first().boundingBox()),
      );
      assert(said.y >= header.y + header.height);
      await name("Name of this place", "<b>sofa</b>", "Add here");
      await press(row("<b>sofa</b>"), "Rename");
      await name("New name", "sofa", "Save");
      await press(row("sofa"), "Delete");
      await picture("places");
      await press(row("sofa"), "Yes");
      await row("sofa").waitFor({ state: "detached" });
      await press(row("dock"), "Go");
      await battery(page, "Charging");
    });

    await t.step(`${size}: a zone is drawn, and deleted`, async () => {
      await press(page, "Draw zone");
      const canvas = page.locator("canvas.stage"), { width, height } = await canvas.boundingBox();
      for (const [x, y] of [[0.45, 0.45], [0.6, 0.55]]) {
        await canvas.click({ position: { x: x * width, y: y * height } });
      }
      await page.getByLabel("Kind").selectOption("slow");
      await picture("zone");
      await name("Name of the zone", "rug", "Add zone");
      await press(page, "Zones");
      await row("rug").waitFor();
      const [{ kind, speed, points }] = (await say("zones")).zones;
      assert.deepEqual([kind, speed, points.length], ["slow", 0.15, 4]);
      await press(row("rug"), "Delete");
      await press(row("rug"), "Yes");
      await row("rug").waitFor({ state: "detached" });
      await page.getByText("None yet").waitFor();
      await press(page, "Close");
    });

    await t.step(`${size}: Save map gives a ROS map and a session, and a new map and a restore ask first`, async () => {
      await press(page, "Map");
      await press(page, "Save map");
      for (const file of ["map.yaml", "map.pgm", "map.session"]) {
        const [download] = await Promise.all([
          page.waitForEvent("download"),
          page.getByRole("link", { name: file }).click(),
        ]);
        await download.saveAs(folder.path(file));
      }
      await press(page, "New map");
      await picture("map");
      await press(page, "Yes");
      await page.getByRole("dialog", { name: "Map" }).waitFor({ state: "detached" });
      await press(page, "Map");
      await press(page.getByRole("group", { name: /^Version/ }).first(), "Restore");
      await press(page, "Yes");
      await page.getByRole("dialog", { name: "Map" }).waitFor({ state: "detached" });
      assert.deepEqual(page.problems, []);
    });
    await page.close();
  }

  await t.step("the terminal has the same, and what was saved opens", async () => {
    await say("zone --speed 0.1 rug slow -1,1 -2,-1");
    await say('place "by the door" -1 0');
    assert.match(await say("zones", { text: true }).then(JSON.stringify), /rug/);
    await assert.rejects(say("go by the dor"), /Did you mean "by the door"/);
    await assert.rejects(say("zone bow keep_out 0,5 1,6 1,5 0,6"), /crosses itself/);
    await assert.rejects(say("zone mat slow 1,5;2,5 3,5;4,5"), /decimal points/);
    await assert.rejects(say("newmap"), /--yes/);
    assert.match((await shinar(["inspect", folder.path("map.yaml")])).stdout, /occupied/);
    assert.match((await shinar(["inspect", folder.path("map.session")])).stdout, /1 place.*dock/s);
    await shinar(["convert", folder.path("map.session"), folder.path("again.yaml")]);
    assert.deepEqual(Deno.readFileSync(folder.path("again.pgm")), Deno.readFileSync(folder.path("map.pgm")));
  });

  await t.step("the next run has the places and the zones, and knows where it is", async () => {
    await home[Symbol.asyncDispose]();
    await using again = await start();
    const page = await browser.open(again.url, { viewport: SIZES.phone });
    const late = await delayRequests(page);
    await late(async (asked, pass) => {
      await page.reload();
      await asked("watch");
      pass();
      for (const name of ["Places", "Zones"]) {
        await press(page, name);
        assert.doesNotMatch(await page.getByRole("dialog", { name }).textContent(), /None yet/);
      }
    });
    await page.getByRole("group", { name: "rug", exact: true }).waitFor();
    await press(page, "Places");
    await press(page.getByRole("group", { name: "by the door", exact: true }), "Go");
    await page.getByRole("status", { name: "Battery" }).filter({ hasText: "Battery" }).waitFor({ timeout: 60_000 });
  });

  await t.step("a config with a fixed map saves that too", async () => {
    await using office = await serve(`${ROOT}/configs/office.yaml`, { folder });
    const page = await browser.open(office.url, { viewport: SIZES.desktop });
    await press(page, "Map");
    await press(page, "Save map");
    await page.getByRole("link", { name: "map.session" }).waitFor();
    assert.deepEqual([await page.getByRole("button", { name: "New map" }).count(), page.problems], [0, []]);
  });
});
