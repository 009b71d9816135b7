import { fileURLToPath } from "node:url";
import { startSystem } from "shinar";
import { memoryOf } from "../support/processes.ts";
import { pythonActor } from "../support/python.ts";
import { sleep } from "../support/wait.ts";
import { roundTripRows } from "./messaging.ts";
import { row } from "./table.ts";

const PONG = pythonActor(fileURLToPath(new URL("./actors/pong.py", import.meta.url)));

async function memoryRow() {
  await using system = await startSystem({ actors: { pong: PONG } }, { feed: ["pong.ping"], observer: { log() {} } });
  for (let count = 0; count < 1000; count++) await system.send("pong.ping", { bytes: new Uint8Array(4400) });
  await sleep(1);
  return row("a Python actor's resident memory", {
    ours: memoryOf(system.actors()[0].pid) / 1e6,
    unit: "MB",
    most: 40,
  });
}

export async function python() {
  return [
    (await roundTripRows("round trip to Python, 64 B", { bytes: 64, pong: PONG, most: 2 }))[0],
    (await roundTripRows("round trip to Python, 1 MiB", { bytes: 2 ** 20, pong: PONG, most: 1 }))[0],
    await memoryRow(),
  ];
}
