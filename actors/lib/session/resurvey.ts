/** Makes the session that a robot would have, had it driven all over a finished map. @module */
import { InputError } from "shinar";
import type { Anchor, OccupancyGrid, Point, Pose, Zone } from "../../interfaces/mod.ts";
import { between, ORIGIN } from "../geometry/pose.ts";
import { Cells, SOLID } from "../grid/cells.ts";
import { distanceTransform } from "../grid/distance_transform.ts";
import type { Mark } from "../places/gazetteer.ts";
import { isMask } from "../places/masks.ts";
import { GridWorld } from "../simulation/grid_world.ts";
import { type Keyframe, packPoints } from "../tracking/keyframe.ts";
import type { Atlas, SlamEdge } from "./atlas.ts";
import { encodeSession } from "./format.ts";

/** There is a keyframe in each square of so many metres, or in larger ones if there would be too many. */
const SPACING = 0.7, MAX_KEYFRAMES = 5000;

/** In metres: the room that a keyframe needs around it, and how far it sees. */
const ROOM = 0.15, RANGE = 10;

const BEAMS = 360;

/** The map is rigid, to a millimetre and a milliradian from one keyframe to the next. */
const INFORMATION: SlamEdge["information"] = [1e6, 0, 0, 1e6, 0, 1e6];

export interface FinishedMap {
  grid: OccupancyGrid;
  anchors: Anchor[];
  zones: Zone[];
}

/** The bytes of its session. */
export function sessionOf(map: FinishedMap): Uint8Array {
  const atlas = atlasOf(map);
  if (atlas.keyframes.length === 0) throw new InputError("Cannot save the map: it has no free floor.");
  return encodeSession(atlas);
}

function atlasOf({ grid, anchors, zones }: FinishedMap): Atlas {
  const keyframes = viewpointsOf(grid).map(scannerOf(grid));
  const edges = keyframes.slice(1).map(({ pose }, from): SlamEdge => (
    {
      kind: "tracking",
      from,
      to: from + 1,
      pose: between(keyframes[from].pose, pose),
      information: INFORMATION,
      goodness: 1,
    }
  ));
  const marks: Mark[] = [
    ...anchors.map(({ name, pose }) => ({ name, keyframe: -1, offset: pose })),
    ...zones.filter((zone) => !isMask(zone)).map(({ name, kind, speed, points }) => (
      { name, keyframe: -1, offset: ORIGIN, zone: { kind, speed, points } }
    )),
  ];
  return { keyframes, nodes: [...keyframes.keys()], edges, anchors: marks };
}

/** The roomiest spot of free floor in each square. */
function viewpointsOf(grid: OccupancyGrid): Pose[] {
  const { cells, width, resolution } = grid,
    isFree = (cell: number): boolean => cells[cell] >= 0 && cells[cell] < SOLID;
  const room = distanceTransform(grid, (cell) => !isFree(cell)), best = new Map<number, number>();
  const free = cells.reduce((count, _, cell) => count + Number(isFree(cell)), 0);
  const side = Math.ceil(Math.max(SPACING / resolution, Math.sqrt(free / MAX_KEYFRAMES)));
  for (let cell = 0; cell < cells.length; cell++) {
    const square = Math.floor(cell / width / side) * width + Math.floor(cell % width / side);
    if (room[cell] >= ROOM && !(room[best.get(square)!] >= room[cell])) best.set(square, cell);
  }
  const lattice = new Cells(grid);
  return [...best.values()].map((cell) => ({ ...lattice.centre(cell), theta: 0 }));
}

/** A beam ends at a wall or at the unknown, and only the first gives an echo. */
function scannerOf(grid: OccupancyGrid): (pose: Pose, stamp: number) => Keyframe {
  const walls = new GridWorld(grid),
    known = new GridWorld({ ...grid, cells: grid.cells.map((cell) => cell < 0 ? 100 : 0) });
  return (pose, stamp) => {
    const echoes = Array.from({ length: BEAMS }, (_, beam) => 2 * Math.PI * beam / BEAMS).flatMap((angle): Point[] => {
      const reach = walls.cast(pose, angle, RANGE), range = reach + grid.resolution / 2;
      const isSeen = reach < Infinity && known.cast(pose, angle, reach) === Infinity;
      return isSeen ? [{ x: range * Math.cos(angle), y: range * Math.sin(angle) }] : [];
    });
    return { stamp, pose, sensor: { x: 0, y: 0 }, points: packPoints(echoes) };
  };
}
