/** Runs the benchmarks, or those that are named, and prints each figure beside its target. Run it on an idle machine. */
import { watching } from "./console.ts";
import { decoding } from "./decoding.ts";
import { depth } from "./depth.ts";
import { footprint } from "./footprint.ts";
import { fusion } from "./fusion.ts";
import { hardware } from "./hardware.ts";
import { images } from "./images.ts";
import { lidars } from "./lidars.ts";
import { mapping } from "./mapping.ts";
import { messaging } from "./messaging.ts";
import { navigation } from "./navigation.ts";
import { network } from "./network.ts";
import { python } from "./python.ts";
import { recording } from "./recording.ts";
import { recovery } from "./recovery.ts";
import { research } from "./research.ts";
import { ros } from "./ros.ts";
import { safety } from "./safety.ts";
import { smallBoard, turtleBotHour } from "./small_board.ts";
import { longStereo, spatial } from "./spatial.ts";
import { printTable } from "./table.ts";

const BENCHMARKS = {
  messaging,
  python,
  console: watching,
  footprint,
  "small-board": smallBoard,
  recovery,
  mapping,
  fusion,
  navigation,
  safety,
  decoding,
  recording,
  network,
  ros,
  hardware,
  lidars,
  images,
  depth,
  research,
  spatial,
  "long-stereo": longStereo,
};

/** These run only when they are named. */
const HOURS = { "turtlebot-hour": turtleBotHour };

const ALL = { ...BENCHMARKS, ...HOURS }, rows = [];
for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(BENCHMARKS)) {
  if (!(name in ALL)) throw new Error(`Choose from: ${Object.keys(ALL).join(", ")}`);
  console.error(`Measuring ${name}...`);
  rows.push(...await ALL[name]());
}
printTable(rows);
Deno.exit(rows.every((row) => row.met) ? 0 : 1);
