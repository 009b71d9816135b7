/** Which column of a trajectory holds what. @module */
import { Damage } from "../files/damage.ts";
import { columnNames } from "../files/table_row.ts";

const NAMES = {
  stamp: /^(t|time|stamp|time_?stamp)$/,
  x: /^[tp]?_?x$/,
  y: /^[tp]?_?y$/,
  z: /^[tp]?_?z$/,
  theta: /^(theta|yaw|phi|heading)(_?(rad|deg)\w*)?$/,
  qx: /^q_?x$/,
  qy: /^q_?y$/,
  qz: /^q_?z$/,
  qw: /^q_?[wr]$/,
};

type Quantity = keyof typeof NAMES;

const PLANAR: Quantity[] = ["stamp", "x", "y", "theta"];
const SPATIAL: Quantity[] = ["stamp", "x", "y", "z", "qx", "qy", "qz", "qw"];

/**
 * The columns of `stamp x y theta`, or of `stamp x y z qx qy qz qw`, in rows of `count` cells. They are in that order,
 * unless one of the `headings` above the rows names them.
 */
export function columnsOf(headings: string[], separator: RegExp, count: number): number[] {
  const fitting = headings.filter((line) => columnNames(line, separator).length === count);
  if (fitting.some((line) => /(^|[^a-z])deg(rees?)?\b|°/i.test(line))) {
    throw new Damage("its heading says that its angles are in degrees, and they must be in radians");
  }
  const named = fitting.map((line) => columnNames(line, separator).map(quantityOf))
    .findLast((quantities) => quantities.includes("x") && quantities.includes("y")) ?? [];
  const isSpatial = named.includes("qw") || (count > PLANAR.length && !named.includes("theta"));
  const needed = isSpatial ? SPATIAL : PLANAR;
  if (named.length === 0 && count !== needed.length) {
    throw new Damage(`its rows have ${count} cells, and need "${PLANAR.join(" ")}" or "${SPATIAL.join(" ")}"`);
  }
  return needed.map((quantity, usual) => {
    if (named.includes(quantity)) return named.indexOf(quantity);
    if (usual < count && named[usual] === undefined) return usual;
    throw new Damage(`its heading names no column "${quantity}"`);
  });
}

function quantityOf(name: string): Quantity | undefined {
  return (Object.keys(NAMES) as Quantity[]).find((quantity) => NAMES[quantity].test(name));
}
