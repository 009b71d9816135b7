import type { Pose } from "../interfaces/geometry.ts";
import type { PoseGuess } from "../interfaces/localization.ts";
import type { SlamStatus } from "../interfaces/slam.ts";
import type { Attachment } from "../lib/session/atlas.ts";
import type { TrackedScan } from "../lib/tracking/tracker.ts";

/** Where a scan was taken, and how far that can be believed. While `relocalizing`, the place is not in the map's frame. */
export interface Fix {
  place: Attachment;
  tracking: Exclude<SlamStatus["tracking"], "idle">;
  /** Whether it was placed on a finished map, so that a last pass has nothing to add. */
  isFinal?: boolean;
  /** Whether the tracker's keyframes are of another place, so that it must forget them. */
  isAfresh?: boolean;
  /** What a person should know. */
  remark?: Pick<SlamStatus, "message" | "doubt" | "carried">;
  /** While `relocalizing`: all the poses in the map that the robot may have, if they are few. */
  candidates?: Pose[];
}

/** What one mode makes of the tracker's scans. */
export interface Follower {
  follow(scan: TrackedScan): Promise<Fix> | Fix;
  /** Forgets where the robot is, and looks for it. Only a mode with a session can. */
  relocalize?(guess?: PoseGuess): Promise<void> | void;
  /** Closes the loops that are still being looked for. */
  settle?(): Promise<void>;
}
