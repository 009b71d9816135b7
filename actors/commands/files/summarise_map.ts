import type { PointCloud } from "../../interfaces/images.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { counted } from "../../lib/support/counted.ts";
import { boundsOf } from "../../lib/formats/grids.ts";
import { readMap } from "../../lib/formats/map_file.ts";
import { classify } from "../../lib/formats/ros_map.ts";
import { readScene } from "../../lib/formats/scene/scene_file.ts";
import type { Summary } from "./summary.ts";

const round = (value: number): number => Number(value.toFixed(3));

export async function summariseMap(path: string, warn: (message: string) => void): Promise<Summary> {
  const { layers, georeference, id, label, lines, planes } = await readMap(path, { warn });
  const described = layers.map(({ name, grid, cloud }) =>
    grid ? describeGrid(name, grid) : describeCloud(name, cloud!)
  );
  const extras = { georeference, id: id?.toString(), label, lines: lines?.length, planes: planes?.length };
  const place = georeference ? `, at ${georeference.latitude}° ${georeference.longitude}°` : "";
  return {
    data: { layers: described.map(({ data }) => data), ...extras },
    headline: counted(layers.length, "layer") + place,
    rows: [["Layer", "Size", "Content"], ...described.map(({ row }) => row)],
  };
}

function describeCloud(name: string, cloud: PointCloud): { data: object; row: string[] } {
  const points = cloud.points.length / 3;
  const bounds = points > 0 ? boundsOf(cloud.points) : undefined;
  const extent = bounds && `from (${bounds.min.map(round).join(", ")}) to (${bounds.max.map(round).join(", ")})`;
  const has = { colors: cloud.colors !== undefined, intensities: cloud.intensities !== undefined };
  const content = [extent, has.colors && "with colours", has.intensities && "with intensities"].filter(Boolean);
  return {
    data: { name, kind: "points", points, ...bounds, ...has },
    row: [name, `${points} points`, content.join(", ")],
  };
}

export function describeGrid(name: string, grid: OccupancyGrid): { data: object; row: string[] } {
  const { width, height, resolution, origin, cells } = grid;
  const counts = { free: 0, occupied: 0, unknown: 0, partial: 0 };
  const histogram = new Uint32Array(256);
  for (let cell = 0; cell < cells.length; cell++) histogram[cells[cell] & 255]++;
  histogram.forEach((count, value) => {
    counts[classify(value << 24 >> 24)] += count;
    if (value > 0 && value < 100) counts.partial += count;
  });
  const size = `${width} × ${height} cells of ${resolution} m from (${Object.values(origin).map(round).join(", ")})`;
  return {
    data: { name, kind: "grid", width, height, resolution, origin, ...counts },
    row: [name, size, `${counts.free} free, ${counts.occupied} occupied, ${counts.unknown} unknown`],
  };
}

export async function summariseScene(path: string): Promise<Summary> {
  const scene = await readScene(path);
  const objects = new Map(scene.viewports.map(({ name }) => [name, {} as Record<string, number>]));
  scene.visit(({ kind }, { name }) => objects.get(name)![kind] = (objects.get(name)![kind] ?? 0) + 1);
  const viewports = [...objects].map(([name, objects]) => ({ name, objects, bounds: scene.boundingBox(name) }));
  const listed = (counts: object): string =>
    Object.entries(counts).map(([kind, count]) => `${count} ${kind}`).join(", ");
  return {
    data: { viewports },
    headline: counted(viewports.length, "viewport"),
    rows: [["Viewport", "Objects"], ...viewports.map(({ name, objects }) => [name, listed(objects)])],
  };
}
