/** Drives of a cheap robot with known faults, worked out from its true path by casting each beam at its own time. @module */
import { between, compose, ORIGIN } from "shinar/robot";
import { seededRandom } from "../../runtime/cell/random.ts";
import { box } from "./grids.ts";

export const ROOM = [box(-2, -2.5, 6, 4), box(4.5, -2.5, 6, -1.5), box(-2, 2.5, -0.8, 4), box(2, 3.4, 2.6, 4)].flat();

/** Each leg is seconds, m/s and rad/s. This one weaves through `ROOM`, and turns on the spot both ways. */
export const TOUR = [[0.6, 0, 0], [3, 0.6, 0], [1.2, 0, 1.5], [2, 0.5, 0], [1.6, 0, -1.7], [2, 0.5, 0.5], [
  1.4,
  0.1,
  1.8,
], [3, 0.6, 0.2]];

const TICK = 0.005, START = 1000;

function cast(walls, { x, y, theta }) {
  const cos = Math.cos(theta), sin = Math.sin(theta);
  let nearest = Infinity;
  for (const [x0, y0, x1, y1] of walls) {
    const dx = x1 - x0, dy = y1 - y0, cross = cos * dy - sin * dx;
    const range = ((x0 - x) * dy - (y0 - y) * dx) / cross, share = ((x0 - x) * sin - (y0 - y) * cos) / cross;
    if (range > 0 && range < nearest && share >= 0 && share <= 1) nearest = range;
  }
  return nearest;
}

/**
 * Returns `messages` as `[input, message]` in the order in which they arrive, and the `truth` at each scan's first beam.
 *
 * `mount` is where the laser is, and `stated` where its scans say. `sweep` is the share of a period from its first beam
 * to its last, and `claimed` what its scans say of that. `clock` is added to their stamps. `wheels` are the factors by
 * which odometry overstates distances and turns. `carried(time)` gives walls in the robot's frame. `silent` walls give no
 * echo at the times for which they say so.
 */
export function cheapDrive(
  {
    walls = ROOM,
    legs = TOUR,
    seed = 1,
    rate = 6,
    beams = 360,
    view = 2 * Math.PI,
    range = 8,
    mount = {},
    stated = mount,
    sweep = 0,
    claimed = sweep,
    clock = 0,
    wheels = [1.01, 1.02],
    carried = () => [],
    silent = () => [],
    noEcho = Infinity,
  } = {},
) {
  const random = seededRandom(seed, "cheap"), poses = [ORIGIN], events = [], truth = [];
  let odometry = ORIGIN, speed = 0, turn = 0;
  for (const [seconds, linear, angular] of legs) {
    for (let tick = 0; tick < seconds / TICK; tick++) {
      speed += 0.04 * (linear - speed);
      turn += 0.04 * (angular - turn);
      const time = (poses.length - 1) * TICK;
      if (poses.length % 10 === 1) events.push([time, "odometry", { stamp: START + time, pose: odometry, epoch: 0 }]);
      poses.push(compose(poses.at(-1), { x: speed * TICK, y: 0, theta: turn * TICK }));
      odometry = compose(odometry, { x: wheels[0] * speed * TICK, y: 0, theta: wheels[1] * turn * TICK });
    }
  }
  const poseAt = (time) => {
    const tick = Math.floor(time / TICK),
      { x, y, theta } = between(poses[tick], poses[tick + 1]),
      share = time / TICK - tick;
    return compose(poses[tick], { x: share * x, y: share * y, theta: share * theta });
  };
  const full = (pose) => ({ x: 0, y: 0, z: 0, yaw: 0, pitch: 0, roll: 0, ...pose }), { x, y, yaw, roll } = full(mount);
  const angleStep = view / beams, angleMin = -view / 2, [real, said] = [sweep, claimed].map((share) => share / rate);
  for (let start = 0.01; start + 1 / rate + 0.1 < poses.length * TICK; start += 1 / rate) {
    const own = carried(start), dark = silent(start);
    const ranges = Float32Array.from({ length: beams }, (_, beam) => {
      const ray = { x, y, theta: yaw + Math.cos(roll) * (angleMin + beam * angleStep) };
      const from = compose(poseAt(start + Math.abs(real) / 2 + real * (beam / (beams - 1) - 0.5)), ray);
      const echo = Math.min(cast(own, ray), cast(walls, from));
      return echo < Math.min(range, cast(dark, from)) ? echo + random.gaussian(0.01) : noEcho;
    });
    const first = START + start + clock;
    const time = said ? { stamp: first + Math.abs(said) / 2, sourceStamp: first, sweepTime: said } : { stamp: first };
    const scan = {
      ...time,
      angleMin,
      angleStep,
      rangeMin: 0.05,
      rangeMax: range,
      ranges,
      sensor: "laser",
      sensorPose: full(stated),
    };
    events.push([start + Math.abs(real) + 0.001, "scan", scan]);
    truth.push({ stamp: first, ...poseAt(start) });
  }
  return { messages: events.sort((a, b) => a[0] - b[0]).map(([, ...message]) => message), truth };
}
