import { undistortPixel } from "../../actors/lib/camera/lens.ts";
import { anglesOf, composeRigid, lift, rigidFromAngles } from "../../actors/lib/geometry/rigid.ts";
import { loadImage } from "shinar/vision";
import { hash, imageOf } from "./images.ts";
import { data } from "./paths.ts";
import { readTable } from "./tables.ts";

/** The inside of a box with mottled walls, as the least and greatest x, y and z. */
const ROOM = [[-3, 4], [-2.5, 2.5], [0, 2.5]];

export const ZERO = { x: 0, y: 0, z: 0, yaw: 0, pitch: 0, roll: 0 };

/** Smooth noise with blobs of about a unit. */
function mottle(u, v, seed) {
  const i = Math.floor(u), j = Math.floor(v), ease = (t) => t * t * (3 - 2 * t), a = ease(u - i), b = ease(v - j);
  const along = (j) => hash(i, j, seed) * (1 - a) + hash(i + 1, j, seed) * a;
  return along(j) * (1 - b) + along(j + 1) * b;
}

/** A camera on a robot in the room. It is a function from a stamp and the robot's pose to an `Image`, with noise. */
export function roomCamera(sensor, calibration, sensorPose) {
  const { width, height } = calibration;
  const rays = Array.from(
    { length: width * height },
    (_, at) => undistortPixel(calibration, at % width, Math.floor(at / width)),
  );
  return (stamp, robot, gain = 1) => {
    const pose = composeRigid(lift(robot), rigidFromAngles(sensorPose)), origin = [pose.x, pose.y, pose.z];
    const turn = { ...pose, x: 0, y: 0, z: 0 }, seed = Math.round(1000 * stamp) + sensor.length;
    const pixels = imageOf(width, height, (column, row) => {
      const ray = rays[row * width + column];
      const { x, y, z } = composeRigid(turn, { x: 1, y: -ray.x, z: -ray.y, qx: 0, qy: 0, qz: 0, qw: 1 }),
        way = [x, y, z];
      const lengths = way.map((part, axis) => Math.abs((ROOM[axis][part > 0 ? 1 : 0] - origin[axis]) / part));
      const length = Math.min(...lengths), wall = lengths.indexOf(length), a = (wall + 1) % 3, b = (wall + 2) % 3;
      const u = origin[a] + length * way[a], v = origin[b] + length * way[b];
      return gain *
        (20 + 90 * mottle(3 * u, 3 * v, wall) + 120 * mottle(13 * u, 13 * v, wall) + 5 * hash(column, row, seed));
    });
    return { ...pixels, stamp, sensor, sensorPose, calibration };
  };
}

/** Two cameras, with the right one at `offset` from the left. It gives a pair of images. */
export function roomStereo(lenses, mount, offset) {
  const rightPose = anglesOf(composeRigid(rigidFromAngles(mount), rigidFromAngles(offset)));
  const cameras = [roomCamera("left", lenses[0], mount), roomCamera("right", lenses[1], rightPose)];
  return (...view) => cameras.map((camera) => camera(...view));
}

/** How far a point of the room is from the nearest wall, floor or ceiling. */
export function wallDistance({ x, y, z }) {
  return Math.min(...[x, y, z].flatMap((value, axis) => ROOM[axis].map((wall) => Math.abs(value - wall))));
}

export async function sendPair(vision, [left, right]) {
  await vision.send("left", left);
  await vision.send("right", right);
}

/** Two rectified files as the images of cameras `baseline` apart. */
export function loadPair(files, stamp, lens, baseline) {
  return Promise.all(files.map(async (file, side) => {
    const pixels = await loadImage(data(file)), { width, height } = pixels;
    const calibration = { width, height, ...lens, model: "plumb_bob", distortion: [] };
    return {
      ...pixels,
      stamp,
      sensor: side ? "right" : "left",
      sensorPose: { ...ZERO, y: -side * baseline },
      calibration,
    };
  }));
}

/** The KITTI pairs, and the true position of the camera at each, with x forward. */
export async function loadKitti() {
  const [, right] = readTable(data("stereo/kitti/calib.txt")),
    lens = { fx: right[0], fy: right[5], cx: right[2], cy: right[6] };
  const truth = readTable(data("stereo/kitti/poses.txt")).map((pose) => ({ x: pose[11], y: -pose[3], z: -pose[7] }));
  const files = (frame) =>
    ["left", "right"].map((side) => `stereo/kitti/${side}/${String(frame).padStart(6, "0")}.png`);
  return {
    truth,
    pairs: await Promise.all(truth.map((_, frame) => loadPair(files(frame), frame / 10, lens, -right[3] / right[0]))),
  };
}
