import type { Pose } from "../../interfaces/geometry.ts";
import type { PoseGuess } from "../../interfaces/localization.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { distance } from "../../lib/geometry/polyline.ts";
import { compose, inverse } from "../../lib/geometry/pose.ts";
import { overruled } from "../../lib/locating/overruling.ts";
import type { TrackedScan } from "../../lib/tracking/tracker.ts";
import { poseOf } from "../../lib/session/atlas.ts";
import type { Fix, Follower } from "../follower.ts";
import { Mapper } from "../mapper.ts";
import type { RunJob } from "../offload.ts";
import { placeAt } from "../scan_path.ts";
import type { Settings } from "../settings.ts";
import type { Survey } from "../survey.ts";
import { Dwelling } from "./dwelling.ts";
import { Finder } from "./finder.ts";
import { FurnitureWatch } from "./furniture.ts";
import { Outlook } from "./outlook.ts";

/** How far the robot may have got since its last pose was kept, as deviations in metres and radians. */
const LAST_POSE = { deviation: 0.4, angleDeviation: 0.5, isLastPose: true };

/** The robot has been carried if this share of a scan contradicts the one before. People who pass change under 0.1. */
const CARRIED = 0.2;

/** Mapping ends once the robot has stood for so many seconds. */
const REST = 30;

/** It also ends within so many metres of the earlier map, after as many keyframes there as it made away, within limits. */
const RETURN = { distance: 1, least: 8, most: 50 };

/** Seconds of searching after which the robot says why it is not found, and for which it says that it overruled someone. */
const PATIENCE = 3, NOTICE = 20;

const DOUBTS = {
  unfamiliar: "The robot does not recognise this place, so it leaves its map alone. Set its pose, drive it to a room " +
    "that it knows, or start a new map.",
  ambiguous: "The robot is not sure which place in its map this is. Set its pose, or let it look around.",
};

interface Seeking {
  kind: "seeking";
  /** Where the robot last was, or is said to be. */
  guess?: PoseGuess;
  /** Both are made at the first scan. */
  grid?: OccupancyGrid;
  finder?: Finder;
  /** Whether a person has said where the robot is. */
  isTold: boolean;
  since?: number;
}

interface Mapping {
  kind: "mapping";
  /** How many keyframes there were before, how many have since been made away from them, and how many in a row near. */
  earlier: number;
  away: number;
  near: number;
  movedAt?: number;
}

/**
 * Follows a robot that lives in its map. It seeks the robot at the start and after it was carried, maps only new ground,
 * and otherwise dwells on the keyframes that there are. While it seeks, the map is not touched.
 */
export class Resident implements Follower {
  readonly #mapper: Mapper;
  readonly #furniture = new FurnitureWatch();
  #phase: Seeking | Mapping | { kind: "dwelling"; dwelling: Dwelling };
  /** The last scan of each laser, by where that is mounted. */
  readonly #outlooks = new Map<string, Outlook>();
  /** The last pose in the map. */
  #pose: Pose | undefined;
  #notice: { text: string; at: number } | undefined;

  /** The tracker is to begin with no keyframes. */
  constructor(private readonly survey: Survey, settings: Settings, private readonly run: RunJob) {
    const { atlas, path } = survey;
    survey.adriftFrom = undefined;
    this.#mapper = new Mapper(survey, settings, run);
    this.#pose = path.length > 0 ? poseOf(atlas, placeAt(path, path.length - 1)) : undefined;
    this.#phase = atlas.keyframes.length > 0 ? this.#seeking() : { kind: "mapping", earlier: 0, away: 0, near: 0 };
  }

  async relocalize(guess?: PoseGuess): Promise<void> {
    await this.settle();
    this.#pose = undefined;
    if (this.survey.atlas.keyframes.length > 0) this.#phase = this.#seeking(guess);
  }

