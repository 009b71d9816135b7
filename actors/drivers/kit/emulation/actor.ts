import { defineActor, InputError, reaching, service, suggest, z } from "shinar";
import { GroundTruth, SensorPose } from "../../../interfaces/mod.ts";
import { findModel, MODELS, PLUGIN } from "./models.ts";
import { Emulation } from "./emulation.ts";
import { Rig, RigParams } from "./rig.ts";

const Named = z.object({ device: z.string() });

/** In seconds. */
const TRUTH_PERIOD = 0.1;

export default defineActor({
  description: "Plays devices on one simulated robot, so that their real drivers run with no hardware",
  hardware: true,
  params: RigParams.extend({
    devices: z.record(
      z.string(),
      z.object({
        model: z.union([z.enum(Object.keys(MODELS)), reaching("program", z.string().regex(PLUGIN))], {
          error: ({ input }) => `expected a model or a plugin's path.${suggest(String(input), Object.keys(MODELS))}`,
        }).describe('one that "shinar emulate" lists, or the path of a plugin, whose code then runs with full trust'),
        port: reaching("link", z.string().min(1)).describe("the path of a link to make, or tcp://127.0.0.1:PORT"),
        pose: SensorPose.prefault({}),
      }),
    ),
  }),
  outputs: { truth: GroundTruth },
  services: {
    unplug: service(Named, z.object({})),
    plug: service(Named, z.object({})),
    setConditions: service(
      z.object({ cliff: z.boolean(), lifted: z.boolean(), docked: z.boolean() }).partial(),
      z.object({}),
    ),
    moveJoystick: service(
      Named.extend({
        control: z.enum(["axis", "button"]),
        number: z.int().min(0).max(255),
        value: z.number().min(-1).max(1),
      }),
      z.object({}),
    ),
  },

  async start({ params, outputs, clock, random }) {
    const rig = await Rig.load(params, random, clock.now);
    await using starting = new AsyncDisposableStack();
    const emulations = new Map<string, Emulation>();
    for (const [name, { model, port, pose }] of Object.entries(params.devices)) {
      emulations.set(name, starting.use(new Emulation(await findModel(model), rig.mount(pose), port)));
    }
    for (const emulation of emulations.values()) await emulation.plug();
    const started = starting.move();
    clock.every(TRUTH_PERIOD, () => outputs.truth.send(rig.truth()));

    function find(device: string): Emulation {
      if (emulations.has(device)) return emulations.get(device)!;
      throw new InputError(`There is no device "${device}".${suggest(device, emulations.keys())}`);
    }

    return {
      services: {
        unplug: ({ device }) => find(device).unplug(),
        plug: async ({ device }) => void await find(device).plug(),
        setConditions(given) {
          for (const key of ["cliff", "lifted", "docked"] as const) {
            rig.conditions[key] = given[key] ?? rig.conditions[key];
          }
        },
        moveJoystick({ device, control, number, value }) {
          const { emulator } = find(device);
          if (!emulator?.move) {
            throw new InputError(`"${device}" is not a joystick that is plugged in.`);
          }
          emulator.move(control, number, value);
        },
      },
      stop: () => started.disposeAsync(),
    };
  },
});
