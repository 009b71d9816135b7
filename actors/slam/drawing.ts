/** The parts of a pose graph as 3D objects. @module */
import type { SceneObject } from "shinar";
import type { Pose } from "../interfaces/geometry.ts";
import type { SlamGraph } from "../interfaces/slam.ts";
import { transformPoint } from "../lib/geometry/pose.ts";
import { ellipseOf, type Symmetric } from "../lib/math/uncertainty.ts";
import { nodePose } from "../lib/session/atlas.ts";
import { placedAtlas, type Survey } from "./survey.ts";

const EDGE_COLORS = { tracking: "#468ceb", matching: "#9db8d9", loop: "#e8412c" };
const PARTITION_COLORS = ["#e69f00", "#56b4e9", "#009e73", "#d9c700", "#0072b2", "#d55e00", "#cc79a7"];

/** How high the graph floats, and a partition's balloon above its nodes, in metres. */
const HEIGHT = 0.05, BALLOON_HEIGHT = 2;

/** An ellipse spans so many deviations, and has so many sides. */
const DEVIATIONS = 3, SIDES = 24;

const lifted = ({ x, y }: { x: number; y: number }): number[] => [x, y, HEIGHT];

export function drawEdges(survey: Survey): SceneObject {
  const atlas = placedAtlas(survey);
  const children = Object.entries(EDGE_COLORS).map(([name, color]): SceneObject => ({
    kind: "lines",
    name,
    color,
    width: name === "matching" ? 1 : 2,
    positions: new Float32Array(
      atlas.edges.filter(({ kind }) => kind === name).flatMap(({ from, to }) =>
        [from, to].flatMap((node) => lifted(nodePose(atlas, node)))
      ),
    ),
  }));
  return { kind: "group", children };
}

/** Each partition is a balloon, with a string to each of its nodes. */
export function drawPartitions({ atlas, partitions }: Survey): SceneObject {
  const groups = Map.groupBy(partitions.keys(), (node) => partitions.get(node)!);
  const children = [...groups].map(([lowest, nodes]): SceneObject => {
    const poses = nodes.map((node) => nodePose(atlas, node));
    const mean = (axis: keyof Pose): number => poses.reduce((sum, pose) => sum + pose[axis], 0) / poses.length;
    const [x, y, z] = [mean("x"), mean("y"), BALLOON_HEIGHT];
    return {
      kind: "group",
      name: `partition ${lowest}`,
      color: PARTITION_COLORS[lowest % PARTITION_COLORS.length],
      children: [
        { kind: "sphere", radius: 0.15, pose: { x, y, z } },
        { kind: "lines", opacity: 0.5, positions: poses.flatMap((pose) => [x, y, z, ...lifted(pose)]) },
      ],
    };
  });
  return { kind: "group", children };
}

export function drawCovariances({ nodes }: SlamGraph): SceneObject {
  const positions = nodes.flatMap(({ pose, covariance }) => {
    const { major, minor, angle } = ellipseOf(covariance as Symmetric);
    const corner = (index: number): number[] => {
      const turn = 2 * Math.PI * index / SIDES;
      const point = { x: DEVIATIONS * major * Math.cos(turn), y: DEVIATIONS * minor * Math.sin(turn) };
      return lifted(transformPoint({ ...pose, theta: angle }, point));
    };
    return Array.from({ length: SIDES }, (_, index) => [...corner(index), ...corner(index + 1)]).flat();
  });
  return { kind: "lines", color: "#a064d2", positions: new Float32Array(positions) };
}

/** Points, as x and y in turn. */
export function drawScan(points: Float32Array, pose: Pose): SceneObject {
  const positions = new Float32Array(1.5 * points.length).map((_, at) =>
    at % 3 === 2 ? HEIGHT : points[at - Math.floor(at / 3)]
  );
  return { kind: "points", color: "#14a0a0", size: 3, pose, positions };
}
