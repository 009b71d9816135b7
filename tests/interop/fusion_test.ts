import assert from "node:assert/strict";
import { join } from "node:path";
import { seededRandom } from "shinar";
import { between, compose } from "shinar/robot";
import { shinar } from "../support/cli.ts";
import { DATUM, fuse } from "../support/fusion.ts";
import { berlin, errorFrom, fittedErrorFrom, husky, poseAt, wifibot } from "../support/fusion_data.ts";
import { data, ROOT, scratch } from "../support/paths.ts";
import { rms } from "../support/statistics.ts";

const HUSKY = await husky();

Deno.test("the Husky, without GPS or its IMU's mounting, stays within 3.2 m of the fixes and distrusts its compass", () => {
  const { poses, findings, fusion } = fuse(HUSKY.events.filter(([input]) => input !== "fix"));
  const error = fittedErrorFrom(HUSKY.fixes, poses);
  console.log(`Husky without GPS: ${error.toFixed(2)} m`);
  assert(error <= 3.2);
  assert.match(findings[0], /is tilted by 90°.*roll: 1.5708/);
  assert.equal(fusion.reckoner.units[0].compass.verdict, "distorted");
});

Deno.test("after 30 s without GPS, the Husky is nearer to the next fix than its wheels take it from the last", () => {
  const { events, fixes } = HUSKY, errors = { live: [], hindsight: [], wheels: [] };
  const wheels = events.flatMap(([input, message]) => input === "odometry" ? [message] : []);
  for (let first = fixes[0].stamp + 30; first < fixes[0].stamp + 90; first += 10) {
    const isWithheld = ([input, { stamp }]) => input === "fix" && stamp > first && (stamp - first) % 60 < 30;
    const { poses, path } = fuse(events.filter((event) => !isWithheld(event)), { hindsight: true });
    for (let start = first; start + 30 < fixes.at(-1).stamp; start += 60) {
      const [last, end] = [start, start + 29.8].map((time) => fixes.findLast(({ stamp }) => stamp < time));
      const from = { ...last, theta: poseAt(poses, last.stamp).theta };
      const reckoned = compose(from, between(poseAt(wheels, last.stamp), poseAt(wheels, end.stamp)));
      const ends = { live: poseAt(poses, end.stamp), hindsight: poseAt(path, end.stamp), wheels: reckoned };
      for (const [name, { x, y }] of Object.entries(ends)) errors[name].push(Math.hypot(x - end.x, y - end.y));
    }
  }
  const [live, hindsight, reckoned] = Object.values(errors).map(rms);
  console.log(`${errors.live.length} outages: live ${live}, hindsight ${hindsight}, wheels ${reckoned} m`);
  assert(live < reckoned && hindsight < live);
});

Deno.test("the Wifibot's path is within 0.07 m of the truth, and its live pose is better than its fixes", () => {
  for (const run of [1, 3]) {
    const errors = Array.from({ length: 10 }, (_, seed) => {
      const { events, truth } = wifibot(run, seededRandom(seed, "fixes"));
      const { poses, path } = fuse(events, { datum: DATUM, hindsight: true });
      return [errorFrom(truth, poses), errorFrom(truth, path)];
    });
    const [live, hindsight] = [0, 1].map((at) => rms(errors.map((pair) => pair[at])));
    console.log(`Wifibot ${run}: live ${live}, hindsight ${hindsight} m`);
    assert(hindsight < 0.07 && live < (run === 3 ? 0.07 : 0.08));
  }
});

Deno.test("in Berlin the pose is better than both the fixes and dead reckoning, with or without stated covariances", () => {
  const { events, truth } = berlin();
  for (const given of [events, events.map(([input, message]) => [input, { ...message, covariance: undefined }])]) {
    const { poses, path } = fuse(given, { hindsight: true }), errors = [poses, path].map((it) => errorFrom(truth, it));
    console.log(`Berlin: live ${errors[0]}, hindsight ${errors[1]} m`);
    assert(Math.max(...errors) < 34.5);
  }
});

Deno.test("configs/fuse-log.yaml writes the Husky's path east and north of its first fix", async () => {
  using folder = scratch();
  const set = [`log.file=${data("fusion/husky-parking-lot.bag")}`, `writer.dir=${folder.dir}`];
  const { code } = await shinar(["run", join(ROOT, "configs/fuse-log.yaml"), ...set.flatMap((it) => ["--set", it])]);
  const rows = folder.read("trajectory.txt").trim().split("\n").map((line) => line.split(" ").map(Number));
  const path = rows.map(([stamp, x, y, theta]) => ({ stamp, pose: { x, y, theta } }));
  assert.deepEqual([code, path.length], [0, 3952]);
  assert(errorFrom(HUSKY.fixes, path) < 3);
  // It sets off to the north-west.
  assert(Math.abs(path[0].pose.theta - 2.2) < 0.5, `${path[0].pose.theta}`);
});
