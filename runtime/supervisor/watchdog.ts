import { ignore, within } from "../support/turns.ts";
import { formatDuration } from "../support/units.ts";
import type { Member } from "./member.ts";

/** Seconds between looks at the vitals. */
export const TICK = 0.1;

/** The share of `hang_after` between probes of an actor's event loop. Each wakes a thread, which is most of an idle cost. */
const PROBE_SHARE = 0.5;

/** Seconds within which a thread that is not in a busy loop answers a probe. */
const ANSWER_TIME = 0.5;

/** The seconds that it can take to find a hang. */
export function longestHang(hangAfter: number): number {
  return (1 + PROBE_SHARE) * hangAfter + 2 * (ANSWER_TIME + TICK);
}

interface Observation {
  incarnation: number;
  handlers: number;
  /** How long the current handler has run, not counting its waits on the runtime. */
  running: number;
  sinceProbe: number;
  answered: boolean;
  diagnosing: boolean;
}

/**
 * Finds actors that hang. A stuck handler shows in the vitals, and a busy loop anywhere else as an unanswered probe.
 * An actor that is getting on with its work is probed too, since that also finds a worker which outlived a full heap.
 * Time is counted in ticks, so that a machine which was suspended does not wake to find everything hung.
 */
export class Watchdog {
  readonly #observations = new WeakMap<Member, Observation>();

  inspect(member: Member): void {
    const { vitals, instance, spec: { hangAfter } } = member;
    // `end` has no deadline, and `stop` has its own.
    if (!member.active || instance.fault || vitals.activity === "end") return void this.#observations.delete(member);
    const seen = this.#observationOf(member);
    if (seen.handlers !== vitals.handlers) seen.running = 0;
    else if (vitals.activity !== "idle" && !vitals.waiting) seen.running += TICK;
    seen.handlers = vitals.handlers;
    seen.sinceProbe += TICK;

    if (seen.running > hangAfter - TICK / 2 || (!seen.answered && seen.sinceProbe > hangAfter + ANSWER_TIME)) {
      if (!seen.diagnosing) this.#diagnose(member, seen);
    } else if (seen.answered && seen.sinceProbe >= PROBE_SHARE * hangAfter) {
      seen.answered = false;
      seen.sinceProbe = 0;
      instance.host.runner.probe(false).then(() => seen.answered = true, ignore);
    }
  }

  #observationOf(member: Member): Observation {
    const { incarnation } = member.vitals;
    if (this.#observations.get(member)?.incarnation !== incarnation) {
      const fresh = { incarnation, handlers: -1, running: 0, sinceProbe: 0, answered: true, diagnosing: false };
      this.#observations.set(member, fresh);
    }
    return this.#observations.get(member)!;
  }

  async #diagnose(member: Member, seen: Observation): Promise<void> {
    const { instance, vitals } = member;
    const { handlers } = seen;
    const limit = `${formatDuration(member.spec.hangAfter)}, which is its hang_after`;
    let state: string | undefined;
    seen.diagnosing = true;
    instance.host.askWhere?.();
    const probe = instance.host.runner.probe(true).then((preview) => state = preview);
    const answered = await within(ANSWER_TIME, probe).catch(ignore);
    seen.diagnosing = false;
    if (answered === undefined || !member.active || vitals.incarnation !== seen.incarnation) return;
    if (!answered) return instance.fail({ kind: "busy", reason: `It kept its thread busy for ${limit}.` });
    if (vitals.handlers !== handlers || vitals.activity === "idle" || seen.running < member.spec.hangAfter - TICK) {
      return;
    }
    instance.fail({ kind: "stuck", reason: `One handler has been awaiting something for ${limit}.`, state });
  }
}
