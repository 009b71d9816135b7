import { BaseParams, bytesOf, defineBase } from "shinar/driver";
import { KIND, LEAVE, roomba, START } from "./device.ts";
import { RoombaEmulator } from "./emulator.ts";
import { encodeStream, Id, STREAM_FRAMES } from "./open_interface.ts";

export default defineBase(
  "A Roomba 500 or 600, or a Create 2: wheels, odometry, bumpers, cliffs, battery and docking",
  BaseParams,
  roomba,
  {
    voice: {
      kind: KIND,
      format: () => STREAM_FRAMES,
      bauds: [115200],
      question: { request: bytesOf(START, encodeStream([Id.Mode, Id.Voltage])), afterwards: LEAVE, priority: 2 },
    },
    emulator: {
      roomba: {
        description: "iRobot Create 2",
        ownPower: true,
        powerUp: (wire, mount) => new RoombaEmulator(wire, mount),
      },
    },
  },
);
