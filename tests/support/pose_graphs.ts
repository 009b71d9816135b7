import { seededRandom } from "../../runtime/cell/random.ts";
import { between } from "shinar/robot";
import { data } from "./paths.ts";
import { readText } from "./tables.ts";

export const graphText = (name) => readText(data(`pose-graphs/${name}.g2o.gz`));

/** The rows of a g2o text that have a tag, as numbers. */
export const rowsOf = (text, tag) =>
  text.split("\n").filter((line) => line.startsWith(`${tag} `)).map((line) =>
    line.trim().split(/\s+/).slice(1).map(Number)
  );

/** The vertices of a g2o text, by id. */
export const verticesOf = (text) =>
  new Map(rowsOf(text, "VERTEX_SE2").map(([id, x, y, theta]) => [id, { x, y, theta }]));

/** The chi² of a g2o text, worked out from its lines alone. */
export function chi2Of(text) {
  const vertices = verticesOf(text);
  return rowsOf(text, "EDGE_SE2").reduce((sum, [from, to, dx, dy, turn, xx, xy, xt, yy, yt, tt]) => {
    const { x, y, theta: t } = between({ x: dx, y: dy, theta: turn }, between(vertices.get(from), vertices.get(to)));
    return sum + xx * x * x + yy * y * y + tt * t * t + 2 * (xy * x * y + xt * x * t + yt * y * t);
  }, 0);
}

/** Lines of edges that claim two random vertices, at most `reach` ids apart, to be close. They come `run` in a row. */
export function falseEdges({ count, vertices, information, seed, reach = vertices, run = 1, turn = Math.PI }) {
  const random = seededRandom(seed, "false edges"), lines = [];
  while (lines.length < count) {
    const from = Math.floor(random() * vertices), to = from + 2 + Math.floor(random() * reach);
    if (to + run > vertices) continue;
    const pose = [random.gaussian(0.3), random.gaussian(0.3), (2 * random() - 1) * turn].join(" ");
    for (let step = 0; step < run; step++) lines.push(`EDGE_SE2 ${from + step} ${to + step} ${pose} ${information}\n`);
  }
  return lines.join("");
}
