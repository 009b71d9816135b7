import { z } from "shinar";
import {
  type Device,
  DeviceError,
  LaserParams,
  LDROBOT_PACKETS,
  type LdRobotPacket,
  optionalBaud,
  type Sweep,
  Turns,
  type TurnSample,
  withLdRobotCheck,
} from "shinar/driver";
import { guessModel, type Model, type ModelName, MODELS } from "./models.ts";

export const KIND = "an LDROBOT lidar";

export const LdRobotParams = LaserParams.extend({
  baud: optionalBaud,
  model: z.enum(Object.keys(MODELS) as [ModelName]).default("ld19"),
});

/** The commands of the LD14P's motor. The others take none. */
export const START = withLdRobotCheck(0xa0, 4, [0, 0, 0, 0]), STOP = withLdRobotCheck(0xa1, 4, [0, 0, 0, 0]);

export function ldRobot(settings: z.output<typeof LdRobotParams>): Device<LdRobotPacket, Sweep> {
  const model: Model = MODELS[settings.model], takesCommands = settings.model === "ld14p";
  return {
    kind: KIND,
    baud: model.baud,
    cautious: takesCommands,
    format: () => LDROBOT_PACKETS,
    connect(talk) {
      if (takesCommands) talk.send(START);
      const turns = new Turns(model);
      let first: LdRobotPacket[] | undefined = [];
      return {
        identity: `LDROBOT ${model.name}`,
        steady: true,
        warmUp: takesCommands ? 2 : 0,
        read(packet, now) {
          const sweep = turns.add(samplesOf(packet, model), now);
          if (first && first.length < 100) first.push(packet);
          if (sweep && first) first = void checkModel(first, model);
          return sweep;
        },
        farewell: () => takesCommands && talk.send(STOP),
      };
    },
  };
}

function samplesOf({ samples }: LdRobotPacket, { shift }: Model): TurnSample[] {
  if (!shift) return samples;
  return samples.map((each) => each.range > 0 ? { ...each, angle: each.angle + shift(1000 * each.range) } : each);
}

/** To take a lidar that triangulates for one that does not would turn its scans by some 7°. */
function checkModel(packets: LdRobotPacket[], model: Model): void {
  const name = guessModel(packets), guess: Model = MODELS[name];
  if (guess.shift === model.shift) return;
  throw new DeviceError(
    `The lidar samples at the rate of an ${guess.name}, not an ${model.name}. Set "model" to ${name}.`,
  );
}
