import { fileURLToPath } from "node:url";
import { startSystem } from "shinar";
import { cycloneRoundTrip, cycloneStream } from "./peers/cyclone.ts";
import { median, quantile, row } from "./table.ts";

const SECONDS = 4;
const SIZES = { "64 B": 64, "4.4 kB": 4400, "1 MiB": 2 ** 20 };

const actor = (name, keys) => ({
  type: fileURLToPath(new URL(`./actors/${name}.ts`, import.meta.url)),
  isolation: "worker",
  restart: "temporary",
  critical: true,
  ...keys,
});

async function figuresOf(output, actors) {
  let figures;
  const observer = { log: ({ level, message }) => level === "error" && console.error(message) };
  const system = await startSystem({ actors }, {
    observer,
    subscribe: { [output]: ({ values }) => figures = [...values] },
  });
  if ((await system.ended).code !== 0) throw new Error("The benchmark's actors failed");
  return figures;
}

/** The median, and the 99th percentile. */
export async function roundTripRows(name, { bytes, isolation = "worker", pong, rate, most }) {
  const peer = await cycloneRoundTrip(bytes, SECONDS, rate);
  const times = await figuresOf("ping.figures", {
    pong: actor("pong", { isolation: pong ? "process" : isolation, ...pong, inputs: { ping: "ping.ping" } }),
    ping: actor("ping", { params: { bytes, seconds: SECONDS, rate }, inputs: { pong: "pong.pong" }, ends_run: true }),
  });
  return [
    row(`${name} / Cyclone`, { ours: median(times), peer: peer.median, unit: "µs", most }),
    row("  its 99th percentile", { ours: quantile(times, 0.99), peer: peer.p99, unit: "µs", most: 1 }),
  ];
}

export async function messaging() {
  const rows = [];
  for (const [size, bytes] of Object.entries(SIZES)) {
    rows.push(...await roundTripRows(`round trip, ${size}`, { bytes, most: 0.25 }));
  }
  rows.push(...await roundTripRows("round trip, 64 B at 100 Hz", { bytes: 64, rate: 100, most: 0.8 }));
  for (const [size, bytes] of Object.entries(SIZES)) {
    const most = size === "1 MiB" ? 0.25 : 1;
    rows.push(...await roundTripRows(`round trip to a child, ${size}`, { bytes, isolation: "process", most }));
  }
  const peer = await cycloneStream(SECONDS);
  const rates = await figuresOf("drain.figures", {
    drain: actor("drain", {
      params: { seconds: SECONDS },
      inputs: { small: { from: "flood.small", size: 4096, overflow: "wait" } },
      ends_run: true,
    }),
    flood: actor("flood"),
  });
  return [
    ...rows,
    row("stream of 32 B / Cyclone", { ours: median(rates) / 1e6, peer: peer / 1e6, unit: "M/s", least: 2 }),
  ];
}
