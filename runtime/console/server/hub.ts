import type { RunningAction } from "../../actor/context.ts";
import { realClock } from "../../clock/real.ts";
import { Timeline } from "../../clock/timeline.ts";
import { SUPERVISOR_SEAT } from "../../mailbox/wiring.ts";
import type { Remote } from "../../support/rpc.ts";
import type { Control } from "../control.ts";
import type { ServerExtension } from "../extension.ts";
import { ConsoleGuest } from "./guest.ts";
import { Inspectors } from "./inspectors.ts";
import { LoadMeter } from "./load_meter.ts";
import { Monitor } from "./monitor.ts";
import { Pictures } from "./pictures.ts";
import type { Settings } from "./settings.ts";
import { Outputs } from "./outputs.ts";

/** What all clients share: the console's view of the system, and its ways into it. */
export class Hub {
  readonly monitor: Monitor;
  readonly outputs: Outputs;
  readonly inspectors: Inspectors;
  readonly pictures: Pictures;
  readonly load: LoadMeter;
  readonly guest: ConsoleGuest;
  /** The actions that clients have started and that have not ended, by id. */
  readonly actions = new Map<number, { method: string; running: RunningAction<unknown> }>();
  /** The system's clock. */
  readonly now: () => number;

  constructor(readonly control: Remote<Control>, readonly settings: Settings, readonly extension: ServerExtension) {
    const { commons: { timeline, doorbells }, skew } = settings;
    const realNow = realClock(skew), virtual = timeline && new Timeline(timeline, doorbells, SUPERVISOR_SEAT);
    this.now = virtual ? () => virtual.now : realNow;
    this.monitor = new Monitor(control);
    this.outputs = new Outputs(control, this.monitor.censor);
    this.inspectors = new Inspectors(control, this.monitor);
    this.pictures = new Pictures(control, this.monitor, this.inspectors);
    this.load = new LoadMeter(control, this.monitor, this.inspectors, settings.commons.vitals);
    this.guest = new ConsoleGuest(control, this.monitor, realNow);
  }
}
