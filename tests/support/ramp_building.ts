/** A corridor of 200 m round a block, with pillars along its walls and a ramp that rises by a metre, and what sensors see of it. */
import { seededRandom } from "shinar";
import { pinhole } from "../../actors/lib/camera/lens.ts";
import { arc, compose } from "../../actors/lib/geometry/pose.ts";
import {
  betweenRigid,
  composeRigid,
  flatten,
  matrixOf,
  placePoints,
  rigidFromAngles,
} from "../../actors/lib/geometry/rigid.ts";
import { plus, rotationOf, scaled, unrotate, UP } from "../../actors/lib/geometry/rotation.ts";
import { ShapeWorld } from "../../actors/lib/simulation/shape_world.ts";
import { Furniture } from "../../actors/simulator/furniture.ts";
import { LidarModel, LidarSimulator } from "../../actors/simulator/lidar.ts";
import { Terrain } from "../../actors/simulator/terrain.ts";
import { beginSurvey } from "../../actors/slam/spatial/atlas.ts";
import { SpatialEngine } from "../../actors/slam/spatial/engine.ts";
import { SpatialSettings } from "../../actors/slam/spatial/settings.ts";

const RADIUS = 2, SIDES = [57, 37, 57, 37], CEILING = 3.5, ZERO = { x: 0, y: 0, z: 0, yaw: 0, pitch: 0, roll: 0 };

export const LOOP = 188 + 2 * Math.PI * RADIUS;

/** The middle of the corridor, so many metres from the start. */
function middleAt(metres) {
  let pose = { x: 0, y: 0, theta: 0 }, left = (metres % LOOP + LOOP) % LOOP;
  for (const [length, turn] of SIDES.flatMap((side) => [[side, 0], [RADIUS * Math.PI / 2, Math.PI / 2]])) {
    const share = Math.min(1, left / length);
    pose = compose(pose, arc(share * length, share * turn));
    left -= share * length;
  }
  return pose;
}

const pick = seededRandom(1, "pillars"),
  box = (x, y, width, height, theta = 0) => ({ shape: "box", x, y, width, height, theta });
const walls = new ShapeWorld([
  box(28.5, 20.5, 66, 46),
  box(28.5, 20.5, 56, 36),
  ...Array.from({ length: 64 }, (_, at) => {
    const { x, y, theta } = compose(middleAt((at + pick()) * LOOP / 64), { x: 0, y: at % 2 ? 2.3 : -2.3, theta: 0 });
    return box(x, y, 0.5 + pick(), 0.8 + pick(), theta + pick() - 0.5);
  }),
]);
const terrain = new Terrain(
  [[50, 0, 40, 1], [40, 1, 25, 1], [25, 1, 15, 0]].map(([a, low, b, high]) => ({
    from: [a, 41, low],
    to: [b, 41, high],
    width: 5,
  })),
);

/** The true pose at each time of a robot that starts `start` metres along, already at speed, and weaves. */
export function route({ start = 5, speed = 2, weave = 0.3 } = {}) {
  return (time) => {
    const along = start + speed * time, phase = along * 24 * Math.PI / LOOP;
    return terrain.rest(
      compose(middleAt(along), { x: 0, y: weave * Math.sin(phase), theta: 0.37 * weave * Math.cos(phase) }),
    );
  };
}

/** The readings of a 16-ring lidar at 10 Hz. */
export function* lidarDrive(poseAt, seconds, seed = 1) {
  const world = { walls, furniture: new Furniture([]), terrain };
  const lidar = new LidarSimulator(LidarModel.parse({ ceiling: CEILING }), world, seededRandom(seed, "lidar"));
  for (let frame = 0; frame <= 10 * seconds; frame++) {
    yield { input: "cloud", message: lidar.scan(poseAt(frame / 10), frame / 10) };
  }
}

/** The clouds of a drive as a lidar that turns once in 0.1 s measures them, with the stamp `before` seconds into that. */
export function* swept(readings, poseAt, before = 0) {
  for (const { input, message } of readings) {
    const { stamp, sensorPose } = message, lidarAt = (time) => composeRigid(poseAt(time), rigidFromAngles(sensorPose));
    const points = message.points.slice(), times = new Float32Array(points.length / 3), moves = [];
    for (let point = 0; point < times.length; point++) {
      const seen = points.subarray(3 * point, 3 * point + 3);
      const step = Math.round(50 * (1 - Math.atan2(seen[1], seen[0]) / Math.PI)), time = step / 1000 - before;
      seen.set(placePoints(moves[step] ??= betweenRigid(lidarAt(stamp + time), lidarAt(stamp)), seen));
      times[point] = time;
    }
    yield { input, message: { ...message, points, times } };
  }
}

const NOISE = Float32Array.from({ length: 512 * 512 }, seededRandom(1, "paint"));

function mottle(u, v) {
  const i = Math.floor(u), j = Math.floor(v), s = u - i, t = v - j, a = s * s * (3 - 2 * s), b = t * t * (3 - 2 * t);
  const top = (j & 511) << 9, bottom = (j + 1 & 511) << 9, left = i & 511, right = i + 1 & 511;
  return (NOISE[top + left] * (1 - a) + NOISE[top + right] * a) * (1 - b) +
    (NOISE[bottom + left] * (1 - a) + NOISE[bottom + right] * a) * b - 0.5;
}

