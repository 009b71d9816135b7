/** The time of each point of a lidar's cloud, which every driver writes in a way of its own. @module */

/** The field's name at Ouster, Velodyne, Hesai and RoboSense, Livox, and Autoware. */
export const TIME_FIELD = /^(t|time|timestamp|offset_time|time_stamp)$/i;

/** The longest sweep, and the furthest that one may begin from its cloud's stamp, in seconds. */
const MAX_SWEEP = 1;

/**
 * Seconds from `stamp`. The values may be in s, ms, µs or ns: the unit is the largest in which the sweep is no longer than
 * a second. They may count from the stamp or be on its clock. On any other clock, the first is taken to be at the stamp.
 */
export function pointTimes(
  values: Float64Array,
  points: Float32Array,
  stamp: number,
): Float32Array<ArrayBuffer> | undefined {
  // A beam that had no echo may have no time either.
  const isEcho = (at: number): boolean => Math.abs(points[3 * at]) + Math.abs(points[3 * at + 1]) > 0;
  let first = Infinity, last = -Infinity;
  for (let at = 0; at < values.length; at++) {
    if (!isEcho(at)) continue;
    if (values[at] < first) first = values[at];
    if (values[at] > last) last = values[at];
  }
  const unit = [1, 1e-3, 1e-6, 1e-9].find((unit) => last > first && (last - first) * unit <= MAX_SWEEP);
  if (!unit) return undefined;
  const start = first * unit, offset = Math.abs(start - stamp) < Math.abs(start) ? start - stamp : start;
  const times = new Float32Array(values.length).fill(Math.abs(offset) <= MAX_SWEEP ? offset : 0);
  for (let at = 0; at < values.length; at++) if (isEcho(at)) times[at] += (values[at] - first) * unit || 0;
  return times;
}
