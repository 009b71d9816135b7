/** A Python actor in the console. @module */
import assert from "node:assert/strict";
import { allRunning, serve } from "../../support/console.ts";
import { pythonActor, pythonPlugin } from "../../support/python.ts";
import { until } from "../../support/wait.ts";

const PAINTER = `
    state = {"gain": 1}
    inputs = {"in": Input(N, optional=True)}
    def start(self):
        self.made, self.hoard = 0, np.ones(10**7)
        self.viz.set("line", self.line, frame="odom")
        self.viz.set("broken", kind="sphere", radius="big")
        self.viz.set("raises", lambda: 1 / 0)
        self.viz.show("Eye", "robot/Image", stamp=0, width=2, height=1, channels=3, samples=np.full((1, 2, 3), 9, np.uint8))
        self.window = self.viz.window("Tuning", [
            {"kind": "slider", "label": "gain", "value": 1, "min": 0, "max": 5, "on_change": self.tune},
            {"kind": "label", "label": "seen"},
        ])
        self.viz.menus({"File": [{"kind": "button", "label": "Open", "on_press": self.open}]})
        self.viz.on_click("Mark", lambda at: self.viz.print("marked", at.x, at.y, at.theta))
    def line(self):
        self.log.info("made for", self.viz.backend)
        return {"kind": "lines", "positions": np.arange(6.0).reshape(2, 3)}
    def tune(self, gain):
        self.state["gain"] = gain
    def open(self):
        self.viz.print("chose", self.viz.open_dialog("Which?", ["txt"]))
    def on_in(self, message):
        self.window.update("seen", value=message.n)
        self.viz.remove("line")`;

Deno.test("python: what an actor shows reaches the console, and what a person does reaches the actor", async (t) => {
  await using served = await serve({ console: { folders: ["."] }, actors: { a: pythonActor("a.py") } }, {
    files: { "a.py": pythonPlugin(PAINTER), "notes.txt": "" },
  });
  const client = await served.connect(), { say, events } = client, { run } = served;
  const part = (key) => events.findLast((event) => event.key === key)?.item;
  await allRunning(client);

  await t.step("nothing is made until somebody looks, and a part that is not valid is named", async () => {
    await say("state a");
    assert.doesNotMatch(run.stderr, /made for/);
    say("viz browser").catch(() => {});
    const { frame, object } = await until(() => part("object/main/line"));
    assert.deepEqual([frame, object.positions], ["odom", Float32Array.of(0, 1, 2, 3, 4, 5)]);
    assert.deepEqual((await until(() => part("view/Eye"))).message.samples, new Uint8Array(6).fill(9));
    await until(() =>
      /made for browser/.test(run.stderr) && /Cannot show "object\/main\/broken".*radius/.test(run.stderr)
    );
    await until(() => /Cannot show "object\/main\/raises": ZeroDivisionError.*a\.py:10/.test(run.stderr));
  });

  await t.step("changes follow", async () => {
    await say("send a.in n=7");
    await until(() => part("window/Tuning").widgets[1].value === 7 && !part("object/main/line"));
  });

  await t.step("a widget takes only values that fit it", async () => {
    await assert.rejects(say("widget a gain 9"), /<=5/);
    await assert.rejects(say("widget a gian 2"), /Did you mean "gain"/);
    await say("widget a gain 2.5");
    await until(async () => await say("state a.gain") === 2.5 && part("window/Tuning").widgets[0].value === 2.5);
  });

  await t.step("a tool hears a click, and a menu's dialog waits for its answer", async () => {
    await say("click a Mark 1 2");
    await say("widget a Open");
    await until(() => events.some(({ item }) => item?.kind === "dialog"));
    await say(`choose a ${served.folder.path("notes.txt")}`);
    const lines = ["marked 1 2 None", `chose ${served.folder.path("notes.txt")}`];
    await until(() => part("lines/")?.count === 2);
    assert.deepEqual(part("lines/").lines, lines);
  });

  await t.step("top counts its process", async () => {
    const { memory, cpu } = (await say("top")).find(({ name }) => name === "a");
    assert(memory > 80e6 && memory < 160e6 && cpu >= 0, `${memory} ${cpu}`);
  });
});
