import { type Context, InputError } from "shinar";
import { unlessLate } from "shinar/driver";
import type { Image } from "shinar/robot";
import type { Camera, Shot } from "./camera.ts";
import { FOLDER_RATE } from "./folder_source.ts";
import { type CameraParams, isLive } from "./params.ts";
import { CameraLost } from "./source.ts";

/** Seconds of wall time that a handler waits for a frame before it lets others run, and that the start does for a video's. */
const GLANCE = 0.1, FIRST_LOOK = 3;

/** Seconds until a lost camera is tried again. */
const RETRY = 0.5;

/** A video that so many runs of `ffmpeg` in a row get no further in is given up. */
const MAX_FRUITLESS = 5;

/** Hands on a camera's shots as they come or as they are due, and opens it again whenever it is lost. */
export class Feed {
  readonly #live: boolean;
  readonly #stopped = new AbortController();
  #shots!: AsyncGenerator<Shot>;
  #next!: Promise<IteratorResult<Shot>>;
  /** The clock at which a video's time is 0. */
  #origin: number | undefined;
  #last = { stamp: -Infinity, period: 1 / FOLDER_RATE };
  #problem = "";
  #fruitless = 0;
  #anyWhole: boolean;

  /** The state's `played` is how many frames of a video or folder are behind it. */
  constructor(
    private readonly context: Context<CameraParams, { played: number }>,
    private readonly camera: Camera,
    private readonly deliver: (images: Image[]) => Promise<unknown>,
  ) {
    this.#live = isLive(context.params);
    this.#anyWhole = context.state.played > 0;
  }

  /** Rejects if the first frame shows a mistake of the user's soon enough. */
  async start(): Promise<void> {
    this.#open();
    await this.#waitForShot(this.#live ? GLANCE : FIRST_LOOK);
    this.context.clock.after(0, this.#step);
  }

  readonly stop = async (): Promise<void> => {
    this.#stopped.abort();
    await this.#shots.return(undefined);
  };

  #open(): void {
    this.#shots = this.camera.shots(this.context.state.played, this.#stopped.signal);
    this.#fetch();
  }

  #fetch(): void {
    this.#next = this.#shots.next();
    // It may fail before anything waits for it.
    this.#next.catch(() => {});
  }

  /** Gives nothing if the next shot takes longer. */
  async #waitForShot(seconds: number): Promise<IteratorResult<Shot> | CameraLost | undefined> {
    try {
      return await unlessLate(seconds, this.#next);
    } catch (error) {
      if (error instanceof CameraLost) return error;
      throw error;
    }
  }

  /** It waits inside a handler, which holds the virtual clock still. */
  readonly #step = async (): Promise<unknown> => {
    const { clock, state, health, checkpoint } = this.context;
    const result = await this.#waitForShot(GLANCE);
    if (!result) return clock.after(0, this.#step);
    if (result instanceof CameraLost) return this.#retry(result.message);
    if (result.done) return this.#end();
    const stamp = this.#stampOf(result.value);
    const { images } = result.value;
    if (stamp > clock.now() + 1e-6) return clock.after(stamp - clock.now(), this.#step);

    this.#fetch();
    if (this.#problem) health("running");
    this.#problem = "";
    this.#fruitless = 0;
    this.#anyWhole ||= images.length > 0;
    this.#last = {
      stamp,
      period: stamp > this.#last.stamp && this.#last.stamp > -Infinity ? stamp - this.#last.stamp : this.#last.period,
    };
    if (images.length > 0) await this.deliver(images.map((image) => ({ ...image, stamp })));
    if (!this.#live) {
      state.played++;
      checkpoint();
    }
    clock.after(0, this.#step);
  };

  #stampOf({ time }: Shot): number {
    if (this.#live) return time;
    const { params: { rate }, state, clock } = this.context;
    const offset = rate ? state.played / rate : time;
    return (this.#origin ??= Math.max(clock.now(), this.#last.stamp + this.#last.period) - offset) + offset;
  }

  #retry(problem: string): void {
    const { clock, health, signal } = this.context;
    if (!this.#live && ++this.#fruitless > MAX_FRUITLESS) {
      throw new InputError(`${problem} That was ${MAX_FRUITLESS} times in a row.`);
    }
    if (problem !== this.#problem && !signal.aborted) health("degraded", problem);
    this.#problem = problem;
    this.#origin = undefined;
    clock.after(RETRY, () => {
      this.#open();
      return this.#step();
    });
  }

  #end(): void {
    const { params, state, clock, finish } = this.context;
    if (!this.#anyWhole) throw new InputError(`No image of ${this.camera.name} can be read.`);
    if (!params.loop) return finish();
    state.played = 0;
    this.#origin = undefined;
    this.#open();
    clock.after(0, this.#step);
  }
}
