import { seededRandom } from "../../runtime/cell/random.ts";
import { data } from "./paths.ts";
import { readTable } from "./tables.ts";

const DEGREE = Math.PI / 180;

/** The sonar log of Udacity's RoboND-OccupancyGridMappingAlgorithm, with the bearings that it gives. */
export function sonarLog() {
  const sensorPoses = [-90, -37.5, -22.5, -7.5, 7.5, 22.5, 37.5, 90].map((yaw) => ({ yaw: yaw * DEGREE }));
  const ranges = readTable(data("sonar/measurement.txt"));
  return readTable(data("sonar/poses.txt")).flatMap(([time, x, y, theta], k) => [
    ["odometry", { stamp: time / 1000, pose: { x: x / 1000, y: y / 1000, theta: theta / 10 * DEGREE } }],
    ["sonar", {
      stamp: time / 1000,
      rangeMax: 5.1,
      aperture: 20 * DEGREE,
      sensorPoses,
      ranges: Float32Array.from(ranges[k].slice(1), (range) => range > 5100 ? Infinity : range / 1000),
    }],
  ]);
}

const box = (x, y, width, height) => [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];

/** Each world is free inside an odd number of its rings, and has a route through it. */
export const WORLDS = {
  room: { rings: [box(0, 0, 6, 4), box(2.6, 1.6, 0.8, 0.8)], route: [[1, 1], [5, 0.9], [5, 3], [1, 3.1], [1, 1]] },
  flat: {
    rings: [
      [
        [0, 0],
        [4.8, 0],
        [4.8, 2.2],
        [5.2, 2.2],
        [5.2, 0],
        [11, 0],
        [11, 7],
        [5.2, 7],
        [5.2, 3.6],
        [4.8, 3.6],
        [4.8, 7],
        [0, 7],
      ],
      box(1.8, 3.6, 1.2, 1.4),
      box(7.4, 2.8, 1.5, 1),
    ],
    route: [
      [1, 1],
      [3.8, 1.2],
      [4, 2.9],
      [6.2, 2.9],
      [6.4, 1.2],
      [10, 1.2],
      [9.9, 5.8],
      [6.3, 5.6],
      [6.2, 2.9],
      [3.9, 2.9],
      [3.9, 6],
      [0.9, 6],
      [1, 1],
    ],
  },
  corridors: {
    rings: [[[0, 0], [14, 0], [14, 9], [8, 9], [8, 10.5], [6, 10.5], [6, 9], [0, 9]], box(2, 2, 10, 5)],
    route: [[1, 1], [13, 0.9], [13.1, 8], [7, 8], [7, 9.6], [6.9, 8], [0.9, 8.1], [1, 1]],
  },
  hall: {
    rings: [
      [[0, 2], [3, 0], [9, 0.5], [12, 4], [9.5, 8.5], [5, 7], [1, 8]],
      [[4, 3], [5.2, 2.6], [5.6, 3.8], [4.4, 4.2]],
      [[7.5, 4], [8.8, 4.4], [7.8, 5.4]],
    ],
    route: [[1.5, 2.5], [3.5, 1.2], [8.5, 1.6], [10.5, 4], [9, 7], [6, 5.6], [6.6, 2], [6.4, 5.4], [2, 6.5], [
      1.5,
      2.5,
    ]],
  },
};

const sidesOf = (rings) => rings.flatMap((ring) => ring.map((a, k) => [...a, ...ring[(k + 1) % ring.length]]));

export function isFree(rings, x, y) {
  const crossed = ([ax, ay, bx, by]) => ay > y !== by > y && x < ax + (y - ay) / (by - ay) * (bx - ax);
  return sidesOf(rings).filter(crossed).length % 2 === 1;
}

/** The distance to the first wall, and the angle between the ray and its normal. */
function cast(sides, x, y, angle) {
  const cos = Math.cos(angle), sin = Math.sin(angle);
  let hit = { distance: Infinity, slant: 0 };
  for (const [ax, ay, bx, by] of sides) {
    const dx = bx - ax, dy = by - ay, cross = cos * dy - sin * dx;
    const distance = ((ax - x) * dy - (ay - y) * dx) / cross, share = ((ax - x) * sin - (ay - y) * cos) / cross;
    if (share < 0 || share > 1 || !(distance > 0 && distance < hit.distance)) continue;
    hit = { distance, slant: Math.acos(Math.min(1, Math.abs(cross) / Math.hypot(dx, dy))) };
  }
  return hit;
}

/**
 * A ring of 16 sonars along the world's route. Its model is not the mapper's: a fan of rays, each of which is heard if
 * its strength by the beam's lobe and the wall's slant passes a noisy threshold. Ranges have a noise that does not grow
 * with them, some are crosstalk, and some of the silent ones come back by a second wall.
 */
