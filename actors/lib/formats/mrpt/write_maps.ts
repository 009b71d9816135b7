import type { PointCloud } from "../../../interfaces/images.ts";
import type { Georeference, LayeredMap, MapLayer } from "../../../interfaces/layered_map.ts";
import type { OccupancyGrid } from "../../../interfaces/maps.ts";
import { rigidFromAngles } from "../../geometry/rigid.ts";
import { columnOf } from "../cloud.ts";
import { alignGrid } from "../grids.ts";
import { ArchiveWriter } from "./archive_writer.ts";
import { LOG_ODDS_SCALE } from "./maps.ts";
import { COVARIANCE_ORDER } from "./poses.ts";

/** MRPT's name for the likelihood field, its default model of a laser. */
const LIKELIHOOD_FIELD = 4;

/** A `.gridmap` or `.metricmap` file, which holds one layer. */
export function encodeLayer(layer: Omit<MapLayer, "name">): Promise<Uint8Array> {
  return archiveOfLayer(layer).toFile();
}

/** An `.mm` file. */
export function encodeLayeredMap(map: LayeredMap): Promise<Uint8Array> {
  return archiveOfMap(map).toFile();
}

export function archiveOfLayer(layer: Omit<MapLayer, "name">): ArchiveWriter {
  const out = new ArchiveWriter();
  writeLayer(out, layer);
  return out;
}

/** In the oldest version that has room for all of the map, so that old programs read it too. */
export function archiveOfMap(map: LayeredMap): ArchiveWriter {
  const { layers, lines = [], planes = [], id, label, georeference, metadata } = map;
  const out = new ArchiveWriter();
  const version = metadata !== undefined ? 5 : georeference ? 4 : 1;
  const vector = ({ x, y, z }: { x: number; y: number; z: number }) => out.f64(x, y, z);
  const writeLines = (): void => lines.forEach(({ point, direction }) => [point, direction].forEach(vector));
  return out.object("mp2p_icp::metric_map_t", version, () => {
    out.sequence("TLine3D", lines.length);
    writeLines();
    out.u32(planes.length);
    for (const { normal, offset, centroid } of planes) {
      vector(normal).f64(offset);
      vector(centroid);
    }
    out.u32(lines.length);
    writeLines();
    out.u32(layers.length);
    for (const layer of layers) writeLayer(out.string(layer.name), layer);
    out.optional("uint64_t", id, (id) => out.raw(BigUint64Array.of(id)));
    out.optional("std::string", label, (label) => out.string(label));
    if (version >= 4) writeGeoreference(out, georeference);
    if (metadata !== undefined) out.u8(true).string(metadata);
  });
}

function writeLayer(out: ArchiveWriter, { grid, cloud }: Omit<MapLayer, "name">): void {
  if (grid) writeGrid(out, alignGrid(grid));
  else writeCloud(out, cloud!);
}

function writeGrid(out: ArchiveWriter, { width, height, resolution, origin, cells }: OccupancyGrid): void {
  const logOdds = new Int8Array(256).map((_, occupancy) => {
    if (occupancy > 100) return 0;
    return Math.max(-127, Math.min(127, Math.round(LOG_ODDS_SCALE * Math.log((100 - occupancy) / occupancy))));
  });
  // MRPT rounds each edge to a whole number of cells. Away from a tie, both edges are sure to round the same way.
  const [x, y] = [origin.x, origin.y].map((edge) => {
    const nearest = Math.round(edge / resolution);
    return resolution * (nearest + Math.max(-0.49, Math.min(0.49, edge / resolution - nearest)));
  });
  out.object("mrpt::maps::COccupancyGridMap2D", 6, () => {
    out.u8(8).u32(width, height).f32(x, x + width * resolution, y, y + height * resolution, resolution);
    out.raw(cells.map((cell) => logOdds[cell & 255]));
    // The rest is MRPT's default options: for insertion, then for each model of likelihood, then more for insertion.
    out.f32(0).u8(false).f32(15, 0.65).u8(true).u16(1).f32(0.05 * Math.PI / 180);
    out.u32(LIKELIHOOD_FIELD).f32(0.35, 0.95, 0.05, 81).u32(5).f32(0.3).u8(false);
    out.f32(2.5).u32(10).f32(1.5).u8(true).u32(10).f32(1).u32(1).f32(5);
    out.u32(100).raw(new Float32Array(100).fill(0.01)).u8(true);
    writeGenericOptions(out);
    out.f32(1, 3).u8(false);
  });
}

/** No class that old and new programs both read has colours and intensities together, and there colours win. */
function writeCloud(out: ArchiveWriter, { points, colors, intensities }: PointCloud): void {
  const [name, version] = colors
    ? ["CColouredPointsMap", 9]
    : intensities
    ? ["CPointsMapXYZI", 0]
    : ["CSimplePointsMap", 10];
  out.object(`mrpt::maps::${name}`, version, () => {
    out.u32(points.length / 3);
    for (const axis of [0, 1, 2]) out.raw(columnOf(points, axis));
    for (const part of colors ? [0, 1, 2] : []) {
      out.u32(points.length / 3).raw(columnOf(colors!, part).map((byte) => byte / 255));
    }
    if (name === "CPointsMapXYZI") out.raw(intensities!);
    else writeGenericOptions(out);
    // MRPT's default options for insertion, for likelihoods, and for drawing.
    out.u8(0).f32(0.02).u8(true, false, true, false, false).f32(0.05 * Math.PI / 180, 2).u8(false);
    out.u8(0).f64(0.0025, 1).u32(10);
    if (name === "CSimplePointsMap") out.u8(0).f32(1, 0, 0, 1, 1).u8(-1);
  });
}

function writeGenericOptions(out: ArchiveWriter): void {
  out.object("mrpt::maps::TMapGenericParams", 0, () => out.u8(true, true, true));
}

/** Writes a georeference, or that there is none. */
export function writeGeoreference(out: ArchiveWriter, georeference: Georeference | undefined): ArchiveWriter {
  out.string("mp2p_icp::Georeferencing").u8(0, georeference !== undefined);
  if (!georeference) return out;
  const { latitude, longitude, altitude, mapInEnu, covariance } = georeference;
  const { x, y, z, qw, qx, qy, qz } = rigidFromAngles(mapInEnu);
  return out.f64(latitude, longitude, altitude).object("mrpt::poses::CPose3DPDFGaussian", 1, () => {
    out.object("mrpt::poses::CPose3D", 2, () => out.f64(x, y, z, qw, qx, qy, qz));
    out.f64(...COVARIANCE_ORDER.map(([row, column]) => covariance?.[6 * row + column] ?? 0));
  });
}
