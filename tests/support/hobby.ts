/** Maps the logs of hobby robots in this process, and knows the true walls of their rooms. @module */
import { testActor } from "shinar/testing";
import Slam from "../../actors/slam/actor.ts";
import { box } from "./grids.ts";
import { played } from "./logs.ts";

/** The scans and odometry of a log, as `[input, message]` in the order in which they are played. */
export async function messagesOf(file) {
  const records = await played({ file, require: ["scan"], skip: ["image", "depth", "cloud"] });
  return records.filter(([kind]) => kind === "scan" || kind === "odometry");
}

export const CORRIDOR = box(-2, -1, 42, 1), HALL = box(-2, -2, 18, 14);

export const FLAT = [
  ...[
    [-1.5, -1.5, 10.5, 6.5],
    [1.5, 1.2, 7, 3.8],
    [3, -1.5, 3.6, -1],
    [9.8, 2, 10.5, 3],
    [5, 5.9, 6.5, 6.5],
    [-1.5, 3, -1, 3.5],
    [7.8, -1.1, 8.1, -0.8],
  ].flatMap((corners) => box(...corners)),
  [1, 6.5, 1, 5.7],
];

/** Gives messages to a mapper, and returns its map, its path with the stamps, and all that it said. */
export async function mapMessages(messages, params = {}) {
  await using slam = await testActor(Slam, { params: { journal: false, streams: ["map"], ...params } });
  for (const [input, message] of messages) await slam.send(input, message);
  await slam.call.finish();
  const path = slam.sent.trajectory.at(-1).poses.map(({ stamp, pose }) => ({ stamp, ...pose }));
  return {
    map: slam.sent.map.at(-1),
    path,
    said: slam.logs.map(({ level, message }) => `${level} ${message}`).join("\n"),
  };
}
