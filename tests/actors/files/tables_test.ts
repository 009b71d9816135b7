/** Logs that are tables, as people and spreadsheets head and order their columns. @module */
import assert from "node:assert/strict";
import { encodePcd } from "../../../actors/lib/formats/pcd.ts";
import { cloudOf } from "../../../actors/lib/formats/cloud.ts";
import { readAll } from "../../support/logs.ts";
import { assertNear } from "../../support/near.ts";
import { scratch } from "../../support/paths.ts";

Deno.test("a table of sonar readings is read by its heading, and refused if that has another unit", async () => {
  const tables = [
    "x y theta range\n0.5 -1 0.25 2.5",
    "X,Y,THETA,RANGE\n0.5,-1,0.25,2.5",
    '"Range (m)";"Theta (rad)";"x [m]";"y [m]";note\n2.5;0.25;0.5;-1;door',
  ];
  for (const table of tables) {
    using folder = scratch({ table: `${table}\n` });
    const { messages: { odometry: [{ pose }], sonar: [{ ranges }] }, warning } = await readAll(folder.path("table"));
    assert.deepEqual([pose, [...ranges], warning], [{ x: 0.5, y: -1, theta: 0.25 }, [2.5], undefined]);
  }
  using folder = scratch({ table: "x,y,theta (deg),range\n0.5,-1,90,2.5\n" });
  await assert.rejects(readAll(folder.path("table")), /its heading has the unit "deg"/);
});

Deno.test("a row that begins with a spreadsheet's error is reported, and not taken for a comment", async () => {
  using folder = scratch({ table: "x,y,theta,range\n# a remark\n0,0,0,2\n#DIV/0!,0,0,2\n1,0,0,2\n" });
  const { messages: { sonar }, warning } = await readAll(folder.path("table"));
  assert.equal(sonar.length, 2);
  assert.match(warning, /line 4/);
});

const CAMERA = `T_BS: { data: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] }
resolution: [8, 6]
intrinsics: [4, 4, 4, 3]`;

Deno.test("an IMU's columns go by their names, and else by EuRoC's order", async () => {
  const euroc = ["w", "a"].flatMap((kind) => [..."xyz"].map((axis) => `${kind}_RS_S_${axis} [m s^-2]`));
  const tables = [
    "2e9 1 2 3 4 5 6",
    `#timestamp [ns],${euroc}\n2e9,1,2,3,4,5,6`,
    "timestamp,omega_x,omega_y,omega_z,alpha_x,alpha_y,alpha_z\n-,-,-,-,-,-,-\n2e9,1,2,3,4,5,6",
    "Time;AccX;AccY;AccZ;GyroX;GyroY;GyroZ;Remarks\n2e9;4;5;6;1;2;3;checked",
    "# az ay ax gz gy gx t\n6 5 4 3 2 1 2e9",
  ];
  for (const table of tables) {
    using folder = scratch({ "cam0/sensor.yaml": CAMERA, "cam1/sensor.yaml": CAMERA, "imu.csv": table });
    const expected = { stamp: 2, angularVelocity: { x: 1, y: 2, z: 3 }, linearAcceleration: { x: 4, y: 5, z: 6 } };
    assertNear((await readAll(folder.dir)).messages.imu0, [expected]);
  }
});

Deno.test("the clouds of a folder come in the order of the numbers in their names", async () => {
  const numbers = [1, 2, 10];
  using folder = scratch(
    Object.fromEntries(numbers.map((n) => [`scans/scan_${n}.pcd`, encodePcd(cloudOf(Float32Array.of(n, 0, 0)))])),
  );
  assert.deepEqual((await readAll(folder.dir)).messages.lidar.map(({ points }) => points[0]), numbers);
});
