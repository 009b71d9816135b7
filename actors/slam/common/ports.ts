/** The parameters, state and outputs that the planar and the spatial mapper both have. @module */
import { type Context, duration, type MessageType, type Output, path, type Sent, z } from "shinar";
import { Anchors } from "../../interfaces/anchors.ts";
import { OccupancyGrid, Odometry, PoseEstimate, SensorPose, Trajectory } from "../../interfaces/mod.ts";
import { SlamMode, SlamStatus, SlamStream, VelocityEstimate } from "../../interfaces/slam.ts";
import { Zones } from "../../interfaces/zones.ts";

export const CommonParams = z.object({
  map_period: duration().pipe(z.number().positive()).prefault(2).describe("between maps, while it changes"),
  mode: SlamMode.optional().describe("by default slam, or multi_session with a session"),
  session: path().optional().describe("a saved map to find the robot in"),
  journal: z.boolean().default(true).describe("whether the map is kept on the disk as it grows, against a crash"),
  save_session: path("write").optional().describe("where to save the map as the run ends"),
  preset: path().optional().describe("a YAML or JSON file of settings, which override those given here"),
  autostart: z.boolean().default(true).describe("if not, it waits for the services open and start"),
  streams: z.array(SlamStream).default(SlamStream.options).describe("the outputs that are switched on"),
  calibration: z.record(z.string(), SensorPose).default({}).describe("the true pose of a sensor, by its name"),
});

export const CommonState = z.object({
  running: z.boolean().default(false),
  /** How many times the pose has started afresh. */
  epoch: z.number().default(0),
  /** What services have changed. It outranks the parameters. */
  streams: z.partialRecord(SlamStream, z.boolean()).default({}),
  calibration: z.map(z.string(), SensorPose).default(() => new Map()),
});

export const COMMON_OUTPUTS = {
  pose: PoseEstimate,
  map: { type: OccupancyGrid, retain: true },
  trajectory: { type: Trajectory, retain: true },
  anchors: { type: Anchors, retain: true },
  zones: { type: Zones, retain: true },
  status: { type: SlamStatus, retain: true },
  smoothPose: Odometry,
  velocity: VelocityEstimate,
  odometry: Odometry,
} as const;

type TypeOf<Port> = Port extends { retain: true; type: infer Type } ? Type : Port;

/** The context of a mapper with these parameters, state and outputs. */
export type MapperContext<Settings extends z.ZodType, Kept extends z.ZodType, Ports> = Context<
  z.output<Settings>,
  z.output<Kept>,
  { [Name in keyof Ports]: Output<Sent<Extract<TypeOf<Ports[Name]>, MessageType>>> }
>;

export type CommonContext = Pick<
  MapperContext<typeof CommonParams, typeof CommonState, typeof COMMON_OUTPUTS>,
  "name" | "params" | "state" | "outputs" | "clock" | "log"
>;
