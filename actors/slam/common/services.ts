import { type ServiceHandlers, whereEarlier } from "shinar";
import type { PLACES } from "../../interfaces/anchors.ts";
import type { LOCALIZATION, PoseGuess } from "../../interfaces/localization.ts";
import type { PoseEstimate } from "../../interfaces/maps.ts";
import type { SavedSession, SLAM, SlamMode, SlamStatus, SlamStream } from "../../interfaces/slam.ts";
import type { ZONES } from "../../interfaces/zones.ts";
import { type Gazetteer, gazetteerServices } from "../../lib/places/gazetteer.ts";
import type { Mounts } from "./mounts.ts";
import type { CommonContext } from "./ports.ts";

/** A mapper, as its services see it. */
export interface Controls extends Record<"start" | "stop" | "finish" | "close", () => Promise<SlamStatus>> {
  readonly status: SlamStatus;
  readonly estimate: PoseEstimate | undefined;
  readonly gazetteer: Gazetteer;
  readonly sensors: Mounts;
  readonly publisher: { readonly streams: SlamStream[] };
  open(session?: string, mode?: SlamMode): Promise<SlamStatus>;
  relocalize(guess?: PoseGuess): Promise<void>;
}

interface Properties {
  settings: Record<string, string | number | boolean>;
  /** Returns the settings that a new value changes, or throws. */
  check(name: string, value: unknown, isOpen: boolean): object;
}

type Methods = typeof SLAM.methods & typeof LOCALIZATION.methods & typeof PLACES.methods & typeof ZONES.methods;

/** The handlers of all services but those about the graph. Each change goes through `kept`, which announces it. */
export function commonServices(
  { params, state }: CommonContext & { state: { properties: object } },
  slam: Controls,
  { settings, check }: Properties,
  kept: <Result>(change: Result | Promise<Result>) => Promise<Result>,
): Omit<ServiceHandlers<Methods>, "getStatistics" | "getReport" | "getGraph"> {
  return {
    open: ({ session, mode }) =>
      kept(session || mode ? slam.open(session, mode) : slam.open(params.session, params.mode)),
    start: () => kept(slam.start()),
    stop: () => kept(slam.stop()),
    finish: () => kept(slam.finish()),
    close: () => kept(slam.close()),
    getStatus: () => slam.status,
    setStream({ stream, enabled }) {
      state.streams[stream] = enabled;
      return kept({ streams: slam.publisher.streams });
    },
    getProperties: () => ({ properties: settings }),
    setProperty({ name, value }) {
      const change = check(name, value, slam.status.phase !== "closed");
      Object.assign(settings, change);
      Object.assign(state.properties, change);
      return kept(undefined);
    },
    getSensors: () => ({ sensors: slam.sensors.list() }),
    calibrate: ({ sensor, pose }) => kept(slam.sensors.calibrate(sensor, pose)),
    ...gazetteerServices(() => slam.gazetteer, kept),
    setPose: (guess) => slam.relocalize(guess),
    relocalize: () => slam.relocalize(),
    getPose: () => ({ estimate: slam.estimate }),
  };
}

/** Does what the parameter `save_session` asks for as a run ends. */
export async function saveAtEnd(
  { params, log }: CommonContext,
  keyframes: number,
  save: (file: string) => Promise<SavedSession>,
): Promise<void> {
  if (!params.save_session) return;
  if (keyframes === 0) return log.warn("There is no map to save as a session.");
  const { file, earlier } = await save(params.save_session);
  log.info(`Saved the session as ${file}${whereEarlier(earlier)}`);
}
