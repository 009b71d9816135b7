import assert from "node:assert/strict";
import { wrapAngle } from "shinar/robot";
import { parse } from "yaml";
import { calibrateLog } from "../../actors/calibration/calibrate_log.ts";
import { formatCalibration } from "../../actors/calibration/report.ts";
import { cheapDrive, TOUR } from "../support/cheap_robot.ts";
import { shinar } from "../support/cli.ts";
import { box } from "../support/grids.ts";
import { jsonLines } from "../support/logs.ts";
import { assertNear } from "../support/near.ts";
import { scratch } from "../support/paths.ts";

async function calibrate(options) {
  using folder = scratch({ log: jsonLines(cheapDrive(options).messages) });
  return formatCalibration(await calibrateLog({ file: folder.path("log"), channels: {} }));
}

Deno.test("a mounting is found within 2 cm and 1°, and the wheels within 0.5%", async () => {
  const robots = [
    { mount: { x: 0.12, y: -0.05, yaw: 0.03 }, wheels: [1.03, 0.96] },
    { mount: { x: -0.2, y: 0.1, yaw: 2.5 }, wheels: [0.95, 1.08], sweep: -1, claimed: 1, clock: 40, seed: 2 },
    {
      mount: { x: 0.05, y: 0, yaw: -1.5, roll: Math.PI },
      wheels: [1, 1],
      sweep: 0.75,
      view: 4.71,
      rate: 10,
      clock: -0.2,
    },
  ];
  for (const robot of robots) {
    const text = await calibrate({ ...robot, stated: {} }),
      { pose, clock_offset, wheel_scale, track_scale } = parse(text) ?? {};
    const { mount: { x, y, yaw, roll = 0 }, wheels: [distance, turn], clock = 0 } = robot;
    assert(
      pose && Math.hypot(pose.x - x, pose.y - y) < 0.02 && Math.abs(wrapAngle(pose.yaw - yaw)) < Math.PI / 180,
      text,
    );
    assertNear([pose.roll ?? 0, clock_offset], [roll, -clock], 0.01);
    assertNear([wheel_scale * distance, track_scale * distance / turn], [1, 1], 0.005);
  }
});

Deno.test("what a plain drive cannot tell is left out, and said", async () => {
  const straight = await calibrate({ legs: [[8, 0.5, 0]] });
  assert.deepEqual(Object.keys(parse(straight)).filter((key) => key !== "clock_offset"), ["pose", "wheel_scale"]);
  assert.match(straight, /too plain to tell where the laser is[^]*too plain to tell the track/);
  assert.match(
    await calibrate({ walls: box(-50, -1, 50, 1), legs: [[8, 0.5, 0]] }),
    /too plain to tell the wheels' scale/,
  );
  await assert.rejects(calibrate({ legs: [[3, 0, 0]] }), /too plain to tell/);
});

Deno.test("a refusal names the damage or the choice of channel that may be its cause", async () => {
  const { messages } = cheapDrive({ legs: [[2, 0.5, 0]] }), log = jsonLines(messages);
  const other = cheapDrive({ legs: [[15, 0.2, 0.4]] }).messages.filter(([kind]) => kind === "odometry");
  const mixed = [...cheapDrive().messages.filter(([kind]) => kind === "scan"), ...other];
  const refusals = [
    [log.replace(/"stamp":([\d.]+)/g, '"stamp":"$1"'), /holds no scan.\n.*line 1: "message.stamp" is wrong/],
    [log.replace('"odometry"', '"once"'), /"once", and not "odometry". The option --odometry picks another/],
    [jsonLines(mixed.sort(([, a], [, b]) => a.stamp - b.stamp)), /too plain to tell|agree with its scans/],
  ];
  for (const [text, cause] of refusals) {
    using folder = scratch({ log: text });
    await assert.rejects(calibrateLog({ file: folder.path("log"), channels: {} }), cause);
  }
});

Deno.test("the command prints parameters by which the log's player mends the log", async () => {
  const { messages } = cheapDrive({ mount: { x: 0.2, yaw: 1 }, stated: {}, wheels: [1.1, 0.9], clock: 5, legs: TOUR });
  using folder = scratch({ log: jsonLines(messages) });
  const { code, stdout, stderr } = await shinar(["calibrate", folder.path("log")]);
  assert.equal(code, 0, stderr);
  const [{ testActor }, { default: Player }] = await Promise.all([
    import("shinar/testing"),
    import("../../actors/log_player/actor.ts"),
  ]);
  await using player = await testActor(Player, { params: { file: folder.path("log"), rate: "max", ...parse(stdout) } });
  await player.advance(1);
  const ideal = cheapDrive({ wheels: [1, 1] }).messages,
    last = (kind) => ideal.findLast(([input]) => input === kind)[1];
  assertNear(player.sent.odometry.at(-1).pose, last("odometry").pose, 0.05);
  assertNear(player.sent.scan.at(-1), { stamp: last("scan").stamp, sensorPose: { x: 0.2, y: 0, yaw: 1 } }, 0.02);
});
