import { z } from "shinar";
import { Pose } from "../../interfaces/geometry.ts";
import { between, compose, interpolate, inverse } from "../geometry/pose.ts";

/** How many poses are kept for readings that come late, and how many readings may wait for a pose. */
const CAPACITY = 10_000;

/** A reading from before the first pose or after the last takes that pose if it is this close, in seconds. */
const TOLERANCE = 0.25;

/** How many readings `takeInOrder` lets wait for a pose that is newer than they are. */
const MAX_WAITING = 10;

/** A reading, and the robot's odometry at its stamp if there is any. */
export interface Paired<Reading> {
  reading: Reading;
  odometry: Pose | undefined;
}

const StampedPose = z.object({ stamp: z.number(), pose: Pose });

/** All that a `PoseQueue` holds, as plain data. */
export interface PoseQueueState<Reading> {
  poses: { stamp: number; pose: Pose }[];
  waiting: Reading[];
  epoch: number;
  /** Joins the poses after a reset onto those before it. */
  correction?: Pose;
  /** How many readings were dropped, since there was no pose for their time. */
  unpaired: number;
}

/**
 * Pairs readings of any kind with the robot's pose at their stamps, whichever of the two comes first.
 *
 * @example
 * ```ts ignore
 * // With `state: z.object({ queue: PoseQueue.state(SonarRanges.schema) })`, a reload loses nothing.
 * const queue = new PoseQueue(state.queue);
 * queue.addPose(odometry);
 * queue.addReading(sonar);
 * for (const { reading, pose } of queue.take()) use(reading, pose);
 * ```
 */
export class PoseQueue<Reading extends { stamp: number; odometry?: Pose }> {
  /** Whether a reading has gone without a pose. */
  #hasGivenUp = false;

  /** The schema of a queue's state, which starts empty. */
  static state<Reading>(reading: z.ZodType<Reading>): z.ZodPrefault<z.ZodType<PoseQueueState<Reading>>> {
    return z.object({
      poses: z.array(StampedPose).default([]),
      waiting: z.array(reading).default([]),
      epoch: z.number().default(0),
      correction: Pose.optional(),
      unpaired: z.number().default(0),
    }).prefault({});
  }

  constructor(private readonly state: PoseQueueState<Reading> = { poses: [], waiting: [], epoch: 0, unpaired: 0 }) {}

  /** Takes odometry or an estimate, and returns its pose as if the `epoch` had never changed. */
  addPose({ stamp, pose, epoch = 0 }: { stamp: number; pose: Pose; epoch?: number }): Pose {
    const { state } = this;
    const last = state.poses.at(-1);
    if (last && epoch !== state.epoch) state.correction = compose(last.pose, inverse(pose));
    state.epoch = epoch;
    if (state.correction) pose = compose(state.correction, pose);
    state.poses.push({ stamp, pose });
    if (state.poses.length >= 2 * CAPACITY) state.poses.splice(0, CAPACITY);
    return pose;
  }

  /** Lets a reading wait for its pose. Past 10,000, the oldest is dropped. */
  addReading(reading: Reading): void {
    if (this.state.waiting.push(reading) <= CAPACITY) return;
    this.state.waiting.shift();
    this.state.unpaired++;
  }

  /** Removes and returns the readings whose poses are known by now. With `last`, none is left waiting. */
  take({ last = false } = {}): { reading: Reading; pose: Pose }[] {
    const newest = this.state.poses.at(-1)?.stamp ?? -Infinity;
    const paired: { reading: Reading; pose: Pose }[] = [];
    this.state.waiting = this.state.waiting.filter((reading) => {
      if (reading.stamp > newest && !last) return true;
      const pose = this.#poseAt(reading.stamp);
      if (pose) paired.push({ reading, pose });
      else this.state.unpaired++;
      return false;
    });
    return paired;
  }

  /**
   * As `take`, for a user that can do without a pose: it drops no reading, none overtakes another, and only a few wait. A
   * reading's own `odometry` comes first. `patience` lets so many more wait.
   */
  takeInOrder({ last = false, patience = 0 } = {}): Paired<Reading>[] {
    const { waiting, poses } = this.state, paired: Paired<Reading>[] = [];
    // If no pose has come in all the time that the first reading waited, the robot has no odometry to wait for.
    const isAlone = poses.length === 0 && (this.#hasGivenUp || waiting.length > MAX_WAITING + patience);
    for (let reading; (reading = waiting[0]); waiting.shift()) {
      const isKnown = reading.stamp <= (poses.at(-1)?.stamp ?? -Infinity) || this.#hasPoseAfter(reading.stamp);
      const odometry = reading.odometry ?? (isKnown ? this.#poseAt(reading.stamp, Infinity) : undefined);
      if (!odometry && !last && !isAlone && waiting.length <= MAX_WAITING + patience) break;
      paired.push({ reading, odometry });
      this.#hasGivenUp ||= !odometry;
    }
    return paired;
  }

  /** Takes a pose that this queue gave back into the frame that the robot reports now. */
  asReported(pose: Pose): Pose {
    return this.state.correction ? between(this.state.correction, pose) : pose;
  }

  /** Stamps can step back, so the last pose need not be the newest. */
  #hasPoseAfter(stamp: number): boolean {
    return this.state.poses.slice(-MAX_WAITING * 10).some((pose) => pose.stamp >= stamp);
  }

  /** Looks from the newest pose back, so that stamps which step back find the poses that came with them. */
  #poseAt(stamp: number, tolerance = TOLERANCE): Pose | undefined {
    const { poses } = this.state;
    const index = poses.findLastIndex((pose) => pose.stamp <= stamp);
    const before = poses[index], after = poses[index + 1];
    if (before && after && before.stamp < stamp) {
      return interpolate(before.pose, after.pose, (stamp - before.stamp) / (after.stamp - before.stamp));
    }
    const nearest = before ?? after;
    return nearest && Math.abs(nearest.stamp - stamp) <= tolerance ? nearest.pose : undefined;
  }
}
