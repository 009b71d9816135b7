import { InputError } from "shinar";
import type { SlamMode } from "../interfaces/slam.ts";
import { emptyAtlas } from "../lib/session/atlas.ts";
import { beginSurvey, type Survey } from "./survey.ts";

/** Checks that a mode goes with having a session or not. A session makes `multi_session` the default. */
export function modeFor(session?: string, mode: SlamMode = session ? "multi_session" : "slam"): SlamMode {
  const needsSession = mode === "localization" || mode === "multi_session";
  if (needsSession && !session) throw new InputError(`Cannot open in the mode ${mode} without a session.`);
  if (session && !needsSession) {
    throw new InputError(`Cannot open a session in the mode ${mode}. Use localization or multi_session.`);
  }
  return mode;
}

/** Begins a survey, from a session's file if there is one. */
export async function openSurvey(session?: string, mode?: SlamMode): Promise<Survey> {
  return beginSurvey(
    modeFor(session, mode),
    session ? await (await import("../lib/session/format.ts")).readSession(session) : emptyAtlas(),
  );
}
