/** What moves the robot or holds it back, over whichever panel is open. @module */
import type { ComponentChild } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Page } from "shinar";
import type { ActionStatus, BaseStatus, NavigationProgress, SlamStatus } from "../interfaces/mod.ts";
import { touch } from "./driving.ts";
import { outputOf, providersOf } from "./providers.ts";

/** Milliseconds between two looks at the executors, and for which a person may creep after saying so. */
const PERIOD = 1000, CREEP_TIME = 15_000;

/** What the built-in actions are called, while they have nothing more to say. */
const DOINGS: Record<string, string> = {
  navigate: "Driving",
  explore: "Exploring",
  cover: "Sweeping",
  dock: "Docking",
  undock: "Leaving the dock",
  lookAround: "Looking around",
};

type Running = ActionStatus & { actor: string };

export function Activities(
  { page, status, unconfirmed }: { page: Page; status?: BaseStatus; unconfirmed: boolean },
): ComponentChild {
  page.use("status", "actions");
  const own = page.actions, allowed = page.access === "control";
  const others = useExecutors(page).filter(({ actor }) => !own.some(({ address }) => address.startsWith(`${actor}.`)));
  const mapper = page.useMessage<SlamStatus>(outputOf(page.outline!, "SlamStatus"))?.message;
  const doubt = mapper?.message ?? (mapper?.tracking === "relocalizing" && "Finding out where the robot is…");
  const mayLook = allowed && mapper?.doubt && providersOf(page.outline!, "LOOKING_AROUND").length > 0 &&
    !others.some(({ name }) => name === "lookAround");
  const cancel = ({ actor, id }: Running): unknown =>
    page.attempt("call", { service: `${actor}.cancelAction`, request: { id } });
  return (
    <div class="activities">
      {unconfirmed && (
        <div class="activity alarm" role="alert">
          The stop is unconfirmed: the robot may still be moving. It is being sent again.
        </div>
      )}
      {own.map(({ address, progress, cancel }, index) => (
        <div key={index} class="activity trip">
          {describe(address, progress)}
          <button type="button" onClick={cancel}>Cancel</button>
        </div>
      ))}
      {others.map((action) => (
        <div key={action.actor} class="activity">
          {action.message || (Object.hasOwn(DOINGS, action.name) ? DOINGS[action.name] : action.name)}
          <small class="wide">{action.actor}.{action.name}</small>
          <button type="button" disabled={!allowed} onClick={() => cancel(action)}>Cancel</button>
        </div>
      ))}
      {doubt && (
        <div class="activity held-back" role="status">
          {doubt}
          {mayLook && <button type="button" onClick={() => page.attempt("look", {})}>Look around</button>}
        </div>
      )}
      <HeldBack status={status} allowed={allowed} />
    </div>
  );
}

/** Says why the guard holds the robot, and lets a person creep past it for a while. */
function HeldBack({ status, allowed }: { status?: BaseStatus; allowed: boolean }): ComponentChild {
  const [creeping, setCreeping] = useState(false), [offered, offer] = useState("");
  useEffect(() => {
    touch.creep = creeping || undefined;
    const timer = setTimeout(() => setCreeping(false), CREEP_TIME);
    return () => clearTimeout(timer);
  }, [creeping]);
  useEffect(() => {
    // The person must be able to let go of the stick, to reach the button.
    if (status?.guard && status.mode === "manual") return offer(status.reason);
    const timer = setTimeout(() => offer(""), 5 * PERIOD);
    return () => clearTimeout(timer);
  }, [status]);
  const text = creeping ? "The guard is off, at a crawl." : offered || (status?.guard && status.reason);
  return text && (
    <div class="activity held-back">
      {text}
      {allowed && (creeping || offered) && (
        <button type="button" onClick={() => setCreeping(!creeping)}>{creeping ? "Guard on" : "Creep"}</button>
      )}
    </div>
  );
}

/**
 * What the executors are doing, whoever asked them, but for trips that are part of another's job. It tells the user of
 * each that fails. Reading their state is no event for them.
 */
function useExecutors(page: Page): Running[] {
  const [running, setRunning] = useState<Running[]>([]);
  useEffect(() => {
    let watching = true, before: Running[] | undefined;
    const look = async (actor: string): Promise<Running[]> => {
      const actions = await page.run<ActionStatus[]>("state", { actor: `${actor}.actions` }).catch(() => []);
      return actions.slice(-1).map((action) => ({ ...action, actor }));
    };
    (async () => {
      for (; watching; await new Promise((resolve) => setTimeout(resolve, PERIOD))) {
        if (document.hidden || !page.access) continue;
        const { outline } = page,
          latest = (await Promise.all(providersOf(outline!, "COMMON_ACTIONS").map(look))).flat();
        const busy = [...latest, ...before ?? []].filter(({ status }) => status === "running").map(({ actor }) =>
          actor
        );
        const jobs = latest.filter(({ actor }) =>
          !outline!.uses.some(({ caller, use, provider }) =>
            provider === actor && use === "navigator" && busy.includes(caller)
          )
        );
        for (const { actor, id, status, message } of jobs) {
          const isOld = before?.some((old) => old.actor === actor && old.id === id && old.status === status) ?? true;
          if (status === "failed" && !isOld) page.notify(message);
        }
        before = latest;
        if (watching) setRunning(jobs.filter(({ status }) => status === "running"));
      }
    })();
    return () => void (watching = false);
  }, []);
  return running;
}

function describe(address: string, progress: unknown): string {
  const { message, remaining }: Partial<NavigationProgress> = Object(progress);
  return `${address}: ${message || (remaining === undefined ? "running" : `${remaining.toFixed(1)} m to go`)}`;
}
