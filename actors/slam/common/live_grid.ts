import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { wrapAngle } from "../../lib/geometry/pose.ts";
import type { Keyframe } from "../../lib/tracking/keyframe.ts";
import { GridBuilder } from "../../lib/grid/grid_builder.ts";

/** How many keyframes one step draws, so that a scan never waits long. */
const STEP = 40;

/** The distance at which a keyframe's turn is judged, in metres. */
const LEVER = 4;

/** Keeps an occupancy grid up with keyframes that grow in number and move, a little at a time. */
export class LiveGrid {
  /** The keyframes as they were when they were drawn. */
  #drawn: Keyframe[] = [];
  #builder: GridBuilder | undefined;
  #resolution = 0;
  #drawing = false;

  /** Takes up what has changed, unless it is still drawing. It returns whether there is something to draw. */
  update(keyframes: Keyframe[], resolution: number): boolean {
    if (this.#drawing || keyframes.length === 0) return this.#drawing;
    const hasMoved = ({ pose: was, points }: Keyframe, at: number): boolean => {
      if (keyframes[at]?.points !== points) return true;
      const { x, y, theta } = keyframes[at].pose;
      return Math.hypot(x - was.x, y - was.y) + LEVER * Math.abs(wrapAngle(theta - was.theta)) > resolution;
    };
    if (resolution !== this.#resolution || this.#drawn.some(hasMoved)) {
      this.#builder = new GridBuilder(this.#drawn = [], this.#resolution = resolution);
    }
    this.#drawing = keyframes.length > this.#drawn.length;
    for (const keyframe of keyframes.slice(this.#drawn.length)) this.#drawn.push(keyframe);
    return this.#drawing;
  }

  /** Draws some more, and returns the grid once all is drawn. */
  step(): OccupancyGrid | undefined {
    this.#drawing = !this.#builder!.draw(STEP);
    return this.#drawing ? undefined : this.#builder!.build();
  }
}
