import { defineActor, reaching, service, type TimerHandle, z } from "shinar";
import { describeHardware, Link, LinkParams } from "shinar/driver";
import { deviceAt, DRV_LINK, STILL, Velocity } from "shinar/robot";
import { JoystickEmulator } from "./emulator.ts";
import { JOYSTICK, type JoystickEvent } from "./events.ts";
import { Stick, StickParams } from "./stick.ts";
import { openJoystick } from "./open.ts";

const Switch = z.object({ enabled: z.boolean() });

/** Seconds between commands. */
const PERIOD = 0.05;

export default defineActor({
  description: "Drives the robot from a Linux joystick, while its dead-man button is held",
  hardware: describeHardware({
    emulator: { joystick: { description: "Gamepad", powerUp: (wire, mount) => new JoystickEmulator(wire, mount) } },
  }),
  params: z.object({
    port: reaching("device", z.string().min(1)).default("/dev/input/js0"),
    enabled: z.boolean().default(true).describe("whether it is on at first"),
    ...StickParams.shape,
  }),
  state: Switch.partial(),
  outputs: { velocity: Velocity },
  offers: [DRV_LINK],
  services: { enableJoystick: service(Switch, Switch) },

  start({ params, state, outputs, clock, log, signal, health, checkpoint, openPort }) {
    const stick = new Stick(params);
    let repeating: TimerHandle | undefined;

    /** It is silent while nobody drives, since any command of a person's takes the robot from its other sources. */
    function command(): unknown {
      const { velocity } = stick;
      if (!velocity) repeating = void repeating?.cancel();
      if (!signal.aborted) return outputs.velocity.send({ ...velocity ?? STILL, issuedAt: clock.now() });
    }

    const link: Link<JoystickEvent, JoystickEvent> = new Link(JOYSTICK, {
      port: params.port,
      timeout: Infinity,
      open: () => clock.kind === "virtual" ? openPort(LinkParams.parse(params)) : openJoystick(params.port),
      clock,
      log,
      onReading: (event) => {
        stick.hear(event);
        if (stick.velocity) repeating ??= clock.every(PERIOD, command);
      },
      onChange() {
        const { connected, problem } = link.report;
        if (!connected) stick.forget();
        if (!signal.aborted) health(problem ? "degraded" : "running", problem);
      },
    });
    if (state.enabled ?? params.enabled) link.start();
    return {
      services: {
        getLinkReport: ({ devIndex }) => deviceAt([link], devIndex).report,
        async enableJoystick({ enabled }) {
          state.enabled = enabled;
          checkpoint();
          await link.turn(enabled);
          return { enabled };
        },
      },
      stop: () => link.stop(),
    };
  },
});
