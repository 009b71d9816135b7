/** A layered map on latched topics, named and typed as MRPT's map server has them. @module */
import type { LayeredMap } from "../interfaces/layered_map.ts";
import { ArchiveWriter } from "../lib/formats/mrpt/archive_writer.ts";
import { archiveOfLayer, archiveOfMap, writeGeoreference } from "../lib/formats/mrpt/write_maps.ts";
import type { Outbound } from "./outbound.ts";
import { crossingOf } from "./ports.ts";
import type { TypeLibrary } from "./types/library.ts";

const MAX_TOPICS = 256;

const NO_GRID = {
  stamp: 0,
  resolution: 1,
  origin: { x: 0, y: 0, theta: 0 },
  width: 0,
  height: 0,
  cells: new Int8Array(),
};

/** The type of each kind of topic, and what it says once its layer is gone. An archive is for MRPT's own nodes. */
const KINDS = {
  grid: { type: "nav_msgs/msg/OccupancyGrid", empty: NO_GRID },
  metadata: { type: "nav_msgs/msg/MapMetaData", empty: NO_GRID },
  cloud: { type: "sensor_msgs/msg/PointCloud2", empty: { stamp: 0, points: new Float32Array() } },
  georeference: { type: "mrpt_nav_interfaces/msg/GeoreferencingMetadata", empty: undefined },
  archive: { type: "mrpt_msgs/msg/GenericObject", empty: { data: new Uint8Array() } },
};

type Publication = [name: string, kind: keyof typeof KINDS, message: object | undefined];

/** Returns what publishes a map under `prefix`. The topics of an earlier map's other layers are emptied. */
export function layerPublisher(prefix: string, outbound: Outbound, types: TypeLibrary): (map: LayeredMap) => void {
  const topics = new Map<string, { publish(message: never): void; empty: unknown }>();
  return (map) => {
    const outdated = new Set(topics.values());
    for (const [name, kind, message] of publicationsOf(map)) {
      const topic = `${prefix}/${name.replace(/\W/g, "_").replace(/^\d/, "_$&")}`, key = `${topic} ${kind}`;
      if (!topics.has(key)) {
        if (topics.size >= MAX_TOPICS) continue;
        const { type, empty } = KINDS[kind], entry = { topic, type, latched: true, reliable: true, tf: true };
        topics.set(key, { publish: outbound.add(name, entry, crossingOf(entry, "to", types)), empty });
      }
      topics.get(key)!.publish(message as never);
      outdated.delete(topics.get(key)!);
    }
    for (const { publish, empty } of outdated) publish(empty as never);
  };
}

function* publicationsOf(map: LayeredMap): Generator<Publication> {
  const layers = map.layers.filter(({ grid, cloud }) => grid ?? cloud);
  const archived = (
    name: string,
    archive: ArchiveWriter,
  ): Publication => [name, "archive", { data: archive.toBytes() }];
  yield archived("metric_map", archiveOfMap({ ...map, layers }));
  yield archived("geo_ref", writeGeoreference(new ArchiveWriter(), map.georeference));
  yield ["geo_ref_metadata", "georeference", map.georeference];
  for (const { name, grid, cloud } of layers) {
    yield archived(name, archiveOfLayer({ grid, cloud }));
    if (grid) yield* [[`${name}_gridmap`, "grid", grid], [`${name}_gridmap_metadata`, "metadata", grid]];
    if (cloud) yield [`${name}_points`, "cloud", cloud];
  }
}
