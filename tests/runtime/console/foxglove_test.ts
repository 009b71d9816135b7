import assert from "node:assert/strict";
import foxglove from "@foxglove/ws-protocol";
import { FOXGLOVE_CHANNELS } from "../../../actors/console/foxglove.ts";
import { serve } from "../../support/console.ts";
import { until } from "../../support/wait.ts";

const SENSORS = `
  import { defineActor, message, z } from "shinar";
  import { LaserScan, OccupancyGrid, Odometry } from "shinar/robot";
  const Note = message("test/Note", z.object({ text: z.string() }));
  const retained = (type) => ({ type, retain: true });
  export default defineActor({
    outputs: { scan: LaserScan, odometry: retained(Odometry), map: retained(OccupancyGrid), note: retained(Note) },
    start({ outputs, clock }) {
      const scan = { stamp: 12.25, angleMin: -1, angleStep: 0.5, rangeMax: 9, ranges: [1, 2.5, Infinity], sensorPose: { x: 0.25 } };
      clock.every(0.05, () => outputs.scan.send(scan));
      outputs.odometry.send({ stamp: 1, pose: { x: 1, y: 2, theta: Math.PI / 3 } });
      outputs.map.send({ stamp: 1, resolution: 0.5, origin: { x: 0, y: 0, theta: 0 }, width: 2, height: 2, cells: [0, 100, -1, 0] });
      outputs.note.send({ text: "hello" });
    },
  });`;

Deno.test("Foxglove's own client subscribes, and decodes a scan, a pose and a grid", async () => {
  await using served = await serve({ actors: { robot: { code: SENSORS } } });
  const address = served.at("foxglove", served.readUrl).href.replace("http", "ws");
  const ws = new WebSocket(address, [foxglove.FoxgloveClient.SUPPORTED_SUBPROTOCOL]);
  const client = new foxglove.FoxgloveClient({ ws }), channels = new Map(), heard = {};
  client.on("advertise", (all) => all.forEach((channel) => channels.set(client.subscribe(channel.id), channel)));
  client.on("message", ({ subscriptionId, data }) => {
    const { topic, schemaName, schema, encoding } = channels.get(subscriptionId);
    heard[topic] = {
      schemaName,
      encoding,
      schema: JSON.parse(schema),
      message: JSON.parse(new TextDecoder().decode(data)),
    };
  });
  await until(() => Object.keys(heard).length === 5);
  await new Promise((resolve) => (client.on("close", resolve), client.close()));

  for (const { schema, message, encoding } of Object.values(heard)) {
    assert.deepEqual([encoding, Object.keys(message).sort()], ["json", Object.keys(schema.properties).sort()]);
  }
  assert.equal(heard["/robot/scan"].schemaName, "foxglove.LaserScan");
  assert.deepEqual(heard["/robot/scan"].message, {
    timestamp: { sec: 12, nsec: 250_000_000 },
    frame_id: "base_link",
    pose: { position: { x: 0.25, y: 0, z: 0 }, orientation: { x: 0, y: 0, z: 0, w: 1 } },
    start_angle: -1,
    end_angle: 0,
    ranges: [1, 2.5, Infinity],
    intensities: [],
  });
  assert.ok(Math.abs(heard["/robot/odometry"].message.pose.orientation.z - 0.5) < 1e-12);
  assert.deepEqual([...Uint8Array.fromBase64(heard["/robot/map"].message.data)], [0, 100, 255, 0]);
  assert.deepEqual(heard["/robot/note"].message, { text: "hello" });
});

Deno.test("where odometry is fused, that alone places the robot among Foxglove's frames, until it falls silent", () => {
  const { convert } = FOXGLOVE_CHANNELS["robot/Odometry"].find(({ suffix }) => suffix === "/tf");
  const places = (from, time) =>
    convert({ stamp: time, pose: { x: 0, y: 0, theta: 0 }, fused: from === "fusion" }, time, from) !== undefined;
  const heard = [["wheels", 0], ["camera", 0], ["fusion", 0.1], ["wheels", 0.2], ["fusion", 0.3], ["wheels", 5]];
  assert.deepEqual(heard.map((message) => places(...message)), [true, false, true, false, true, true]);
});
