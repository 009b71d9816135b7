import assert from "node:assert/strict";
import { bytesOf, describeHardware } from "shinar/driver";
import { testActor } from "shinar/testing";
import { MODELS } from "../../../actors/drivers/kit/emulation/models.ts";
import { encodeDrive } from "../../../actors/drivers/kobuki/protocol.ts";
import roomba from "../../../actors/drivers/roomba/actor.ts";
import { encodeWheels } from "../../../actors/drivers/roomba/open_interface.ts";
import rplidar from "../../../actors/drivers/rplidar/actor.ts";
import { DYNAMIXEL_PACKETS, encodePacket } from "../../../actors/drivers/turtlebot3/dynamixel.ts";
import { encodeRead, encodeWrite, PING } from "../../../actors/drivers/turtlebot3/opencr.ts";
import { advanceUntil, deframe, hex, modelsWith, onEmulator, steer } from "../../support/hardware.ts";
import { assertNear } from "../../support/near.ts";

async function started(model, params) {
  const base = await onEmulator(model, params);
  await advanceUntil(base, () => base.sent.odometry.length > 0);
  return base;
}

Deno.test("the bases' commands are those of their manuals", () => {
  const examples = [
    [PING, "FF FF FD 00 C8 03 00 01 3B FA"],
    [encodeRead(10, 172), "FF FF FD 00 C8 07 00 02 0A 00 AC 00 B6 2F"],
    [encodeWrite(19, 1), "FF FF FD 00 C8 06 00 03 13 00 01 37 A7"],
    [encodeWheels([-0.2, 0.5]), "91 01 F4 FF 38"],
    [encodeDrive({ linear: 0.2, angular: 0 }), "AA 55 06 01 04 C8 00 00 00 CB"],
    // The outer wheel of a curve to the right with a radius of 400 mm does 515 mm/s.
    [encodeDrive({ linear: 0.4, angular: -1 }).subarray(5, 9), "03 02 70 FE"],
    [encodeDrive({ linear: 0, angular: -1 }).subarray(5, 9), "8D FF 01 00"],
    [encodeDrive({ linear: 0.2, angular: 1e-4 }).subarray(5, 9), "C8 00 00 00"],
  ];
  for (const [bytes, expected] of examples) assert.deepEqual(bytes, hex(expected));

  const stuffed = encodePacket(1, 3, hex("FF FF FD FD 07"));
  assert.deepEqual(stuffed.subarray(5, -2), hex("09 00 03 FF FF FD FD FD 07"));
  assert.deepEqual(deframe(DYNAMIXEL_PACKETS, stuffed).frames[0].parameters, hex("FF FF FD FD 07"));
});

for (const model of modelsWith("odometry").filter((name) => name !== "pioneer")) {
  Deno.test(`the ${model} drives as it is told, knows where it went, and stops when the command expires`, async () => {
    await using base = await started(model);
    for (const twist of [{ linear: 0.15, angular: 0.4 }, { linear: 0, angular: -1 }, { linear: -0.1, angular: 0.3 }]) {
      await steer(base, 1, twist);
      assertNear(base.device.truth().velocity, twist, 0.02);
      if (MODELS[model].hasImu && base.sent.imu[0].angularVelocity) {
        assertNear(base.sent.imu.at(-1).angularVelocity.z, twist.angular, 0.02);
      }
    }
    await base.advance(0.55);
    const { pose, velocity } = base.device.truth();
    assertNear(velocity, { linear: 0, angular: 0 });
    await base.advance(0.1);
    assertNear(base.sent.odometry.at(-1).pose, pose, model === "wave_rover" ? 0.05 : 0.02);
    assert.equal(base.sent.imu.length > 0, MODELS[model].hasImu ?? false);
    assert(model === "arduino" || base.sent.battery.at(-1).voltage > 11);
  });
}

/** Seconds for which each goes on. The Waveshare's is what its driver sets. */
const WATCHDOGS = { burger: 0.5, ugv_rover: 0.5, ugv01: 0.5, arduino: 2, roomba: Infinity, kobuki: Infinity };

for (const [model, watchdog] of Object.entries(WATCHDOGS)) {
  Deno.test(`with its cable pulled the ${model} goes on for ${watchdog} s, and stops once that is back`, async () => {
    await using base = await started(model);
    await steer(base, 0.5, { linear: 0.2 });
    await base.device.unplug();
    await base.advance(Math.min(watchdog, 4) - 0.1);
    assertNear(base.device.truth().velocity.linear, 0.2, 0.01);
    if (watchdog === Infinity) base.device.plug();
    await base.advance(watchdog === Infinity ? 0.35 : 0.2);
    assert.equal(base.device.truth().velocity.linear, 0);
  });
}

