import { placedAtlas } from "../survey.ts";
import { encodeSession } from "../../lib/session/format.ts";
import { decodeJournal } from "./format.ts";

/** A session of what a journal holds, or nothing if that is no map, or is in a session already. */
export function sessionOfJournal(path: string): Uint8Array | undefined {
  const { survey, unsaved } = decodeJournal(Deno.readFileSync(path)) ?? {};
  const atlas = survey && placedAtlas(survey);
  return unsaved && atlas?.keyframes.length ? encodeSession(atlas) : undefined;
}
