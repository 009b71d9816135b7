import type { Report } from "../cell/contract.ts";
import type { Host, HostOptions } from "./host.ts";
import { startWorkerHost } from "./worker_host.ts";

/** Milliseconds until the next spare starts, which would slow the swap that is under way, and for which it is kept. */
const DELAY = 150, KEPT = 300_000;

/**
 * A worker for a plugin takes long to start, since it loads Shinar from the source. One that has been replaced is likely
 * being edited, so its next worker is kept ready for a while. A robot that nobody works on has no spare.
 */
export class SpareWorker {
  readonly #started = new Set<string>();
  #spare: { host: Host; options: HostOptions } | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  start(actor: string, module: URL, options: HostOptions): Host {
    const host = this.#take(options) ?? startWorkerHost(module, options);
    if (this.#started.has(actor)) {
      this.close();
      this.#timer = setTimeout(() => this.#prepare(module, options), DELAY);
    }
    this.#started.add(actor);
    return host;
  }

  async close(): Promise<void> {
    const host = this.#spare?.host;
    this.#spare = this.#timer = void clearTimeout(this.#timer);
    await host?.kill();
  }

  #take({ maxMemory, skew, onReport }: HostOptions): Host | undefined {
    const spare = this.#spare;
    if (spare?.options.maxMemory !== maxMemory || spare.options.skew !== skew) return undefined;
    this.#spare = undefined;
    spare.options.onReport = onReport;
    return spare.host;
  }

  #prepare(module: URL, wanted: HostOptions): void {
    const options: HostOptions = { ...wanted, onReport: () => this.close() };
    const onReport = (report: Report): void => options.onReport(report);
    this.#spare = { host: startWorkerHost(module, { ...options, onReport }), options };
    this.#timer = setTimeout(() => this.close(), KEPT);
  }
}
