import { basename, dirname } from "node:path";
import { defineActor, InputError, writeTogether } from "shinar";
import { type Anchor, Anchors, MAP_SAVING, OccupancyGrid, type Zone, Zones } from "../../interfaces/mod.ts";
import { jobRunner } from "../offload.ts";
import { saveMap } from "./saved_map.ts";

export default defineActor({
  description: 'Gives "Save map" to a map that no mapper made: a ROS map, and a session with the places and zones',
  inputs: {
    map: { type: OccupancyGrid, size: 1 },
    anchors: { type: Anchors, optional: true },
    zones: { type: Zones, optional: true },
  },
  offers: [MAP_SAVING],

  start(context) {
    const run = jobRunner(context.offload);
    let latest: OccupancyGrid | undefined, anchors: Anchor[] = [], zones: Zone[] = [];
    return {
      inputs: {
        map: (map) => latest = map,
        anchors: (message) => anchors = message.anchors,
        zones: (message) => zones = message.zones,
      },
      services: {
        saveMap: () =>
          saveMap(context, async (file) => {
            const grid = latest;
            if (!grid) throw new InputError("There is no map to save yet.");
            const atlas = await run("atlasOfGrid", { grid, anchors, zones });
            if (atlas.keyframes.length === 0) throw new InputError("Cannot save the map: it has no free floor.");
            await writeTogether(dirname(file), { [basename(file)]: await run("encodeSession", atlas) });
            return grid;
          }),
      },
    };
  },
});
