import { defineActor, z } from "shinar";
import {
  BASE_CONTROL,
  BaseStatus,
  Bumpers,
  DRV_MOBILE_BASE,
  EmergencyStop,
  Obstacles,
  PoseCandidates,
  PoseEstimate,
  Velocity,
  Zones,
} from "../interfaces/mod.ts";
import { Arbiter, type Source } from "./arbiter.ts";
import { bumperPoll } from "./bumper_poll.ts";
import { isStill } from "../lib/motion/command.ts";
import { Governor } from "./governor.ts";
import { Guard, type Ruling } from "./guard.ts";
import { positiveDuration } from "../lib/support/params.ts";

const cap = (unit: string): z.ZodOptional<z.ZodNumber> =>
  z.number().positive().optional().describe(`${unit}; it can only tighten the driver's limit`);

/** An emergency stop waits behind a call that is being forwarded, so such a call gets little time. */
const FORWARDED = { timeout: 0.25 };

/** Seconds that an answer waits for its latch to reach the disk. The robot has stopped before that. */
const DISK_PATIENCE = 1;

/** Seconds for which the status goes on naming the guard, so that it does not flicker at the edge. */
const LINGER = 0.5;

/** What only the input `docking` may ask for is taken out of an autonomous command. */
const GUARDED = { creep: false, seekDock: false };

