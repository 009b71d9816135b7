import { compose } from "shinar/robot";

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export const rms = (values) => Math.sqrt(mean(values.map((value) => value ** 2)));

/** The root mean square of the distances between two lists of points. */
export const rmse = (found, truth) => rms(found.map(({ x, y }, at) => Math.hypot(x - truth[at].x, y - truth[at].y)));

/** The rigid motion that takes some points closest to as many others. */
export function rigidFit(from, to) {
  const [a, b] = [from, to].map((points) => ({ x: mean(points.map(({ x }) => x)), y: mean(points.map(({ y }) => y)) }));
  const over = (term) => mean(from.map(({ x, y }, at) => term(x - a.x, y - a.y, to[at].x - b.x, to[at].y - b.y)));
  const theta = Math.atan2(over((x, y, u, v) => x * v - y * u), over((x, y, u, v) => x * u + y * v));
  return compose({ ...b, theta }, { x: -a.x, y: -a.y, theta: 0 });
}
