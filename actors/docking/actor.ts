import { defineActor } from "shinar";
import {
  ActionStatus,
  Anchors,
  BaseStatus,
  BatteryState,
  COMMON_ACTIONS,
  DOCKING,
  DRV_MOBILE_BASE,
  LaserScan,
  NAVIGATION,
  Odometry,
  PLACES,
  PoseEstimate,
  Velocity,
} from "../interfaces/mod.ts";
import { executor, ExecutorState, type Job } from "../lib/actions/executor.ts";
import { distance } from "../lib/geometry/polyline.ts";
import { Body } from "../lib/motion/body.ts";
import { isStill, STILL } from "../lib/motion/command.ts";
import { DOCK } from "../lib/places/objections.ts";
import { DockShape } from "./dock_shape.ts";
import { Hunger } from "./hunger.ts";
import { type Maneuver, Pilot } from "./maneuvers.ts";
import { DockingParams } from "./params.ts";
import { Senses } from "./senses.ts";

/** Seconds between two commands. */
const PERIOD = 0.1;

/** The place of the dock is corrected if the robot charges so many metres from it. */
const MOVED = 0.08;

/** What is said after so many looks for the dock's shape, on a robot that charges and knows no dock. */
const LOOKS = 10;
const NO_SHAPE =
  'The robot charges, but does not see the dock\'s shape ahead. If this is its dock, give its "outline", ' +
  "or [] for one that the laser cannot see.";

/** What the others are told while the robot docks or undocks unasked. */
const REASONS = { dock: "The battery is low, so the robot goes to charge.", undock: "Leaving the dock." };

export default defineActor({
  description: "Drives onto the charger when told or when the battery is low, and off it before any other trip",
  params: DockingParams,
  state: ExecutorState,
  inputs: {
    scan: LaserScan,
    odometry: Odometry,
    pose: PoseEstimate,
    anchors: Anchors,
    battery: { type: BatteryState, optional: true },
    status: { type: BaseStatus, optional: true },
    commands: { type: Velocity, optional: true },
  },
  outputs: {
    velocity: Velocity,
    maneuver: Velocity,
    status: { type: BaseStatus, retain: true },
    termination: ActionStatus,
  },
  offers: [DOCKING, COMMON_ACTIONS],
  uses: { navigator: NAVIGATION, trips: COMMON_ACTIONS, places: PLACES, base: DRV_MOBILE_BASE },

  start(context) {
    const { params, outputs, uses: { navigator, trips, places, base }, clock, log } = context;
    const senses = new Senses(clock.now), hunger = new Hunger(params);
    const pilot = new Pilot(
      senses,
      params.outline.length > 0 ? new DockShape(params.outline) : undefined,
      navigator,
      params,
      clock,
    );
    /** What the others wait for, while an action runs. */
    let busy: string | undefined;
    let isOwnIdea = false, announced = "", misses = 0;

    function askBase(): void {
      base.getProperties().then((properties) => {
        senses.body = new Body(properties, 0);
        senses.docksItself = params.by_base && properties.docksItself === true;
      }, () => clock.after(1, askBase));
    }

    /** Why other commands are held back, if they are. */
    function hold(): string | undefined {
      if (busy || !hunger.isHungry || !senses.battery?.charging) return busy;
      return `Charging. The robot goes on at ${Math.round(100 * params.resume_charge)}%.`;
    }

    /** Passes the base's status on, as `held` while the others must wait. Their trips then halt, and do not give up. */
    function announce(): void {
      const reason = senses.hold ? undefined : hold();
      const status: BaseStatus = reason ? { mode: "held", reason } : senses.base ?? { mode: "idle", reason: "" };
      if (announced !== (announced = JSON.stringify(status))) outputs.status.send(status);
    }

    function jobOf<Result>(maneuver: Maneuver<Result>, why: string): Job<Result, { message: string }> {
      let said = "", isDone = false;
      return {
        step(feedback) {
          busy = why;
          announce();
          const { done, value } = maneuver.next();
          isDone = done === true;
          if (done) return value;
          if (value.command) outputs.maneuver.send({ ...value.command, issuedAt: clock.now() });
          if (said !== (said = value.message)) feedback({ message: said });
        },
        stop() {
          maneuver.return(undefined as never);
          outputs.maneuver.send({ ...STILL, issuedAt: clock.now() });
          if (hunger.isHungry && !(isDone && senses.battery?.charging)) hunger.snooze(clock.now());
          busy = undefined;
          announce();
        },
      };
    }

    const handlers = executor(context, DOCKING, PERIOD, {
      dock() {
        if (isOwnIdea) return jobOf(pilot.dock(), REASONS.dock);
        // A trip that only waited would take the robot off the dock again at once.
        trips.cancelAction().catch(() => {});
        return jobOf(pilot.dock(), "The robot is going to its dock.");
      },
      undock() {
        if (hunger.isHungry) hunger.snooze(clock.now());
        return senses.battery?.charging === false ? { step: () => ({}) } : jobOf(pilot.undock(), REASONS.undock);
      },
    });

    function begin(name: "dock" | "undock"): void {
      isOwnIdea = true;
      handlers.services.executeAction({ name, params: "" });
      isOwnIdea = false;
      busy = REASONS[name];
    }

    /** The dock is where the robot charges with the dock's shape ahead. A cable is no dock. */
    function learnDock(): void {
      const { pose, sight, berth, body } = senses;
      if (!pose || !sight || !body || (berth && distance(berth, pose) < MOVED)) return;
      const watch = pilot.watchFor(pilot.opposite(pose));
      watch.look(sight);
      if (!watch.pose || distance(pilot.opposite(watch.pose), pose) > MOVED) {
        if (!berth && ++misses === LOOKS) log.info(NO_SHAPE);
        return;
      }
      places[berth ? "moveAnchor" : "addAnchor"]({ name: DOCK }).then(
        () =>
          log.info(berth ? "The dock has moved. Its new place is kept." : `Found the dock. It is the place "${DOCK}".`),
        (error) => log.debug(error.message),
      );
    }

    askBase();
    announce();
    return {
      ...handlers,
      inputs: {
        ...senses.inputs,
        status(status) {
          senses.base = status;
          announce();
        },
        battery(battery) {
          hunger.hear(senses.battery = battery, clock.now());
          if (!busy && battery.charging) learnDock();
          else if (!busy && hunger.isHungry && !senses.hold) begin("dock");
          announce();
        },
        commands(command) {
          if (!hold() && senses.battery?.charging && !isStill(command)) begin("undock");
          return hold() ? announce() : outputs.velocity.send(command);
        },
      },
    };
  },
});
