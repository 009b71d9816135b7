import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Fusion } from "../../actors/fusion/fusion.ts";
import { shinar } from "../support/cli.ts";
import { fixAt } from "../support/fusion.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { serve } from "../support/console.ts";
import { cpuSeconds } from "../support/processes.ts";
import { sleep } from "../support/wait.ts";
import { median, row } from "./table.ts";

const TYPES = { imu: "robot/Imu", odometry: "robot/Odometry", fix: "robot/GpsFix" };

/** A robot that drives round a circle of 10 m, with odometry at a tenth of the IMU's rate and a fix each second. */
function* circling(seconds, rate) {
  const sensorPose = { x: 0, y: 0, z: 0, yaw: 0, pitch: 0, roll: 0 };
  for (let tick = 0; tick < seconds * rate; tick++) {
    const stamp = tick / rate, theta = stamp / 10, noise = Math.sin(tick * tick);
    const pose = { x: 10 * Math.sin(theta), y: 10 - 10 * Math.cos(theta), theta };
    const angularVelocity = { x: 0, y: 0, z: 0.1 + 0.003 * noise }, linearAcceleration = { x: 0, y: 0.1, z: 9.81 };
    yield ["imu", { stamp, angularVelocity, linearAcceleration, sensor: "", sensorPose }];
    if (tick % 10 === 0) yield ["odometry", { stamp, pose, epoch: 0 }];
    if (tick % rate === 0) yield ["fix", fixAt(stamp, pose.x + noise / 3, pose.y + Math.cos(tick * tick) / 3)];
  }
}

function writeLog(folder, seconds) {
  const lines = circling(seconds, 200).map(([input, message]) => JSON.stringify({ type: TYPES[input], message }));
  return folder.write(`${seconds}.jsonl`, [...lines].join("\n"));
}

/** The share of a core that the fusion's thread takes on the real clock, as `top` shows it, and that of the whole run. */
async function load(file) {
  const inputs = { odometry: "log.odometry", imu: "log.imu", fix: "log.fix" };
  await using served = await serve({
    actors: { log: { type: "HAD_Log_Player", params: { file } }, fusion: { type: "BS_Fusion", inputs } },
  });
  await sleep(25);
  const before = cpuSeconds(served.run.pid);
  await sleep(10);
  const whole = (cpuSeconds(served.run.pid) - before) / 10, { say } = await served.connect(), looks = [];
  while (looks.length < 7) looks.push((await say("top")).find(({ name }) => name === "fusion"));
  const rate = median(looks.map(({ rate }) => rate));
  if (!(rate > 200)) throw new Error(`The fusion handled only ${rate} messages a second.`);
  return { own: median(looks.map(({ cpu }) => cpu)), whole };
}

/** The megabytes by which the heap grows between the second hour and the end of a day. */
function growth() {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc"), fusion = new Fusion({ sources: {} });
  const heap = () => (collect(), Deno.memoryUsage().heapUsed / 1e6);
  const methods = { imu: "hearImu", odometry: "hearOdometry", fix: "hearFix" };
  let early;
  for (const [input, message] of circling(86_400, 20)) {
    fusion[methods[input]](message, input);
    if (message.stamp > 7200) early ??= heap();
  }
  return fusion.sources.size && heap() - early;
}

export async function fusion() {
  using folder = scratch();
  const short = writeLog(folder, 60), long = writeLog(folder, 600);
  const seconds = async (file) => {
    const start = performance.now(), set = ["--set", `log.file=${file}`, "--set", `writer.dir=${folder.dir}`];
    const { code } = await shinar(["run", join(ROOT, "configs/fuse-log.yaml"), ...set]);
    if (code !== 0) throw new Error("The log was not fused.");
    return (performance.now() - start) / 1000;
  };
  const { own, whole } = await load(short), note = `${(100 * whole).toFixed(1)} % with the player and the supervisor`;
  return [
    row("fusing a 200 Hz IMU, odometry and GPS", { ours: 100 * own, unit: "% of a core", most: 3, note }),
    row("the fusion's growth in a day", { ours: growth(), unit: "MB", most: 0.5 }),
    row("fusing 10 min of log / 1 min", { ours: await seconds(long), peer: await seconds(short), unit: "s", most: 11 }),
  ];
}
