import type { TimerHandle } from "shinar";
import type { Pose } from "../../interfaces/geometry.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { type SlamStatus, SlamStream } from "../../interfaces/slam.ts";
import { GridBuilder } from "../../lib/grid/grid_builder.ts";
import type { Gazetteer } from "../../lib/places/gazetteer.ts";
import type { Keyframe } from "../../lib/tracking/keyframe.ts";
import { LiveGrid } from "./live_grid.ts";
import type { CommonContext } from "./ports.ts";
import { Speedometer } from "./speedometer.ts";

/** Seconds between two steps of drawing the grid, in which the sensors are handled. */
const DRAWING_PAUSE = 0.005;

/** Sends the streams that every mapper has, if they are switched on. */
export abstract class CommonPublisher<Context extends CommonContext, Settings extends { resolution: number }> {
  /** The map that was last drawn. */
  map: OccupancyGrid | undefined;
  #grid = new LiveGrid();
  #nextStep: TimerHandle | undefined;
  #speedometer = new Speedometer();
  readonly #sent = { status: "", anchors: "", zones: "" };

  constructor(protected readonly context: Context, protected readonly settings: Settings) {}

  /** What the grid is drawn from. */
  protected abstract keyframes(): Keyframe[];

  protected abstract places(): Pick<Gazetteer, "anchors" | "zones">;

  get streams(): SlamStream[] {
    return SlamStream.options.filter((stream) => this.isOn(stream));
  }

  /** For a new survey. */
  reset(): void {
    this.map = undefined;
    this.#dropGrid();
    this.forgetMotion();
  }

  /** Sends the status if it has changed. */
  async status(status: SlamStatus): Promise<void> {
    const text = this.isOn("status") ? JSON.stringify(status) : "";
    if (this.#isNews("status", text) && text !== "") await this.context.outputs.status.send(status);
  }

  /** Sends the anchors and the zones if they have changed. */
  async anchors(): Promise<void> {
    const { outputs } = this.context, { anchors, zones } = this.places();
    if (this.#isNews("anchors", JSON.stringify(anchors))) await outputs.anchors.send({ anchors });
    if (this.#isNews("zones", JSON.stringify(zones))) await outputs.zones.send({ zones });
  }

  /** Begins to draw what has changed, and sends the map when that is done. */
  async refreshMap(): Promise<void> {
    if (this.#nextStep || !this.isOn("map")) return;
    if (this.#grid.update(this.keyframes(), this.settings.resolution)) await this.#drawSome();
  }

  wholeMap(keyframes = this.keyframes()): OccupancyGrid {
    return new GridBuilder(keyframes, this.settings.resolution).build();
  }

  /** Draws the whole map at once, and sends it. */
  async finalMap(): Promise<OccupancyGrid | undefined> {
    const keyframes = this.keyframes();
    if (keyframes.length === 0 || !this.isOn("map")) return undefined;
    this.#dropGrid();
    const map = this.wholeMap(keyframes);
    await this.context.outputs.map.send(map);
    return map;
  }

  /** Sends the pose that never jumps, and the velocity that follows from it. */
  protected async motion(stamp: number, pose: Pose): Promise<void> {
    const { outputs, state: { epoch } } = this.context, velocity = this.#speedometer.add({ stamp, pose });
    if (this.isOn("smoothPose")) await outputs.smoothPose.send({ stamp, pose, velocity, epoch });
    if (velocity && this.isOn("velocity")) await outputs.velocity.send(velocity);
  }

  protected forgetMotion(): void {
    this.#speedometer = new Speedometer();
  }

  protected isOn(stream: SlamStream): boolean {
    return this.context.state.streams[stream] ?? this.context.params.streams.includes(stream);
  }

  async #drawSome(): Promise<void> {
    const map = this.#grid.step();
    this.#nextStep = map ? undefined : this.context.clock.after(DRAWING_PAUSE, () => this.#drawSome());
    if (!map || !this.isOn("map")) return;
    await this.context.outputs.map.send(this.map = map);
    await this.anchors();
  }

  #dropGrid(): void {
    this.#nextStep?.cancel();
    this.#nextStep = undefined;
    this.#grid = new LiveGrid();
  }

  #isNews(output: "status" | "anchors" | "zones", text: string): boolean {
    return this.#sent[output] !== (this.#sent[output] = text);
  }
}
