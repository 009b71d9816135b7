import assert from "node:assert/strict";
import { NUMBER_BYTES, readPointTable } from "../../../actors/lib/formats/point_table.ts";
import { assertNear } from "../../support/near.ts";

const STAMP = 1_700_000_000.25;

/** The times of three echoes. Before them are two beams that had none, and have no time. */
function timesOf(name, type, values) {
  const stride = 8 + NUMBER_BYTES[type], view = new DataView(new ArrayBuffer(5 * stride));
  [NaN, 0, 1, 2, 3].forEach((x, point) => {
    view.setFloat32(point * stride, x, true);
    view[`set${type}`](point * stride + 8, values[point - 2] ?? 0, true);
  });
  const columns = [["x", "Float32", 0], ["y", "Float32", 4], [name, type, 8]]
    .map(([name, type, offset]) => ({ name, type, offset, stride }));
  const { times } = readPointTable(new Uint8Array(view.buffer), 5, columns, false, STAMP);
  return times && [...times.subarray(1)];
}

Deno.test("the times of a cloud's points are read in any unit, from its stamp or on its clock", () => {
  const after = [0, 0.05, 0.1], before = [-0.1, -0.05, 0];
  const forms = [
    ["t", "Uint32", [0, 5e7, 1e8], after],
    ["offset_time", "Uint32", [0, 5e7, 1e8], after],
    ["time", "Float32", before, before],
    ["time", "Float32", [0, 50, 100], after],
    ["timestamp", "Float64", before.map((time) => STAMP + time), before],
    ["timestamp", "Float64", after.map((time) => 1e9 * (STAMP + time)), after],
    ["timestamp", "Float64", after.map((time) => 3600 + time), after],
  ];
  for (const [name, type, values, expected] of forms) assertNear(timesOf(name, type, values), expected, 1e-5);
});

Deno.test("points that all have one time have none", () => {
  assert.equal(timesOf("time", "Float32", [0, 0, 0]), undefined);
});
