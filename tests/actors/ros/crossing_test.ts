/** What happens to a message between ROS and a port, on a simulated network. @module */
import assert from "node:assert/strict";
import { Georeference } from "shinar/robot";
import { RosNode } from "../../../actors/ros/graph/node.ts";
import { Inbound } from "../../../actors/ros/inbound.ts";
import { layerPublisher } from "../../../actors/ros/map_layers.ts";
import { Outbound } from "../../../actors/ros/outbound.ts";
import { BridgeParams } from "../../../actors/ros/params.ts";
import { planOf } from "../../../actors/ros/ports.ts";
import { Report } from "../../../actors/ros/report.ts";
import { SensorFrames } from "../../../actors/ros/sensor_frames.ts";
import { cdr, f32, f64, i32, u32 } from "../../support/dds.ts";
import { assertNear } from "../../support/near.ts";
import { simulatedNetwork } from "../../support/rtps_network.ts";
import { sleep } from "../../support/wait.ts";

const QOS = { reliable: true, durable: false }, EPOCH = 1000;

function bridge(given, moving = {}) {
  const net = simulatedNetwork(), params = BridgeParams.parse({ distro: "jazzy", ...given }), plan = planOf(params);
  const [node, other] = [0, 1].map(() => new RosNode({ participant: net.join() }, plan.types));
  const timers = new Set(), warnings = [], received = [], windows = [];
  const timer = (period) => (seconds, run) => {
    const entry = { at: net.now + seconds, period: period && seconds, run, cancel: () => timers.delete(entry) };
    timers.add(entry);
    return entry;
  };
  const clock = { now: () => EPOCH + net.now, after: timer(false), every: timer(true) };
  clock.sleep = (seconds) => new Promise((resolve) => clock.after(seconds, resolve));
  const log = { warn: (text) => warnings.push(text) }, viz = { backend: "browser", window: (it) => windows.push(it) };
  const report = new Report(node, { name: "ros", log, viz, signal: new AbortController().signal });
  const outbound = new Outbound({ node, report, clock, names: params.frames, moving, checkpoint() {} });
  for (const [key, crossing] of Object.entries(plan.publish)) outbound.add(key, params.publish[key], crossing);
  for (const [key, crossing] of Object.entries(plan.subscribe)) {
    const context = { node, report, clock, log, frames: () => new SensorFrames(node, report) };
    new Inbound(context, params.subscribe[key], crossing, { send: (message) => received.push(message) }, true);
  }
  return {
    other,
    warnings,
    publishLayers: layerPublisher("/layers", outbound, plan.types),
    received,
    shown: () => (report.refresh(), windows.at(-1).widgets.map(({ label, value }) => `${label}: ${value}`)),
    writer: (topic, type, qos = QOS) => other.createWriter(`rt${topic}`, plan.types.get(type), qos),
    async pass(seconds) {
      for (let step = 0; step < seconds / 0.1; step++) {
        net.pass(0.1);
        for (const entry of [...timers].filter(({ at }) => at <= net.now + 1e-6)) {
          entry.period ? entry.at += entry.period : entry.cancel();
          entry.run();
        }
        await sleep(0);
      }
    },
  };
}

const SCAN = { subscribe: { scan: { topic: "/scan", type: "sensor_msgs/msg/LaserScan" } } };
const scanAt = (second) => ({
  payload: cdr(i32(second), u32(0), "laser", ...[0, 0, 1, 0, 0, 0.1, 9].map(f32), u32(1), f32(2), u32(0)),
});
const twist = (x) => [x, 0, 0, 0, 0, 0.5].map(f64);

Deno.test("scans wait for the transform that says where their laser is, and keep their order", async () => {
  const ros = bridge(SCAN), scans = ros.writer("/scan", "sensor_msgs/msg/LaserScan");
  const fixed = ros.writer("/tf_static", "tf2_msgs/msg/TFMessage", { reliable: true, durable: true });
  await ros.pass(0.5);
  for (const second of [1, 2]) scans.write(scanAt(second));
  await ros.pass(2);
  assert.equal(ros.received.length, 0);
  fixed.write({ payload: cdr(u32(1), i32(0), u32(0), "base_link", "laser", ...[0.2, 0, 0.1, 0, 0, 1, 1].map(f64)) });
  await ros.pass(0.3);
  assert.deepEqual([ros.received.map(({ stamp }) => stamp), ros.warnings], [[1, 2], []]);
  const { x, z, yaw } = ros.received[0].sensorPose;
  assertNear([x, z, yaw], [0.2, 0.1, Math.PI / 2], 1e-9);
});

