import { InputError, path, type Random, z } from "shinar";
import type { GroundTruth, Pose, SensorPose, Twist } from "../../../interfaces/mod.ts";
import { readRosMap } from "../../../lib/formats/ros_map.ts";
import { compose } from "../../../lib/geometry/pose.ts";
import { ChargerModel, dockShape, isCharging } from "../../../lib/simulation/charger.ts";
import { DifferentialDrive, DriveState } from "../../../lib/simulation/differential_drive.ts";
import { GridWorld } from "../../../lib/simulation/grid_world.ts";
import { RangeSimulator } from "../../../lib/simulation/range_sensors.ts";
import { Shape, ShapeWorld } from "../../../lib/simulation/shape_world.ts";
import { combineWorlds, type World } from "../../../lib/simulation/world.ts";
import { StartPose } from "../../../lib/support/params.ts";
import { Kinematics } from "../base/kinematics.ts";
import { GRAVITY } from "../../../lib/support/units.ts";
import type { Conditions, EmulatedWheels, Mount } from "./emulator.ts";

export const RigParams = z.object({
  world: z.array(Shape).optional().describe("boxes, circles, walls and polygons; with no map either, a small room"),
  map: path().optional().describe("a ROS map YAML, whose occupied cells join the world"),
  charger: ChargerModel.optional().describe("a dock, which lidars see"),
  start: StartPose,
  noise: z.number().min(0).max(100).default(1).describe("scales the errors of ranges and odometry; 0 is none"),
});
type RigParams = z.output<typeof RigParams>;

/** From the origin its walls are 4 m ahead, 3 m to the left, 2 m behind and 1 m to the right. */
const ROOM = Shape.parse({ shape: "box", x: 1, y: 1, width: 6, height: 4 });

/** The body and the motors of a Pioneer 3 DX. */
const BODY = {
  radius: 0.24,
  limits: { speed: 1.4, turnRate: 5, acceleration: 1.5, turnAcceleration: 5 },
  endurance: 8 * 3600,
};

/** The geared motors of a small robot, which follow a command almost at once. */
const SMALL_MOTORS = { speed: 3, turnRate: 20, acceleration: 4, turnAcceleration: 30 };

/** The standard deviation of a range, in metres. */
const RANGE_NOISE = 0.005;

/** A simulated robot in its world, on which emulators are mounted. */
export class Rig {
  readonly conditions: Conditions = { cliff: false, lifted: false, docked: false };
  readonly #drive: DifferentialDrive;
  readonly #ranges: RangeSimulator;
  readonly #began: number;

  private constructor(
    private readonly params: RigParams,
    private readonly world: World,
    private readonly random: Random,
    readonly now: () => number,
  ) {
    const noise = { distance: 0.02 * params.noise, drift: 0.01 * params.noise, turn: 0.02 * params.noise };
    this.#began = now();
    this.#drive = new DifferentialDrive(
      { ...DriveState.parse({}), pose: params.start },
      { ...BODY, noise, charging: (pose) => this.#isDocked(pose) ? 1 / (params.charger?.charge_time ?? Infinity) : 0 },
      world,
      random,
      this.#began,
    );
    this.#ranges = new RangeSimulator(() => world, random);
  }

  static async load(params: RigParams, random: Random, now: () => number): Promise<Rig> {
    const { map, start, charger } = params;
    const shapes = new ShapeWorld((params.world ?? (map ? [] : [ROOM])).concat(charger ? dockShape(charger) : []));
    const world = map ? combineWorlds([shapes, new GridWorld(await readRosMap(map))]) : shapes;
    if (!world.touch(start, BODY.radius)) return new Rig(params, world, random, now);
    throw new InputError(
      `The robot cannot start at (${start.x}, ${start.y}): something is in the way. Change "start".`,
    );
  }

  truth(): GroundTruth {
    const { pose, velocity, contacts } = this.#advance().state;
    return { stamp: this.now(), pose, velocity, contacts };
  }

  mount({ x, y, yaw, roll }: SensorPose): Mount {
    const advance = (): DifferentialDrive => this.#advance();
    const noise = RANGE_NOISE * this.params.noise;
    const pose = (): Pose => compose(advance().state.pose, { x, y, theta: yaw });
    // A laser that is mounted upside down sweeps the other way round.
    const sense = Math.cos(roll) < 0 ? -1 : 1;
    let steers = false;
    const steer = (velocity: Twist, seconds?: number): void => {
      steers = true;
      advance().command({ ...velocity, issuedAt: this.now() }, seconds);
    };
    let before = { speed: 0, time: this.now() };
    const inertia: Mount["inertia"] = () => {
      const { linear, angular } = advance().state.velocity, time = this.now();
      const ahead = (linear - before.speed) / Math.max(time - before.time, 0.001), inward = linear * angular;
      const cos = Math.cos(yaw), sin = Math.sin(yaw);
      before = { speed: linear, time };
      const acceleration = [cos * ahead + sin * inward, cos * inward - sin * ahead, GRAVITY];
      return { yaw: pose().theta, turnRate: angular, acceleration };
    };
    const conditions = (): Conditions => ({ ...this.conditions, docked: this.#isDocked(advance().state.pose) });
    return {
      get conditions() {
        return conditions();
      },
      charger: this.params.charger,
      inertia,
      get drive() {
        return advance();
      },
      steer,
      wheels: (geometry) => this.#wheels(new Kinematics(geometry), steer),
      release: () => steers && advance().command(),
      uptime: () => this.now() - this.#began,
      pose,
      scan: (angleMin, angleStep, count, rangeMax) => {
        const from = pose();
        return Array.from({ length: count }, (_, beam) => {
          const range = this.world.cast(from, from.theta + sense * (angleMin + beam * angleStep), rangeMax);
          return Math.max(0.001, range + this.random.gaussian(noise));
        });
      },
      ping: (poses, aperture, rangeMax) => {
        const model = { poses, aperture, range_max: rangeMax, noise, rate: 1 };
        return [...this.#ranges.sonars(model, pose(), 0).ranges];
      },
    };
  }

  #wheels(kinematics: Kinematics, steer: Mount["steer"]): EmulatedWheels {
    const { model } = this.#drive, { radius, drive } = kinematics.geometry;
    Object.assign(model, { radius, limits: { ...SMALL_MOTORS, sideways: drive === "mecanum" } });
    const counts = (): number[] =>
      kinematics.wheelsOf(this.#advance().travel).map((metres) => metres * kinematics.countsPerMetre);
    const zero = counts();
    return {
      turn(countRates, watchdog = Infinity): void {
        const twist = kinematics.twistOf(countRates.map((rate) => rate / kinematics.countsPerMetre));
        if (Object.values(twist).every(Number.isFinite)) steer(twist, watchdog);
      },
      counts: (round = Math.round) => counts().map((count, wheel) => round(count - zero[wheel])),
      countRates: () =>
        kinematics.wheelsOf(this.#advance().state.velocity).map((speed) => speed * kinematics.countsPerMetre),
    };
  }

  #isDocked(pose: Pose): boolean {
    const { charger } = this.params;
    return this.conditions.docked || (charger !== undefined && isCharging(charger, pose, this.#drive.model.radius));
  }

  #advance(): DifferentialDrive {
    this.#drive.advance(this.now());
    return this.#drive;
  }
}