export function simulateSonar({ rings, route }, { seed = 1, spacing = 0.25 } = {}) {
  const random = seededRandom(seed, "sonar"),
    sides = sidesOf(rings),
    records = [],
    aperture = 25 * DEGREE,
    rangeMax = 5;
  const sensorPoses = Array.from({ length: 16 }, (_, k) => k * Math.PI / 8)
    .map((yaw) => ({ x: 0.15 * Math.cos(yaw), y: 0.15 * Math.sin(yaw), yaw }));
  const listen = (x, y, axis) => {
    const threshold = 0.1 * Math.exp(random.gaussian(0.7));
    const hits = Array.from({ length: 15 }, (_, ray) => (ray / 7 - 1) * 0.55).map((off) => {
      const { distance, slant } = cast(sides, x, y, axis + off * aperture);
      return { distance, strength: Math.exp(-3 * off ** 2 - (slant / 0.45) ** 2 - distance / 6) + 0.02 };
    });
    const heard = Math.min(...hits.filter(({ strength }) => strength > threshold).map(({ distance }) => distance));
    if (random() < 0.03) return 0.2 + random() * (rangeMax - 0.2);
    const range = heard === Infinity && random() < 0.3 ? hits[7].distance + 0.5 + 3 * random() : heard;
    return range < rangeMax ? range + random.gaussian(0.025) : Infinity;
  };
  route.slice(1).forEach(([toX, toY], leg) => {
    const [fromX, fromY] = route[leg], steps = Math.ceil(Math.hypot(toX - fromX, toY - fromY) / spacing);
    for (let step = 0; step < steps; step++) {
      const x = fromX + (toX - fromX) * step / steps, y = fromY + (toY - fromY) * step / steps;
      const theta = Math.atan2(toY - fromY, toX - fromX) + random.gaussian(0.1), stamp = records.length / 4;
      const ranges = Float32Array.from(
        sensorPoses,
        ({ yaw }) => listen(x + 0.15 * Math.cos(theta + yaw), y + 0.15 * Math.sin(theta + yaw), theta + yaw),
      );
      records.push(["odometry", { stamp, pose: { x, y, theta } }]);
      records.push(["sonar", { stamp, rangeMax, aperture, sensorPoses, ranges }]);
    }
  });
  return records;
}

/** The readings of such a log, one for each sonar and sweep. */
export function readingsOf(records) {
  return records.flatMap(([channel, { ranges, sensorPoses, aperture, rangeMax }], at) => {
    if (channel !== "sonar") return [];
    const { x, y, theta } = records[at - 1][1].pose, cos = Math.cos(theta), sin = Math.sin(theta);
    return sensorPoses.map(({ x: ahead = 0, y: left = 0, yaw }, k) => ({
      x: x + cos * ahead - sin * left,
      y: y + sin * ahead + cos * left,
      theta: theta + yaw,
      aperture,
      range: Math.min(ranges[k], rangeMax),
      rangeMax,
    }));
  });
}

/**
 * How many observed cells a grid has wrong, and how many the best of 400 occupancy grids from the same readings has.
 * A cell is observed if it is in a cone, and no more than a wall's 15 cm past what that cone truly sees.
 */
export function wrongCells({ rings }, records, { origin, resolution, width, height, cells }) {
  const sides = sidesOf(rings), THICKNESSES = [0.05, 0.1, 0.2, 0.3], observed = new Uint8Array(cells.length);
  const counts = THICKNESSES.map(() => [0, 1, 2].map(() => new Float32Array(cells.length)));
  const centre = (column, row) => [origin.x + (column + 0.5) * resolution, origin.y + (row + 0.5) * resolution];
  for (const { x, y, theta, aperture, range, rangeMax } of readingsOf(records)) {
    const seen = Array.from({ length: 33 }, (_, k) => cast(sides, x, y, theta + aperture * (k / 32 - 0.5)).distance);
    const corners = [[0, 0], ...[-0.5, 0, 0.5].map((share) => [rangeMax + 0.2, theta + share * aperture])];
    const span = (at, start, trig, size) => {
      const ends = corners.map(([far, angle]) => Math.floor((at + far * trig(angle) - start) / resolution));
      return [Math.max(0, Math.min(...ends)), Math.min(size - 1, Math.max(...ends))];
    };
    const [west, east] = span(x, origin.x, Math.cos, width), [south, north] = span(y, origin.y, Math.sin, height);
    const cos = Math.cos(theta), sin = Math.sin(theta), spread = Math.tan(aperture / 2);
    for (let row = south; row <= north; row++) {
      for (let column = west; column <= east; column++) {
        const dx = origin.x + (column + 0.5) * resolution - x, dy = origin.y + (row + 0.5) * resolution - y;
        const u = dx * cos + dy * sin, v = dy * cos - dx * sin, cell = row * width + column;
        const distance = Math.sqrt(u * u + v * v);
        if (Math.abs(v) >= spread * u || distance > rangeMax) continue;
        if (distance < seen[Math.round(32 * (Math.atan(v / u) / aperture + 0.5))] + 0.15) observed[cell] = 1;
        THICKNESSES.forEach((thickness, k) => {
          const [passes, silences, echoes] = counts[k];
          if (range >= rangeMax) silences[cell]++;
          else if (distance < range - 0.03) passes[cell]++;
          else if (distance < range + thickness) echoes[cell]++;
        });
      }
    }
  }
  const judged = [...observed.keys()].filter((cell) => observed[cell])
    .map((cell) => ({ cell, free: isFree(rings, ...centre(cell % width, Math.floor(cell / width))) }));
  const wrong = (saysFree) => judged.reduce((sum, { cell, free }) => sum + Number(saysFree(cell) !== free), 0);
  const grids = counts.flatMap(([passes, silences, echoes]) =>
    [0.5, 1, 2, 4, 8].flatMap((echo) =>
      [0, 0.03, 0.1, 0.3].flatMap((silence) =>
        [-0.5, 0, 1, 2, 4].map((bias) => wrong((c) => passes[c] + silence * silences[c] - echo * echoes[c] > bias))
      )
    )
  );
  return { observed: judged.length, ours: wrong((c) => cells[c] >= 0 && cells[c] < 50), grid: Math.min(...grids) };
}
