import { basename, dirname, resolve } from "node:path";
import { defineActor, InputError, isWithin, type MessageType, path, writeTogether, z } from "shinar";
import { Anchors } from "../interfaces/anchors.ts";
import { PointCloud } from "../interfaces/images.ts";
import { Georeference, GridMetadata, LayeredMap, MAP_SERVER, MapLayer } from "../interfaces/layered_map.ts";
import { MAP_SAVING } from "../interfaces/map_memory.ts";
import { OccupancyGrid } from "../interfaces/maps.ts";
import { Zones } from "../interfaces/zones.ts";
import { identifyFile } from "../lib/files/identify_file.ts";
import { contentOf, layerNamed, sizeOf } from "../lib/formats/layers.ts";
import { readMap } from "../lib/formats/map_file.ts";
import { filesOfRosMap } from "../lib/formats/ros_map.ts";
import type { FinishedMap } from "../lib/session/resurvey.ts";
import { saveMap } from "../lib/session/saved_map.ts";

/** The most bytes of cells and points in a map, which is what fits in one message. */
const MAX_BYTES = 64e6;

const RESURVEY = new URL("../lib/session/resurvey.ts", import.meta.url);

const gridOf = ({ layers }: LayeredMap): OccupancyGrid | undefined => layers.find(({ grid }) => grid)?.grid;

const retained = (type: MessageType) => ({ type, retain: true as const });

export default defineActor({
  description: "Serves a map from a ROS YAML, .mm, .metricmap, .gridmap, .simplemap, PLY or PCD file",
  params: z.object({
    file: path(),
    layers: z.array(z.string().regex(/^\w+$/, "expected letters, digits and underscores")).default([])
      .describe("layers with outputs of their own: NAME_layer, NAME_grid, NAME_metadata and NAME_points"),
    resolution: z.number().min(0.005).default(0.05).describe("of the grid that is drawn from a .simplemap, in metres"),
  }),
  state: z.object({ loaded: z.object({ file: z.string(), insteadOf: z.string() }).optional() }),
  outputs: ({ layers }): Record<string, ReturnType<typeof retained>> => ({
    map: retained(OccupancyGrid),
    metadata: retained(GridMetadata),
    points: retained(PointCloud),
    layers: retained(LayeredMap),
    georeference: retained(Georeference),
    ...Object.fromEntries(layers.flatMap((name) => [
      [`${name}_layer`, retained(MapLayer)],
      [`${name}_grid`, retained(OccupancyGrid)],
      [`${name}_metadata`, retained(GridMetadata)],
      [`${name}_points`, retained(PointCloud)],
    ])),
  }),
  inputs: { anchors: { type: Anchors, optional: true }, zones: { type: Zones, optional: true } },
  offers: [MAP_SERVER, MAP_SAVING],

  async start(context) {
    const { params, state, outputs, log, checkpoint } = context;
    const marks: Omit<FinishedMap, "grid"> = { anchors: [], zones: [] };

    /** Reads a map and sends it. If it cannot be served, nothing is sent. */
    async function serve(file: string): Promise<LayeredMap> {
      const map = await readMap(file, { resolution: params.resolution, warn: (message) => log.warn(message) });
      if (sizeOf(map) > MAX_BYTES) {
        const megabytes = Math.ceil(sizeOf(map) / 1e6);
        throw new InputError(
          `Cannot serve "${file}": it takes ${megabytes} MB, and the limit is ${MAX_BYTES / 1e6} MB.`,
        );
      }
      const named = params.layers.map((name) => layerNamed(map, name));
      const grid = gridOf(map);
      const cloud = map.layers.find(({ cloud }) => cloud)?.cloud;
      if (!grid) log.info(`"${file}" has no grid, so "map" stays silent. \`shinar convert\` can draw one from points.`);
      const messages = { map: grid, metadata: grid, points: cloud, layers: map, georeference: map.georeference };
      const ofLayers = named.flatMap((layer) =>
        Object.entries({ layer, grid: layer.grid, metadata: layer.grid, points: layer.cloud })
          .map(([suffix, message]) => [`${layer.name}_${suffix}`, message] as const)
      );
      for (const [port, message] of [...Object.entries(messages), ...ofLayers]) {
        if (message) await outputs[port].send(message);
      }
      return map;
    }

    let map = await serve(state.loaded?.insteadOf === params.file ? state.loaded.file : params.file);
    const getLayers = () => ({ layers: map.layers.map(({ name }) => name) });
    return {
      inputs: { anchors: ({ anchors }) => marks.anchors = anchors, zones: ({ zones }) => marks.zones = zones },
      services: {
        saveMap: () =>
          saveMap(context, async (file) => {
            const grid = gridOf(map);
            if (!grid) throw new InputError("Cannot save the map: it has no grid.");
            const session = await context.offload<Uint8Array>(RESURVEY, "sessionOf", { grid, ...marks });
            await writeTogether(dirname(file), { [basename(file)]: session });
            return grid;
          }),
        getLayers,
        getGridLayer: ({ name }) => contentOf(map, "grid", name),
        getPointLayer: ({ name }) => contentOf(map, "cloud", name),
        async loadMap(request) {
          const file = resolve(dirname(params.file), request.file);
          // The caller may be confined to the folder of the map, which must not lead it to a picture elsewhere.
          const [, image] = await identifyFile(file) === "ROS map" ? await filesOfRosMap(file) : [];
          if (image && !isWithin(image, [dirname(file), dirname(params.file)])) {
            throw new InputError(`Cannot load "${file}" on request: its image "${image}" is outside its folder.`);
          }
          map = await serve(file);
          state.loaded = { file, insteadOf: params.file };
          checkpoint();
          return getLayers();
        },
      },
    };
  },
});
