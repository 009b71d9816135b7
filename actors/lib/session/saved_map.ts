import { join } from "node:path";
import { writeTogether } from "shinar";
import type { OccupancyGrid, SavedMap } from "../../interfaces/mod.ts";
import { rosMapFiles } from "../formats/on_demand.ts";

const SESSION = "map.session";

/** Saves a session and a ROS map in an actor's own folder. `saveSession` returns the grid that the session shows. */
export async function saveMap(
  { stateDir, stateLasts: lasts }: { stateDir: string; stateLasts: boolean },
  saveSession: (file: string) => Promise<OccupancyGrid>,
): Promise<SavedMap> {
  const folder = join(stateDir, "saved"), rosMap = await rosMapFiles(await saveSession(join(folder, SESSION)), "map");
  await writeTogether(folder, rosMap);
  const names = [...Object.keys(rosMap), SESSION];
  return { folder, lasts, files: names.map((name) => ({ name, bytes: Deno.readFileSync(join(folder, name)) })) };
}
