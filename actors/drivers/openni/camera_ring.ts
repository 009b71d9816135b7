import { type Context, InputError } from "shinar";
import { unlessLate } from "shinar/driver";
import type { RangeImage } from "shinar/robot";
import { RingSync } from "./ring_sync.ts";
import { Devices } from "./devices.ts";
import { checkRecording, Grabber } from "./grabber.ts";
import { loadOpenNi } from "./library.ts";
import { Mounting } from "./mounting.ts";
import type { RingParams } from "./params.ts";

/** Seconds that the start waits to hear from every camera, so that a mistake in the config ends the run. */
const FIRST_LOOK = 3;

/** The cameras of a ring. It keeps the driver's health, and ends the driver when all of them have ended. */
export class CameraRing {
  readonly #stopped = new AbortController();
  readonly #problems = new Map<string, string>();
  #running: Promise<unknown> = Promise.resolve();

  /** `onFrame` gets each camera's frames, and with one that completes a set, that set. */
  constructor(
    private readonly context: Context<RingParams>,
    private readonly onFrame: (frame: RangeImage, set?: RangeImage[]) => void,
  ) {}

  async start(): Promise<void> {
    const { params, clock, finish } = this.context;
    const grabbers = await this.#grabbers();
    const sync = new RingSync<RangeImage>(Object.keys(params.cameras));
    const unheard = new Set(grabbers.keys());
    const allHeard = Promise.withResolvers<void>();
    const mistakes: InputError[] = [];
    const hear = (name: string, problem = ""): void => {
      if (unheard.delete(name) && unheard.size === 0) allHeard.resolve();
      this.#setProblem(name, problem);
    };
    const runs = [...grabbers].map(([name, grabber]) =>
      grabber.run({
        frame: (frame) => {
          hear(name);
          const set = sync.add(name, frame);
          this.onFrame(frame, unheard.size === 0 ? set : undefined);
        },
        lost: (problem) => hear(name, `Cannot read the camera "${name}": ${problem}.`),
      }, this.#stopped.signal).then(() => hear(name), (error) => {
        if (!(error instanceof InputError)) return void clock.after(0, () => Promise.reject(error));
        mistakes.push(error);
        hear(name, error.message);
      })
    );
    this.#running = Promise.all(runs);
    await unlessLate(FIRST_LOOK, allHeard.promise);
    if (mistakes.length > 0) {
      await this.stop();
      throw mistakes[0];
    }
    this.#running.then(() => {
      if (this.#stopped.signal.aborted) return;
      clock.after(0, () => mistakes.length > 0 ? Promise.reject(mistakes[0]) : finish());
    });
  }

  readonly stop = (): Promise<unknown> => {
    this.#stopped.abort();
    return this.#running;
  };

  async #grabbers(): Promise<Map<string, Grabber>> {
    const { params } = this.context;
    const grabbers = new Map<string, Grabber>();
    const devices = new Devices(await loadOpenNi(params.library), Object.values(params.cameras));
    for (const [name, camera] of Object.entries(params.cameras)) {
      if (camera.file) await checkRecording(camera.file);
      grabbers.set(name, new Grabber(this.context, devices, name, camera, await Mounting.read(name, camera, params)));
    }
    return grabbers;
  }

  #setProblem(name: string, problem: string): void {
    if (problem === (this.#problems.get(name) ?? "") || this.#stopped.signal.aborted) return;
    const reason = [...this.#problems.set(name, problem).values()].filter(Boolean).join(" ");
    this.context.health(reason ? "degraded" : "running", reason);
  }
}
