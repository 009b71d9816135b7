import type { Anchor, BaseStatus, BatteryState, LaserScan, Odometry, Pose, PoseEstimate } from "../interfaces/mod.ts";
import { compose, transformPoint, transformPoints } from "../lib/geometry/pose.ts";
import { scanPoints } from "../lib/geometry/scan.ts";
import type { Body } from "../lib/motion/body.ts";
import { DOCK } from "../lib/places/objections.ts";
import { type Paired, PoseQueue } from "../lib/sensing/pose_queue.ts";
import type { Sight } from "./dock_shape.ts";

/** Seconds after which a scan or a pose is not driven by. */
const STALE = 1;

/** Echoes are kept within so many metres. */
const RANGE = 3;

/** What the robot knows while it docks, with all poses in the map's frame. */
export class Senses {
  body: Body | undefined;
  docksItself = false;
  base: BaseStatus | undefined;
  battery: BatteryState | undefined;
  odometry: Odometry | undefined;
  anchors: Anchor[] = [];
  #estimate: PoseEstimate & { heardAt: number } | undefined;
  #scan: Paired<LaserScan> & { heardAt: number; sight?: Sight } | undefined;
  readonly #queue = new PoseQueue<LaserScan>();

  constructor(private readonly now: () => number) {}

  readonly inputs = {
    scan: (scan: LaserScan): void => {
      this.#queue.addReading(scan);
      this.#pair();
    },
    odometry: (odometry: Odometry): void => {
      this.#queue.addPose(this.odometry = odometry);
      this.#pair();
    },
    pose: (estimate: PoseEstimate): void => void (this.#estimate = { ...estimate, heardAt: this.now() }),
    anchors: ({ anchors }: { anchors: Anchor[] }): void => void (this.anchors = anchors),
  };

  /** Where the robot stood when it last charged. */
  get berth(): Pose | undefined {
    return this.anchors.find(({ name }) => name === DOCK)?.pose;
  }

  get pose(): Pose | undefined {
    return this.odometry && this.#inMap(this.odometry.pose);
  }

  /** The latest scan. It is the same object until there is another. */
  get sight(): Sight | undefined {
    const scan = this.#scan, pose = scan?.odometry && this.#inMap(this.#queue.asReported(scan.odometry));
    if (!pose || this.now() - scan.heardAt > STALE) return undefined;
    return scan.sight ??= {
      eye: transformPoint(pose, scan.reading.sensorPose),
      echoes: transformPoints(pose, scanPoints(scan.reading, RANGE)),
    };
  }

  /** Why the base will not follow a command, if a person has seen to that. */
  get hold(): string | undefined {
    const mode = this.base?.mode;
    if (mode === "emergency_stop") return "The emergency stop is engaged.";
    return mode === "manual" || mode === "held" ? "A person has taken over. Resume the base to go on." : undefined;
  }

  #inMap(odometry: Pose): Pose | undefined {
    const estimate = this.#estimate;
    if (!estimate || estimate.lost || this.now() - estimate.heardAt > STALE) return undefined;
    return estimate.odomInMap ? compose(estimate.odomInMap, odometry) : estimate.pose;
  }

  #pair(): void {
    for (const paired of this.#queue.takeInOrder()) this.#scan = { ...paired, heardAt: this.now() };
  }
}
