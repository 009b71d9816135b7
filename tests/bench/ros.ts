/** The bridge beside Cyclone DDS. In both cases Cyclone sends, and something passes each sample back. @module */
import { cdr, i32, namespace, u32, u8 } from "../support/dds.ts";
import { throughLoss } from "../support/dds_loss.ts";
import { scratch } from "../support/paths.ts";
import { cpuSeconds } from "../support/processes.ts";
import { sleep } from "../support/wait.ts";
import { median, row } from "./table.ts";

const SECONDS = 2, FRAMES = 150, IDLE_SECONDS = 10;
const SIZES = [["64 B", 64, 2], ["4.4 kB", 4400, 2], ["1 MiB", 2 ** 20, 5]];
const BLOB = "bench/msg/Blob", IMAGE = "sensor_msgs/msg/Image";

const FILES = {
  "bench/msg/Blob.msg": "uint8[] data",
  "echo.yaml": `
actors:
  ros:
    type: ROS2_Bridge
    params:
      interfaces: [bench]
      subscribe: { blob: { topic: /ping, type: ${BLOB} }, image: { topic: /image, type: ${IMAGE} } }
      publish: { blob: { topic: /pong, type: ${BLOB} }, image: { topic: /image_back, type: ${IMAGE} } }
    inputs: { blob: ros.blob, image: ros.image }
`,
};

/** The median microseconds of a round trip of each size, and the peer that measured them. */
async function roundTrips(net) {
  const peer = await net.peer("cyclone"), times = [];
  peer.open("pub", "rt/ping", BLOB);
  peer.open("sub", "rt/pong", BLOB);
  await Promise.all([peer.matched("pub", "rt/ping"), peer.matched("sub", "rt/pong")]);
  for (const bytes of [64, ...SIZES.map(([, bytes]) => bytes)]) {
    peer.tell("ping", "rt/pong", "rt/ping", bytes, SECONDS);
    times.push(median(await peer.next("trips")));
  }
  return { peer, times: times.slice(1) };
}

async function cyclone() {
  await using net = await namespace();
  const echo = await net.peer("cyclone");
  echo.open("pub", "rt/pong", BLOB);
  echo.tell("echo", "rt/ping", "rt/pong");
  echo.open("sub", "rt/ping", BLOB);
  return (await roundTrips(net)).times;
}

async function lostFrames(peer) {
  const pixels = new Uint8Array(640 * 480 * 3);
  const frame = cdr(
    i32(1),
    u32(0),
    "base_link",
    u32(480),
    u32(640),
    "rgb8",
    u8(0),
    u32(3 * 640),
    u32(pixels.length),
    pixels,
  );
  peer.open("pub", "rt/image", IMAGE, { depth: 5 });
  peer.open("sub", "rt/image_back", IMAGE);
  await Promise.all([peer.matched("pub", "rt/image"), peer.matched("sub", "rt/image_back")]);
  await sleep(0.5);
  peer.tell("stream", "rt/image_back", frame.toHex(), "rt/image", FRAMES, 30);
  return FRAMES - (await peer.next("trips"))[0];
}

export async function ros() {
  const peerTimes = await cyclone(), stalls = [];
  for (const vendor of ["cyclone", "fast_dds"]) {
    const { slowest } = await throughLoss(vendor, 200);
    stalls.push(row(`slowest round trip to ${vendor}, 10% lost`, { ours: slowest, unit: "s", most: 1 }));
  }
  using folder = scratch(FILES);
  await using net = await namespace();
  const bridge = net.shinar(["run", folder.path("echo.yaml"), "--no-console"]), { peer, times } = await roundTrips(net);
  const lost = await lostFrames(peer), other = await net.peer("fast_dds");
  other.open("pub", "rt/ping", BLOB);
  await other.matched("pub", "rt/ping");
  // V8 goes on compiling and collecting for a while after the load.
  await sleep(45);
  const before = cpuSeconds(bridge.pid);
  await sleep(IDLE_SECONDS);
  const idle = 100 * (cpuSeconds(bridge.pid) - before) / IDLE_SECONDS;
  return [
    ...SIZES.map(([size, , most], index) =>
      row(`ROS 2 round trip, ${size} / Cyclone`, { ours: times[index], peer: peerTimes[index], unit: "µs", most })
    ),
    ...stalls,
    row(`VGA frames lost of ${FRAMES}, at 30 Hz`, { ours: lost, unit: "", most: 0 }),
    row("idle bridge with two peers, whole process", { ours: idle, unit: "% of a core", most: 1 }),
  ];
}
