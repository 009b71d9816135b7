import { join } from "node:path";
import process from "node:process";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { startSystem } from "shinar";
import { Fusion } from "../../actors/fusion/fusion.ts";
import { shinar } from "../support/cli.ts";
import { fixAt } from "../support/fusion.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { row } from "./table.ts";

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

/** The share of a core that a process takes while it plays a log on the real clock, once it is warm. */
async function load(file, others) {
  const actors = { log: { type: "HAD_Log_Player", params: { file } }, ...others };
  const catalog = JSON.parse(Deno.readTextFileSync(join(ROOT, "catalog.json")));
  for (const entry of Object.values(catalog)) entry.module = join(ROOT, entry.module);
  await using _system = await startSystem({ actors }, { catalog, observer: { log() {} } });
  const sleep = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));
  await sleep(25);
  const before = process.cpuUsage();
  await sleep(20);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 20e6;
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
  const inputs = { odometry: "log.odometry", imu: "log.imu", fix: "log.fix" };
  const alone = await load(short, {}), fused = await load(short, { fusion: { type: "BS_Fusion", inputs } });
  return [
    row("fusing a 200 Hz IMU, odometry and GPS", { ours: 100 * (fused - alone), unit: "% of a core", most: 3 }),
    row("the fusion's growth in a day", { ours: growth(), unit: "MB", most: 0.5 }),
    row("fusing 10 min of log / 1 min", { ours: await seconds(long), peer: await seconds(short), unit: "s", most: 11 }),
  ];
}