for (const model of ["roomba", "kobuki"]) {
  Deno.test(`the ${model} tells of cliffs, dropped wheels, bumps and its charger, and backs away from each`, async () => {
    await using base = await started(model);
    const felt = () => base.sent.bumpers.at(-1);
    base.device.set({ cliff: true });
    await steer(base, 0.2, { linear: 0.1 });
    assert(felt().cliffs.length > 0 && felt().cliffs.every((bearing) => Math.abs(bearing) < 0.5));
    await steer(base, 0.6, { linear: -0.1 });
    assertNear(base.device.truth().velocity.linear, -0.1);

    base.device.set({ cliff: false, lifted: true });
    await base.advance(0.6);
    assert.deepEqual([felt().cliffs, felt().wheelDropped], [[], true]);

    base.device.set({ lifted: false, docked: true });
    await base.advance(0.1);
    assert.deepEqual(base.sent.battery.slice(-2).map(({ charging }) => charging), [false, true]);
    await steer(base, 0.6, { linear: -0.1 });
    assertNear(base.device.truth().velocity.linear, -0.1);

    base.device.set({ docked: false });
    await steer(base, 4, { linear: 0.4, angular: -0.4 });
    assert(felt().pressed.includes(true));
  });
}

Deno.test("an Arduino creeps at less than one count in a step", async () => {
  await using base = await started("arduino");
  // One count in a step is 1.8 mm/s.
  await steer(base, 4, { linear: 0.0006 });
  assertNear(base.device.truth().pose.x, 0.0024, 0.0002);
});

Deno.test("a wrong model or device makes a base's driver degraded with its guess, and moves nothing", async () => {
  for (
    const [model, params, guess, type] of [
      ["waffle", { model: "burger" }, /Set "model" to waffle/],
      ["wave_rover", { model: "ugv_rover" }, /Set "model" to ugv01 or wave_rover/],
      ["kobuki", {}, /sounds like a Kobuki/, "HAD_MobileBase_Roomba"],
      ["ugv_rover", {}, /sounds like a Waveshare rover/, "HAD_MobileBase_TurtleBot3"],
    ]
  ) {
    await using base = await onEmulator(model, params, type);
    await advanceUntil(base, async () => guess.test((await base.call.getLinkReport({})).problem));
    await assert.rejects(steer(base, 0.1, { linear: 0.2 }), /not connected/);
    assert.deepEqual([base.status, base.device.truth().pose], ["degraded", { x: 0, y: 0, theta: 0 }]);
  }
});

Deno.test("a Roomba seeks its dock only for as long as the command holds", async () => {
  await using base = await started("roomba");
  await steer(base, 1, { linear: 0.1, seekDock: true });
  // With no dock in reach it searches at its own speed.
  assertNear(base.device.truth().velocity.linear, 0.3, 0.01);
  await base.advance(0.6);
  assert.equal(base.device.truth().velocity.linear, 0);
  await steer(base, 0.5, { linear: 0.1 });
  assertNear(base.device.truth().velocity.linear, 0.1, 0.01);
});

Deno.test("a lidar's driver sends nothing to a Roomba that an earlier run left awake, for which A5 presses buttons", async () => {
  const emulator = (wire, mount) => {
    const robot = roomba.hardware.emulators.roomba.powerUp(wire, mount);
    robot.receive(bytesOf([128, 131, 148, 2, 7, 22]));
    return robot;
  };
  await using lidar = await testActor({ ...rplidar, hardware: describeHardware({ emulator }) });
  await lidar.advance(1);
  assert.match((await lidar.call.getLinkReport({})).problem, /sounds like a Roomba/);
  assert.equal(lidar.device.truth().pose.x, 0);
});

Deno.test("the inertial units give their heading counter-clockwise, at the rate that is asked", async () => {
  for (
    const [model, params, rate] of [["witmotion", {}, 10], ["witmotion", { rate: 100 }, 100], ["xsens-legacy", {
      rate: 30,
    }, 30]]
  ) {
    await using imu = await onEmulator(model, { ...params, pose: { yaw: 1 } });
    await advanceUntil(imu, () => imu.sent.imu.length > 2);
    const before = imu.sent.imu.length;
    await imu.advance(1);
    assertNear(imu.sent.imu.length - before, rate, 1);
    const expected = { orientation: { z: Math.sin(0.5), w: Math.cos(0.5) }, linearAcceleration: { z: 9.807 } };
    assertNear(imu.sent.imu.at(-1), expected, 0.005);
  }
});
