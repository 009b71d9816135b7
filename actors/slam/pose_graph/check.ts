import { InputError } from "shinar";
import { isPositive } from "../../lib/math/triangle.ts";
import type { Graph } from "./graph.ts";
import { PLANAR, type Space, SPATIAL } from "./space.ts";

/** The kind of pose that a program's own graph has. It throws an `InputError` that names the first bad node or edge. */
export function checkedSpaceOf({ nodes, edges }: Graph<object>, fixed: number[]): Space<object> {
  const [first = {}] = nodes.values(), space: Space<object> = "qw" in first ? SPATIAL : PLANAR;
  const entries = space.unknowns * (space.unknowns + 1) / 2;
  const poseProblem = (pose: object): string | false =>
    !space.valuesOf(pose).every(Number.isFinite) &&
    `its pose needs finite numbers for ${space === PLANAR ? "x, y and theta" : "x, y, z, qx, qy, qz and qw"}`;
  const refuse = (subject: string, problem: string | false): void => {
    if (problem) throw new InputError(`Cannot use ${subject} of the graph: ${problem}.`);
  };
  for (const [node, pose] of nodes) refuse(`the node ${node}`, poseProblem(pose));
  for (const node of fixed) refuse(`the fixed node ${node}`, !nodes.has(node) && "it is not among the nodes");
  edges.forEach(({ from, to, pose, information }, index) =>
    refuse(
      `the edge ${index}`,
      poseProblem(pose) ||
        (!(nodes.has(from) && nodes.has(to)) && `${nodes.has(from) ? to : from} is no node`) ||
        (information.length !== entries && `its information has ${information.length} entries, and needs ${entries}`) ||
        (!isPositive(information) && "its information is not positive definite"),
    )
  );
  return space;
}
