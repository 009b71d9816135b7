import type { Report } from "../cell/contract.ts";
import type { Host } from "./host.ts";
import { startWorkerHost, type WorkerOptions } from "./worker_host.ts";

/** Seconds after a start at which a spare is started: as a run begins, and once a spare has been used. */
const FIRST_DELAY = 2, LATER_DELAY = 0.1;

/** Keeps one worker ready that has run no actor's code. Starting one is most of the time that a restart takes. */
export class SpareWorker {
  #spare: { host: Host; options: WorkerOptions; broken: boolean } | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #delay = FIRST_DELAY;

  constructor(private readonly skew: () => number) {}

  /** Starts a host, in the spare if that has the same entry and limits. */
  start(options: WorkerOptions): Host {
    const spare = this.#spare;
    const fits = spare !== undefined && this.#fits(options);
    if (spare) this.#delay = LATER_DELAY;
    if (fits) {
      spare.options = options;
      this.#spare = undefined;
    }
    this.#timer ??= setTimeout(() => this.#prepare(options), this.#delay * 1000);
    return fits ? spare.host : startWorkerHost(options);
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    await this.#spare?.host.kill();
  }

  #fits({ entry, maxMemory }: WorkerOptions): boolean {
    const { broken, options } = this.#spare ?? {};
    return broken === false && options!.entry === entry && options!.maxMemory === maxMemory;
  }

  /** The next to need one is likely the last that did. */
  #prepare(last: WorkerOptions): void {
    this.#timer = undefined;
    if (this.#fits(last)) return;
    this.#spare?.host.kill();
    const options = { ...last, skew: this.skew(), onReport: (): void => void (spare.broken = true) };
    const onReport = (report: Report): void => spare.options.onReport(report);
    const spare = this.#spare = {
      options: options as WorkerOptions,
      broken: false as boolean,
      host: startWorkerHost({ ...options, onReport }),
    };
  }
}