Deno.test("with no transforms a laser is at the centre, and the console counts what crossed and what was damaged", async () => {
  const ros = bridge(SCAN), scans = ros.writer("/scan", "sensor_msgs/msg/LaserScan");
  ros.other.roster.list("/", "lidar");
  await ros.pass(0.5);
  scans.write(scanAt(1));
  scans.write({ payload: scanAt(2).payload.slice(0, 30) });
  await ros.pass(1);
  assert.deepEqual(ros.received.map(({ sensorPose }) => sensorPose.x), [0]);
  assert.match(ros.warnings.join("\n"), /No transform leads to "laser".*\nDropped a message on \/scan/);
  assert.deepEqual(ros.shown().slice(1, 3), [
    "from /tf: nobody publishes it; 0 crossed",
    "from /scan: /lidar; 1 crossed, 1 failed",
  ]);
});

Deno.test("a velocity from ROS is taken in either type, unless it is stale or not a number", async () => {
  const ros = bridge({ subscribe: { velocity: { topic: "/cmd_vel", type: "geometry_msgs/msg/Twist" } } });
  const plain = ros.writer("/cmd_vel", "geometry_msgs/msg/Twist"),
    stamped = ros.writer("/cmd_vel", "geometry_msgs/msg/TwistStamped");
  await ros.pass(1);
  for (const speed of [NaN, 0.1]) plain.write({ payload: cdr(...twist(speed)) });
  for (const [second, speed] of [[EPOCH - 1, 0.2], [EPOCH + 1, 0.3], [EPOCH + 60, 0.4], [0, 0.5]]) {
    stamped.write({ payload: cdr(i32(second), u32(0), "", ...twist(speed)) });
  }
  await ros.pass(0.2);
  assert.deepEqual(ros.received.map(({ linear }) => linear), [0.1, 0.3, 0.4, 0.5]);
  assert(ros.received.every(({ issuedAt, angular }) => Math.abs(issuedAt - EPOCH - 1) < 0.05 && angular === 0.5));
});

Deno.test("a bridge that crashed while the base moved stops it as soon as it has found it again", async () => {
  for (const moving of [true, false]) {
    const type = "geometry_msgs/msg/Twist", heard = new Set();
    const ros = bridge({ publish: { velocity: { topic: "/cmd_vel", type } } }, { velocity: moving });
    await ros.pass(1);
    ros.other.createReader("rt/cmd_vel", ros.other.types.get(type), QOS, ({ payload }) => heard.add(payload.toHex()));
    await ros.pass(1);
    assert.deepEqual([...heard], moving ? [cdr(new Uint8Array(48)).toHex()] : []);
  }
});

Deno.test("a subscriber that comes after another map was loaded gets nothing of the one before", async () => {
  const { publishLayers, other, pass, warnings } = bridge({});
  const grid = {
    stamp: 0,
    resolution: 1,
    origin: { x: 0, y: 0, theta: 0 },
    width: 2,
    height: 1,
    cells: Int8Array.of(0, 100),
  };
  const cloud = { stamp: 0, points: Float32Array.of(1, 2, 3) };
  const georeference = Georeference.schema.parse({ latitude: 36.8, longitude: -2.4 });
  const late = async (topic, name) => {
    const type = other.types.get(name), heard = [];
    other.createReader(
      `rt/layers/${topic}`,
      type,
      { ...QOS, durable: true },
      ({ payload }) => heard.push(payload.slice()),
    );
    await pass(1);
    return type.decode(heard[0]);
  };
  const look = async () => [
    (await late("floor_gridmap", "nav_msgs/msg/OccupancyGrid")).data.length,
    (await late("trees_points", "sensor_msgs/msg/PointCloud2")).width,
    (await late("trees", "mrpt_msgs/msg/GenericObject")).data.length > 0,
    (await late("geo_ref_metadata", "mrpt_nav_interfaces/msg/GeoreferencingMetadata")).valid,
    // As mp2p_icp streams it: its name as a string, the version 0, and whether there is one.
    [...(await late("geo_ref", "mrpt_msgs/msg/GenericObject")).data.subarray(
      4 + "mp2p_icp::Georeferencing".length,
      30,
    )],
  ];
  publishLayers({ layers: [{ name: "floor", grid }, { name: "trees", cloud }], georeference });
  assert.deepEqual(await look(), [2, 1, true, true, [0, 1]]);
  publishLayers({ layers: [{ name: "other", grid }] });
  assert.deepEqual([await look(), warnings], [[0, 0, false, false, [0, 0]], []]);
});
