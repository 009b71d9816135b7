import assert from "node:assert/strict";
import { seededRandom } from "shinar";
import { steadyRanges } from "../../actors/obstacles/steady_ranges.ts";

const STEP = Math.PI / 180;

/** A wall 25 cm away, with a post before it that three beams meet. */
const TRUE = Float32Array.from(
  { length: 91 },
  (_, beam) => beam >= 60 && beam < 63 ? 0.12 : 0.25 / Math.cos((beam - 45) * STEP),
);

Deno.test("the noise of near ranges is halved, and a thin post stays where it is", () => {
  const random = seededRandom(1, "ranges"), errors = [];
  for (let scan = 0; scan < 20; scan++) {
    const steady = steadyRanges(TRUE.map((range) => range + random.gaussian(0.015)), STEP);
    assert(Math.abs(steady[61] - 0.12) < 0.03);
    errors.push(...steady.subarray(10, 50).map((range, at) => range - TRUE[10 + at]));
  }
  assert(Math.hypot(...errors) / Math.sqrt(errors.length) < 0.0075);
});

Deno.test("a corner stays sharp in the ranges of a laser that has no noise", () => {
  const corner = Float32Array.from(
    { length: 61 },
    (_, beam) => 0.18 / Math.cos(Math.PI / 4 + Math.abs(beam - 30) * STEP),
  );
  assert(Math.abs(steadyRanges(corner, STEP)[30] - corner[30]) < 0.002);
});