const LENS = pinhole(320, 200, 1.45), SLOPES = 1200;

function render(robot, sensorPose, stamp, random) {
  const { width, height, fx, fy, cx, cy } = LENS, from = composeRigid(robot, rigidFromAngles(sensorPose));
  const m = matrixOf(from), { theta } = flatten(from), cos = Math.cos(theta), sin = Math.sin(theta);
  // The inverse depth of a wall is linear in a ray's slope to the side, so a table of it serves all rows.
  const nearness = Float64Array.from({ length: SLOPES + 2 }, (_, at) => {
    const slope = 2.4 * at / SLOPES - 1.2;
    return Math.hypot(1, slope) / walls.cast(from, theta + Math.atan(slope), 70);
  });
  const samples = new Uint8ClampedArray(width * height),
    grain = Math.floor(random() * 190_000),
    way = { x: 0.5, y: 0.5, z: 0.5 };
  for (let at = 0; at < samples.length; at++) {
    const left = (cx - at % width) / fx, up = (cy - Math.floor(at / width)) / fy;
    way.x = m[0] + m[1] * left + m[2] * up,
      way.y = m[3] + m[4] * left + m[5] * up,
      way.z = m[6] + m[7] * left + m[8] * up;
    const ahead = cos * way.x + sin * way.y,
      place = ((cos * way.y - sin * way.x) / ahead + 1.2) * SLOPES / 2.4,
      bin = Math.floor(place);
    const toWall = 1 / ahead / (nearness[bin] + (place - bin) * (nearness[bin + 1] - nearness[bin]));
    const depth = Math.min(toWall, way.z > 0 ? (CEILING - from.z) / way.z : terrain.cast(from, way));
    const x = from.x + depth * way.x, y = from.y + depth * way.y, z = from.z + depth * way.z;
    const u = depth === toWall ? 0.9 * x + 0.7 * y : x + 20 * z, v = depth === toWall ? z + 0.2 * (x - y) : y;
    // Detail fades as it gets smaller than a pixel.
    samples[at] = 128 + 120 * mottle(1.3 * u, 1.3 * v) + 130 * mottle(4.1 * u, 4.1 * v) / (1 + (depth / 8) ** 2) +
      120 * mottle(11.7 * u, 11.7 * v) / (1 + (depth / 3) ** 4) + 5 * NOISE[grain + at];
  }
  return { stamp, sensorPose, width, height, channels: 1, samples: new Uint8Array(samples.buffer), calibration: LENS };
}

/** The readings of a noisy IMU with biases at 100 Hz. */
export function* imuDrive(poseAt, seconds, random = seededRandom(1, "imu")) {
  const h = 0.01, imuPose = { ...ZERO, x: 0.1, z: 0.3, roll: Math.PI };
  const imuAt = (time) => composeRigid(poseAt(time), rigidFromAngles(imuPose));
  const noisy = ({ x, y, z }, bias, noise) => ({
    x: x + bias + random.gaussian(noise),
    y: y - bias + random.gaussian(noise),
    z: z + bias + random.gaussian(noise),
  });
  for (let tick = 0; tick <= 100 * seconds; tick++) {
    const stamp = tick * h, [before, now, after] = [stamp - h, stamp, stamp + h].map(imuAt);
    const felt = plus(scaled(plus(plus(before, after), now, -2), 1 / h ** 2), UP, 9.81);
    const angularVelocity = noisy(scaled(rotationOf(betweenRigid(before, after)), 0.5 / h), 0.02, 0.003);
    const linearAcceleration = noisy(unrotate(now, felt), 0.05, 0.05);
    yield { input: "imu", message: { stamp, sensor: "imu", sensorPose: imuPose, angularVelocity, linearAcceleration } };
  }
}

/** The readings of cameras 0.2 m apart at 10 Hz, and of that IMU. */
export function* stereoDrive(poseAt, seconds, seed = 1) {
  const random = seededRandom(seed, "stereo");
  for (const reading of imuDrive(poseAt, seconds, random)) {
    const { stamp } = reading.message;
    yield reading;
    if (Math.round(100 * stamp) % 10 !== 0) continue;
    for (const [input, y] of [["left", 0.1], ["right", -0.1]]) {
      yield {
        input,
        message: { ...render(poseAt(stamp), { ...ZERO, x: 0.2, y, z: 1 }, stamp, random), sensor: input },
      };
    }
  }
}

/** Feeds readings to an engine, and gives it back with its estimates and warnings. */
export function trackAll(readings, { survey = beginSurvey("slam"), ...settings } = {}) {
  const engine = new SpatialEngine(survey, SpatialSettings.parse(settings), seededRandom(1, "track")), estimates = [];
  const keep = ({ frame, ...rest }) => estimates.push({ ...rest, smooth: frame?.pose, isBlind: frame?.isBlind });
  for (const reading of readings) engine.feed(reading).forEach(keep);
  engine.feed().forEach(keep);
  return { survey, estimates, warnings: engine.finish() };
}