export default defineActor({
  description:
    "The one way to move the robot: ranks, expires, limits and guards commands, and holds the emergency stop",
  followsRename: true,
  params: z.object({
    max_speed: cap("m/s"),
    max_turn_rate: cap("rad/s"),
    max_acceleration: cap("m/s²"),
    max_turn_acceleration: cap("rad/s²"),
    margin: z.number().min(0.005).max(1).default(0.025).describe("the gap that the guard leaves, in m"),
    timeout: positiveDuration(0.5, "the silence on obstacles at which the robot counts as blind"),
    rate: z.number().min(10).max(1000).default(20).describe("commands to the driver each second"),
  }),
  state: z.object({
    emergency: z.string().nullable().default(null),
    held: z.boolean().default(false),
    openedAt: z.number().default(0),
  }),
  inputs: {
    manual: { type: Velocity, optional: true },
    autonomous: { type: Velocity, optional: true },
    docking: { type: Velocity, optional: true },
    estop: { type: EmergencyStop, optional: true },
    obstacles: { type: Obstacles, size: 1, optional: true },
    bumpers: { type: Bumpers, optional: true },
    zones: { type: Zones, optional: true },
    pose: { type: PoseEstimate, optional: true },
    candidates: { type: PoseCandidates, optional: true },
  },
  outputs: { status: { type: BaseStatus, retain: true } },
  offers: [DRV_MOBILE_BASE, BASE_CONTROL],
  uses: { driver: DRV_MOBILE_BASE },

  start(context) {
    const { params, state, stateDamaged, outputs, uses: { driver }, clock, log, signal, health, checkpoint } = context;
    const period = 1 / params.rate;
    // The clock of an earlier run may have been ahead of this one.
    state.openedAt = Math.min(state.openedAt, clock.now());
    const arbiter = new Arbiter(state);
    const guard = new Guard({ ...params, sensors: () => context.sourcesOf("obstacles") });
    const governor = new Governor({
      driver,
      clock,
      period,
      caps: {
        speed: params.max_speed,
        turnRate: params.max_turn_rate,
        acceleration: params.max_acceleration,
        turnAcceleration: params.max_turn_acceleration,
      },
      onContact(properties) {
        guard.properties = properties;
        health("running");
      },
      onLoss() {
        health("degraded", "The base driver does not answer.");
        arbiter.withdraw();
      },
    });
    const askForBumpers = bumperPoll(context, (bumpers) => feel("", bumpers));
    let kept = { latches: JSON.stringify(state), written: Promise.resolve() };
    let holdUp: Omit<Ruling, "twist"> & { at: number } | undefined;
    let announced = "", warned = false;

    /** Keeps the latches and announces the status, if they changed. */
    function settle(): BaseStatus & { command?: Velocity } {
      const latches = JSON.stringify(state), now = clock.now();
      if (latches !== kept.latches) kept = { latches, written: checkpoint({ durable: true }) };
      // A command that would expire before the next step is not taken through it.
      const decision = arbiter.decide(now + period);
      if (decision.command && holdUp && now - holdUp.at < LINGER) Object.assign(decision, holdUp);
      // Not awaited: a subscriber that is slow must not hold up the brakes.
      if (announced !== (announced = `${decision.mode} ${decision.reason}`)) outputs.status.send(decision);
      return decision;
    }

    /** The status, once a kill or a power cut can no longer undo it. */
    async function confirm(): Promise<BaseStatus> {
      const status = settle();
      await Promise.race([kept.written.catch(() => {}), clock.sleep(DISK_PATIENCE)]);
      return status;
    }

    function step(): void {
      const { mode, command } = settle(), now = clock.now();
      guard.travel(governor.velocity, now);
      if (!isStill(command ?? governor.velocity)) askForBumpers();
      if (!command) return governor.follow(undefined);
      const { twist, ...refusal } = guard.rule(command, mode === "manual", governor.velocity, now);
      if (refusal.guard) holdUp = { ...refusal, at: now };
      governor.follow({ ...twist, issuedAt: command.issuedAt, seekDock: command.seekDock && !refusal.guard });
    }

    function feel(source: string, bumpers: Bumpers): void {
      const pushed = guard.bumpers.pushes(governor.velocity);
      guard.bumpers.hear(source, bumpers, guard.heading);
      if (!pushed && guard.bumpers.pushes(governor.velocity)) governor.halt();
    }

    function offer(source: Source, command: Velocity): void {
      if (!arbiter.offer(source, command, clock.now()) && !warned) {
        warned = true;
        log.warn(`Ignoring ${source} commands that are issued in the future. Set issuedAt to clock.now().`);
      }
      if (!isStill(settle().command ?? governor.velocity)) askForBumpers();
    }

    function emergencyStop({ reason }: EmergencyStop): Promise<BaseStatus> {
      governor.halt();
      if (state.emergency === null) log.warn(`Emergency stop${reason && `: ${reason}`}`);
      arbiter.engage(reason);
      return confirm();
    }

    if (stateDamaged) arbiter.engage(state.emergency ?? "what was kept of the last run is damaged");
    if (state.emergency !== null) {
      log.warn(`The emergency stop is still engaged${state.emergency && ` (${state.emergency})`}. "release" opens it.`);
    } else if (state.held) log.warn('The robot is still held, since a person drove it. "resume" hands it back.');
    step();
    clock.every(period, step);
    signal.addEventListener("abort", () => governor.halt());
    return {
      inputs: {
        manual: (command) => offer("manual", { ...command, seekDock: false }),
        autonomous: (command) => offer("autonomous", { ...command, ...GUARDED }),
        docking: (command) => offer("autonomous", command),
        estop: emergencyStop,
        obstacles: (obstacles, { from, sentAt }) => guard.see(from, obstacles, sentAt),
        bumpers: (bumpers, { from }) => feel(from, bumpers),
        zones: ({ zones }) => guard.zones.zones = zones,
        pose: ({ stamp, pose, lost }, { sentAt }) => guard.locate({ stamp, poses: lost ? [] : [pose] }, sentAt),
        candidates: (candidates, { sentAt }) => guard.locate(candidates, sentAt),
      },
      services: {
        emergencyStop,
        release() {
          arbiter.release(clock.now());
          return confirm();
        },
        resume() {
          arbiter.resume(clock.now());
          return confirm();
        },
        getStatus: settle,
        // Only wiring can give a source a person's rank, so a call is always autonomous.
        setVelocity: (command) => offer("autonomous", { ...command, ...GUARDED }),
        stop: () => arbiter.withdraw("autonomous"),
        enableMotors: (request) => driver.enableMotors(request, FORWARDED),
        getOdometry: (request) => driver.getOdometry(request, FORWARDED),
        resetOdometry: (request) => driver.resetOdometry(request, FORWARDED),
        getBumpers: (request) => driver.getBumpers(request, FORWARDED),
        async getProperties(request) {
          const properties = await driver.getProperties(request, FORWARDED);
          return { ...properties, limits: governor.tighten(properties.limits) };
        },
      },
    };
  },
});
