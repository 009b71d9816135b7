import { Cells } from "../../plugins/polygonal_map/coloring/cells.ts";
import assert from "node:assert/strict";
import { Coloring } from "../../plugins/polygonal_map/coloring/coloring.ts";
import { chain, encloses, sidesOf, Vertex } from "../../plugins/polygonal_map/coloring/graph.ts";
import { areaOf, freeRings, regionsOf } from "../../plugins/polygonal_map/coloring/regions.ts";
import { widened } from "../../plugins/polygonal_map/coloring/window.ts";
import { addSample, emptyTally } from "../../plugins/polygonal_map/occupancy.ts";
import { ArakPrior } from "../../plugins/polygonal_map/sampling/arak.ts";
import { cross, priorRatios, samplerOf } from "../support/arak.ts";
import { assertNear } from "../support/near.ts";
import { readingsOf, simulateSonar, WORLDS } from "../support/sonar.ts";

const WINDOW = { left: -1, bottom: -1, right: 7, top: 5 };
const ringsOf = (rings) => rings.map((ring) => ring.map(([x, y]) => ({ x, y })));
const room = () => Coloring.ofRings(WINDOW, ringsOf(WORLDS.room.rings));

Deno.test("with no data, a short run is near the closed forms of the Arak process", () => {
  for (const [name, ratio] of Object.entries(priorRatios(0.25, 1e6))) assertNear(ratio, 1, 0.15, name);
});

Deno.test("the prior of a 3-4-5 triangle has its measure, potential and temperature", () => {
  const prior = new ArakPrior(Coloring.ofRings(WINDOW, ringsOf([[[0, 0], [4, 0], [0, 3]]])), 0.5);
  const measure = Math.log(0.5 ** 3 / 60 * 0.6 * 0.8);
  assertNear([prior.logMeasure(), prior.potential(), prior.logDensity(2)], [measure, 12, measure - 6]);
});

Deno.test("after 30,000 moves the kept likelihood equals a fresh one, and no edges cross", () => {
  const readings = readingsOf(simulateSonar(WORLDS.room, { spacing: 1 }))
    .map((reading, k) => ({
      ...reading,
      aperture: [0.44, 0, 1.5][k % 3],
      rangeMax: Math.max(reading.range, 2 + k % 4),
    }));
  const sampler = samplerOf(new Coloring(WINDOW), readings, { scale: 0.3 });
  let moved = 0;
  for (let stage = 0; stage < 10; stage++) {
    for (let move = 0; move < 3000; move++) moved += stage < 9 ? sampler.step(2 ** (8 - stage)) : sampler.climb(1);
    const { edges } = sampler.coloring;
    assertNear(
      sampler.likelihood.total,
      samplerOf(Coloring.from(sampler.coloring.data()), readings).likelihood.total,
      1e-6,
    );
    assert(edges.every((edge) => edges.every((other) => !cross(edge, other))));
  }
  assert(moved > 1500 && sampler.likelihood.cones.every(({ buried }) => !buried));
});

Deno.test("regions, the grid and a larger window all agree with the colouring", () => {
  const sampler = samplerOf(new Coloring({ left: -1, bottom: 2, right: 3.03, top: 5.07 }), [], { scale: 0.6 });
  const { coloring } = sampler, { window } = coloring, cells = Cells.limited(window, 0.1);
  for (let sample = 0; sample < 12; sample++) {
    for (let move = 0; move < 8000; move++) sampler.step();
    const regions = regionsOf(coloring), tally = emptyTally(cells);
    const larger = Coloring.ofRings(widened(window, 1), freeRings(regionsOf(coloring)));
    addSample(tally, cells, coloring, 0);
    const area = regions.flatMap(({ outline, holes }) => [outline, ...holes]).reduce(
      (sum, ring) => sum + areaOf(ring),
      0,
    );
    assertNear(area, 4.03 * 3.07);
    for (let row = 0; row < 31; row += 3) {
      for (let column = 0; column < 40; column += 3) {
        const x = -0.95 + column / 10, y = 2.05 + row / 10, occupied = coloring.isOccupied({ x, y });
        const holding = regions.filter(({ outline, holes }) => encloses([outline, ...holes].flatMap(sidesOf), x, y));
        assert.deepEqual(holding.map((region) => region.occupied), [occupied]);
        assert.equal(tally.occupied[row * cells.columns + column], Number(occupied));
        assert.equal(larger.isOccupied({ x, y }), occupied);
      }
    }
  }
});

Deno.test("degenerate geometry is not allowed", () => {
  const coloring = room();
  const allows = (...points) => {
    const corners = points.map(([x, y]) => new Vertex(x, y));
    return coloring.allows({ removed: [], added: chain(...corners, corners[0]) });
  };
  assert(allows([1, 1], [2, 1], [1, 2]));
  for (const third of [[1, 1], [1, 0], [0, 0], [1, -0.5], [NaN, 1], [Infinity, 1], [1, 9]]) {
    assert(!allows([1, 1], [2, 1], third), `${third}`);
  }
});

Deno.test("a cone meets the faces and corners that are not hidden, the nearest first", () => {
  const reading = { x: 1.6, y: 1.5, theta: 0, aperture: 0.5, range: 1, rangeMax: 5 };
  const { likelihood } = samplerOf(room(), [reading]), { impacts, count } = likelihood.viewOf(likelihood.cones[0]);
  const [near, far] = [Math.atan(0.1), Math.atan(0.1 / 1.8)];
  assert.deepEqual(impacts.slice(0, count).map(({ corner }) => corner).sort(), [false, false, false, true, true]);
  const [front, side, wall] = impacts.slice(0, count).filter(({ corner }) => !corner)
    .sort((a, b) => a.range - b.range + (a.projectionAngle - b.projectionAngle) / 1e3);
  assertNear(front, { range: Math.hypot(1, 0.1), projectionAngle: near, visibleAngle: 0.25 - near });
  assertNear(side, { range: Math.hypot(1, 0.1), projectionAngle: Math.PI / 2 - near, visibleAngle: near - far });
  assertNear(wall, { range: 4.4, projectionAngle: 0, visibleAngle: 0.25 + far });
});

Deno.test("the chances of all that a sonar or a laser can read add up to 1", () => {
  for (const aperture of [0.5, 0]) {
    const ranges = Array.from({ length: 2001 }, (_, k) => Math.min(10, (k + 0.5) / 200));
    const readings = ranges.map((range) => ({ x: 1, y: 1.5, theta: 0, aperture, range, rangeMax: 10 }));
    const chances = samplerOf(room(), readings).likelihood.cones.map(({ logLikelihood }) => Math.exp(logLikelihood));
    assertNear(chances.pop() + chances.reduce((a, b) => a + b) / 200, 1, 0.012);
  }
});
