import { seededRandom } from "../../runtime/cell/random.ts";
import { arc, compose, transformPoint } from "../../actors/lib/geometry/pose.ts";
import { data } from "./paths.ts";
import { rigidFit, rmse } from "./statistics.ts";
import { readTable } from "./tables.ts";

/** The log of Plaza2 by Djugash, Hamner and Roth, with its surveyed beacons and the path by GPS. */
export function plaza() {
  const table = (name) => readTable(data(`range-only/Plaza2_${name}.txt`));
  let pose = { x: 0, y: 0, theta: 0 };
  const records = [
    ...table("DR").map(([stamp, way, turn]) => ["odometry", { stamp, pose: pose = compose(pose, arc(way, turn)) }]),
    ...table("TD").map(([stamp, , id, range]) => ["beacons", { stamp, ranges: [{ id, range }] }]),
  ].sort((a, b) => a[1].stamp - b[1].stamp);
  return {
    records,
    beacons: table("TL").map(([id, x, y]) => ({ id, x, y, z: 0 })),
    path: table("GT").slice(1).map(([, x, y]) => ({ x, y })),
  };
}

/** Drives legs of `[metres, radians]` among beacons, at ten steps a second. `errors` are those of the sensors. */
export function drive(beacons, legs, errors = {}) {
  const { seed = 1, speed = 1, scale = 1, noise = 0.05, outliers = 0, bias = 0, slip = 1 } = errors;
  const { reach = Infinity, every = 2, start = { x: 0, y: 0, theta: 0 }, mount = { x: 0, y: 0, z: 0 } } = errors;
  const random = seededRandom(seed, "drive"), records = [], path = [];
  let truth = start, pose = { x: 0, y: 0, theta: 0 };
  for (const [metres, radians] of [[0, 0], ...legs]) {
    const steps = Math.max(1, Math.ceil(Math.max(metres / speed, Math.abs(radians)) * 10));
    for (let step = 0; step < steps; step++) {
      const way = metres / steps, turn = radians / steps, stamp = path.length / 10, root = slip * Math.sqrt(way);
      const wrong = path.length > 0 ? bias / 10 + random.gaussian(0.005 * root) : 0;
      truth = compose(truth, arc(way, turn));
      pose = compose(pose, arc(way + random.gaussian(0.01 * root), turn + wrong));
      path.push(truth);
      records.push(["odometry", { stamp, pose }]);
      const radio = compose(truth, { ...mount, theta: 0 });
      const ranges = beacons.flatMap(({ id, x, y, z = 0 }, k) => {
        const distance = Math.hypot(x - radio.x, y - radio.y, z - mount.z);
        if (distance > reach || (path.length + k) % every !== 0) return [];
        const range = random() < outliers ? distance * (0.3 + 1.5 * random()) : scale * distance;
        return { id, range: range + random.gaussian(noise) };
      });
      if (ranges.length > 0) records.push(["beacons", { stamp, ranges, sensorPose: mount }]);
    }
  }
  return { records, beacons, path };
}

/** The errors of beacons and path, after the one turn and shift that fits both best. */
export function alignedErrors(found, truth) {
  const real = found.beacons.map(({ id }) => truth.beacons.find((beacon) => beacon.id === id));
  const frame = rigidFit([...found.beacons, ...found.path], [...real, ...truth.path]);
  const moved = (points) => points.map((point) => transformPoint(frame, point));
  return { beacons: rmse(moved(found.beacons), real), path: rmse(moved(found.path), truth.path) };
}

/** What the writer left in a folder. */
export function readResult(dir) {
  return {
    beacons: readTable(`${dir}/beacons.txt`).map(([id, x, y, z]) => ({ id, x, y, z })),
    path: readTable(`${dir}/trajectory.txt`).map(([, x, y, theta]) => ({ x, y, theta })),
  };
}
