import { defineActor, type Envelope, type SceneObject, z } from "shinar";
import {
  COMMON_SENSORY,
  LaserScan,
  LOCAL_MAP,
  Obstacles,
  Odometry,
  PointCloud,
  type Pose,
  SensorFailure,
  SonarRanges,
} from "../interfaces/mod.ts";
import { LocalMap } from "./local_map.ts";
import { cloudReading, laserReading, type ObstacleReading, sonarReading } from "./reading.ts";
import { MAX_LAYERS, MAX_SIDE, VoxelMap } from "./voxel_map.ts";
import { EventsState, EventSwitch } from "../lib/sensing/events.ts";
import { isOnEarth } from "../lib/sensing/odometry_jump.ts";
import { sensorKey, SensorWatch } from "../lib/sensing/sensor_watch.ts";
import { Intake, isScan, selfCheck, type Taken } from "../lib/intake/intake.ts";
import { positive, positiveDuration } from "../lib/support/params.ts";

type Sensed = LaserScan | PointCloud | SonarRanges;

/** A sonar's echo is from what another sensor has seen within so many metres of its arc. */
const SAME_THING = 0.12;

export default defineActor({
  description: "Keeps a rolling 3D map of the obstacles near the robot, from lasers, sonars and point clouds",
  params: z.object({
    resolution: z.number().min(0.01).default(0.05).describe("the side of a voxel, in m"),
    range: positive(5, "how far from the robot obstacles are kept, in m"),
    min_height: z.number().default(0.08).describe("what a cloud or a tilted laser sees below this is the floor, in m"),
    max_height: z.number().default(1.5).describe("what is above this passes over the robot, in m"),
    sonar_range: positive(1.5, "echoes from further are too vague to mark, in m"),
    memory: positiveDuration(8, "how long what is out of sight is kept"),
    timeout: positiveDuration(0.5, "the silence that counts as a sensor's failure"),
    events: z.boolean().default(true).describe("whether the output obstacles is on at first"),
    self_check: selfCheck,
  }).refine(
    ({ range, resolution, min_height, max_height }) =>
      2 * range / resolution < MAX_SIDE && (max_height - min_height) / resolution < MAX_LAYERS,
    `expected a range and a height of under ${MAX_LAYERS} times the resolution`,
  ).refine(({ min_height, max_height }) => min_height < max_height, "expected min_height to be under max_height"),
  state: EventsState,
  inputs: {
    scan: { type: LaserScan, optional: true },
    sonar: { type: SonarRanges, optional: true },
    cloud: { type: PointCloud, size: 4, optional: true },
    odometry: Odometry,
  },
  outputs: { obstacles: Obstacles, failure: SensorFailure },
  offers: [LOCAL_MAP, COMMON_SENSORY],

  start(context) {
    const { params, outputs, viz, log } = context;
    const { resolution, range, min_height: minHeight, max_height: maxHeight, memory } = params;
    const voxels = new VoxelMap({ resolution, range, minHeight, maxHeight, memory });
    const map = new LocalMap(voxels, new SensorWatch(context));
    const intake = new Intake<Sensed>({ context, log, checks: params.self_check });
    const events = new EventSwitch(context);
    let revision = 0;

    const odometry = (): Pose => intake.asReported(map.robot.pose);
    const obstacles = (): Obstacles => ({ ...map.obstacles(), odometry: odometry() });
    const picture = (): SceneObject => ({
      kind: "points",
      positions: map.cloud(),
      size: 3,
      color: "#ae3ec9",
      pose: odometry(),
    });

    async function insert(taken: Taken<Sensed>[]): Promise<void> {
      // What was marked before a fault was found is in the wrong place, or is the robot itself.
      if (revision !== intake.revision) voxels.clear();
      revision = intake.revision;
      for (const { raw, reading, source, odometry: pose } of taken) {
        const numbers = "ranges" in raw ? raw.ranges : raw.points;
        if (!pose || !isOnEarth(pose) || !map.insert(source, numbers, read(reading, pose), reading.stamp, pose)) {
          continue;
        }
        viz.set("obstacles", picture, { frame: "odom" });
        if (events.isOn) await outputs.obstacles.send(obstacles());
      }
    }

    function arrive(message: Sensed, envelope: Envelope): Promise<void> {
      intake.add(message, sensorKey(envelope.from, message.sensor), envelope);
      return insert(intake.take());
    }

    function read(message: Sensed, robot: Pose): ObstacleReading {
      if (isScan(message)) return laserReading(message);
      if ("points" in message) return cloudReading(message.points, message.sensorPose);
      return sonarReading(message, params.sonar_range, (x, y) => voxels.isSeenNear(robot, x, y, SAME_THING));
    }

    return {
      inputs: {
        scan: arrive,
        cloud: arrive,
        sonar: arrive,
        odometry(reading) {
          if (isOnEarth(reading.pose)) intake.addPose(reading);
          return insert(intake.take());
        },
      },
      services: {
        getPoints: obstacles,
        getCloud: () => ({ stamp: map.robot.stamp, points: map.cloud() }),
        getGrid: () => map.grid(),
        getSensoryFrame: () => ({ obstacles: map.isEmpty ? [] : [obstacles()] }),
        enableEvents: events.enable,
      },
      end: () => intake.doubts.forEach((doubt) => log.warn(doubt)),
    };
  },
});