  async settle(): Promise<void> {
    if (this.#phase.kind === "mapping") await this.#mapper.settle();
  }

  async follow(scan: TrackedScan): Promise<Fix> {
    const phase = this.#phase;
    if (this.#wasCarried(scan)) return await this.#lose(scan);
    if (phase.kind === "seeking") return this.#seek(phase, scan);
    const fix = await (phase.kind === "mapping" ? this.#map(phase, scan) : this.#dwell(phase.dwelling, scan));
    if (fix.tracking === "tracking") this.#pose = poseOf(this.survey.atlas, fix.place);
    if (this.#notice && Math.abs(scan.stamp - this.#notice.at) > NOTICE) this.#notice = undefined;
    return { ...fix, remark: this.#notice && { message: this.#notice.text } };
  }

  #seeking(told?: PoseGuess): Seeking {
    const grid = this.#phase?.kind === "seeking" ? this.#phase.grid : undefined;
    const guess = told ?? (this.#pose && { ...this.#pose, ...LAST_POSE });
    return { kind: "seeking", guess, grid, isTold: told !== undefined };
  }

  async #seek(seeking: Seeking, scan: TrackedScan): Promise<Fix> {
    const { guess, isTold } = seeking, grid = seeking.grid ??= await this.#draw();
    const finder = seeking.finder ??= new Finder(grid, this.run, guess), found = await finder.offer(scan);
    if (!found) {
      const isLate = Math.abs(scan.stamp - (seeking.since ??= scan.stamp)) >= PATIENCE;
      const preface = isTold ? "The pose that was set does not fit what the robot sees. " : "";
      const doubt = isLate ? finder.doubt : undefined, carried = guess !== undefined && !isTold;
      const remark = doubt && { message: preface + DOUBTS[doubt], doubt, carried };
      return { ...adrift(scan), remark, candidates: finder.frames?.map((frame) => compose(frame, scan.pose)) };
    }
    if (isTold && !found.wasExpected) this.#notice = { text: overruled(found.pose), at: scan.stamp };
    this.#pose = found.pose;
    return this.#dwell(this.#moveIn(found.pose, scan, grid), scan);
  }

  #draw(): Promise<OccupancyGrid> {
    return this.run("gridOf", this.survey.atlas.keyframes);
  }

  async #map(mapping: Mapping, scan: TrackedScan): Promise<Fix> {
    const { atlas } = this.survey, fix = await this.#mapper.follow(scan);
    if (scan.isKeyframe) {
      const pose = poseOf(atlas, fix.place);
      const isNear = atlas.keyframes.some((old, at) =>
        at < mapping.earlier && distance(old.pose, pose) < RETURN.distance
      );
      Object.assign(mapping, isNear ? { near: mapping.near + 1 } : { near: 0, away: mapping.away + 1 });
      mapping.movedAt = scan.stamp;
    }
    const isBack = mapping.near >= Math.min(RETURN.most, Math.max(RETURN.least, mapping.away));
    if (isBack || fix.isFinal || Math.abs(scan.stamp - (mapping.movedAt ?? scan.stamp)) >= REST) {
      await this.#mapper.settle();
      this.#moveIn(poseOf(atlas, fix.place), scan, await this.#draw());
    }
    return fix;
  }

  async #dwell(dwelling: Dwelling, scan: TrackedScan): Promise<Fix> {
    const { place, verdict } = await dwelling.follow(scan);
    if (verdict === "lost") return this.#lose(scan);
    if (!verdict) return { place, tracking: "tracking" };
    this.#phase = {
      kind: "mapping",
      earlier: this.survey.atlas.keyframes.length,
      away: 0,
      near: 0,
      movedAt: scan.stamp,
    };
    return { place: this.#mapper.join(scan, dwelling.frame), tracking: "tracking" };
  }

  #moveIn(pose: Pose, scan: TrackedScan, grid: OccupancyGrid): Dwelling {
    const frame = compose(pose, inverse(scan.pose));
    const dwelling = new Dwelling(this.survey.atlas, frame, this.#furniture, grid, () => this.#draw());
    this.#phase = { kind: "dwelling", dwelling };
    return dwelling;
  }

  async #lose(scan: TrackedScan): Promise<Fix> {
    await this.settle();
    this.#phase = this.#seeking();
    this.#outlooks.clear();
    return { ...adrift(scan), isAfresh: true };
  }

  #wasCarried(scan: TrackedScan): boolean {
    const laser = `${scan.sensor.x} ${scan.sensor.y}`, before = this.#outlooks.get(laser), outlook = new Outlook(scan);
    this.#outlooks.set(laser, outlook);
    return before !== undefined && this.survey.atlas.keyframes.length > 0 && before.contradiction(outlook) > CARRIED;
  }
}

function adrift({ pose }: TrackedScan): Fix {
  return { place: { keyframe: -1, offset: pose }, tracking: "relocalizing" };
}
