import type { Pose } from "../../../interfaces/geometry.ts";
import { composeRigid, IDENTITY, invertRigid, lift, placePoints, type Rigid } from "../../../lib/geometry/rigid.ts";
import { angleOf, lengthOf, vectorAt } from "../../../lib/geometry/rotation.ts";
import { thinPoints } from "../../../lib/geometry/thin.ts";
import type { TrackedFrame } from "../frames.ts";
import type { ImuBuffer } from "../imu_buffer.ts";
import { LocalMap } from "./local_map.ts";
import { Gyro, keptUp, type Speed, speedBetween, STANDING } from "./motion.ts";
import { LidarRecogniser } from "./recogniser.ts";
import type { Sweep } from "./sweep.ts";

/** Nearer echoes are taken to be of the robot itself. In metres. */
const MIN_RANGE = 0.4;

/** The furthest that is used, in voxels. */
const MAX_REACH = 200;

/** A cloud needs so many points once it is thinned. */
const MIN_POINTS = 50;

/** A sweep is undone again if the speed that was found moves a point at `LEVER` by over this much. Both are in voxels. */
const MAX_SKEW = 0.02, LEVER = 10;

/** For how many seconds clouds that fit nothing are still tried on the map that there is, without and with wheels. */
const PATIENCE = 2, WHEEL_PATIENCE = 10;

export interface LidarOptions {
  /** In metres. By default it suits the ranges of the first cloud. */
  voxelSize?: number;
  maxRange: number;
}

/** A cloud as seen by the robot in the middle of its sweep, if it had a certain speed. */
interface Seen {
  sweep: Sweep;
  speed: Speed;
  points: Float32Array;
  /** One point for each voxel. */
  sample: Float32Array;
}

interface Placed extends Seen {
  /** In the middle of the sweep, where an error in speed moves it least. */
  pose: Rigid;
  wheels: Pose | undefined;
  /** For the cloud that began the map: the pose at its stamp. */
  origin?: Rigid;
}

/** Follows a 3D lidar by matching each cloud against a map of the recent ones, after Vizzo et al. (2023). */
export class LidarTracker {
  /** It is there from the first frame on. */
  recogniser: LidarRecogniser | undefined;
  readonly gyro: Gyro;
  #map: LocalMap | undefined;
  #last: Placed | undefined;

  constructor(imu: ImuBuffer, private readonly options: LidarOptions) {
    this.gyro = new Gyro(imu);
  }

  track(sweep: Sweep, wheels?: Pose): TrackedFrame | undefined {
    const last = this.#last, { cloud } = sweep, since = cloud.stamp - (last?.sweep.cloud.stamp ?? 0);
    const size = this.#map?.size ?? this.options.voxelSize ?? voxelSizeFor(cloud.points);
    const byWheels = wheels && last?.wheels && speedBetween(lift(last.wheels), lift(wheels), since);
    const seen = this.#see(sweep, byWheels ?? (last ? keptUp(last.speed, since) : STANDING), size);
    const isUsable = seen.sample.length >= 3 * MIN_POINTS;
    if (last) {
      const guess = composeRigid(last.pose, this.gyro.move(seen.speed, last.sweep.middle, sweep.middle));
      const pose = isUsable ? this.#map!.locate(seen.sample, guess) : undefined;
      if (pose) return this.#keep({ ...this.#settle(seen, pose), wheels });
      if (since <= (byWheels ? WHEEL_PATIENCE : PATIENCE)) {
        return byWheels && { ...this.#frameOf({ ...seen, pose: guess, wheels }), isBlind: true };
      }
    }
    if (!isUsable) return undefined;
    (this.#map ??= new LocalMap(size)).clear();
    this.recogniser ??= new LidarRecogniser(size);
    const origin = last?.pose ?? IDENTITY;
    return this.#keep({ ...this.#begin(sweep, origin, STANDING), wheels, origin });
  }

  #see(sweep: Sweep, speed: Speed, size: number): Seen {
    const still = sweep.deskewed((time) => this.gyro.move(speed, sweep.middle, time), MIN_RANGE);
    const reach = Math.min(this.options.maxRange, MAX_REACH * size);
    const points = placePoints(sweep.sensor, thinPoints(still, size / 3, MIN_RANGE, reach));
    return { sweep, speed, points, sample: thinPoints(points, size) };
  }

  #begin(sweep: Sweep, origin: Rigid, speed: Speed): Seen & { pose: Rigid } {
    const pose = composeRigid(origin, this.gyro.move(speed, sweep.cloud.stamp, sweep.middle));
    return { ...this.#see(sweep, speed, this.#map!.size), pose };
  }

  /** A pose tells the speed, and so whether the sweep was undone rightly. If not, that and the match are done again. */
  #settle(seen: Seen, pose: Rigid): Seen & { pose: Rigid } {
    const { gyro } = this, last = this.#last!, map = this.#map!, { sweep } = seen, { middle } = sweep;
    const speed = speedBetween(last.pose, pose, middle - last.sweep.middle);
    const endBy = (speed: Speed): Rigid => gyro.move(speed, middle, sweep.end);
    const assumed = endBy(seen.speed);
    gyro.judge(speed.angular, last.sweep.middle, middle);
    const skew = composeRigid(invertRigid(assumed), endBy(speed));
    if (lengthOf(skew) / map.size + LEVER * angleOf(skew) <= MAX_SKEW) return { ...seen, speed, pose };
    if (last.origin) {
      // The map began with a sweep whose speed was not known.
      const first = this.#begin(last.sweep, last.origin, speed);
      pose = [first.pose, invertRigid(last.pose), pose].reduce(composeRigid);
      map.clear();
      map.insert(first.points, first.pose);
    }
    const again = this.#see(sweep, speed, map.size);
    return { ...again, pose: map.refine(again.sample, pose) };
  }

  #keep(placed: Placed): TrackedFrame {
    this.#map!.insert(placed.points, placed.pose);
    return this.#frameOf(this.#last = placed);
  }

  /** All in a frame is as of the cloud's stamp. */
  #frameOf({ sweep, speed, points, sample, pose, origin }: Placed): TrackedFrame {
    const { sensor, middle, cloud: { stamp } } = sweep, toStamp = this.gyro.move(speed, middle, stamp);
    const fromStamp = (points: Float32Array): Float32Array => placePoints(invertRigid(toStamp), points);
    return {
      stamp,
      pose: composeRigid(pose, toStamp),
      points: fromStamp(sample),
      isFresh: origin !== undefined,
      isBlind: false,
      view: () => ({
        sensor,
        points: fromStamp(thinPoints(points, this.#map!.size / 2)),
        corners: new Float32Array(),
        descriptors: new Int32Array(),
      }),
    };
  }
}

/** Half a metre indoors, and a metre in a street. */
function voxelSizeFor(points: Float32Array): number {
  const ranges = new Float32Array(points.length / 3).map((_, at) => lengthOf(vectorAt(points, 3 * at)))
    .filter((range) => range > MIN_RANGE && range < Infinity).sort();
  return ranges[ranges.length >> 1] > 6 ? 1 : 0.5;
}
