/** Near a laser many beams fall on the same few centimetres, so together they measure those better than one does. @module */

/** An echo is averaged with those within so many metres to each side, and with at most so many. */
const SPAN = 0.02, MOST = 8;

/** No range is changed by more than so many deviations of the noise, and an echo so many off is of another surface. */
const CHANGE = 4, OTHER = 4.5;

/** Less noise than so many metres is not worth blunting a corner for. */
const QUIET = 0.003;

/** The median size of a second difference, in deviations of a normal noise. */
const MEDIAN_BEND = 0.6745 * Math.sqrt(6);

/** How many beams on each side an echo at this range is averaged with. */
export function neighboursAt(range: number, angleStep: number): number {
  return Math.min(MOST, Math.floor(SPAN / Math.abs(range * angleStep)));
}

/** The ranges with less noise. Those of a laser that has none stay as they are, so its corners stay sharp. */
export function steadyRanges(ranges: Float32Array, angleStep: number): Float32Array {
  const noise = noiseOf(ranges, angleStep);
  if (noise < QUIET) return ranges;
  return ranges.map((range, beam) => {
    let sum = range, count = 1;
    // Only pairs count, or the end of a wall that is seen at a slant would move.
    for (let aside = neighboursAt(range, angleStep); aside > 0; aside--) {
      const before = ranges[beam - aside], after = ranges[beam + aside];
      if (!(Math.max(Math.abs(before - range), Math.abs(after - range)) <= OTHER * noise)) continue;
      sum += before + after;
      count += 2;
    }
    return count === 1 ? range : Math.max(range - CHANGE * noise, Math.min(range + CHANGE * noise, sum / count));
  });
}

/** The deviation of the ranges that are near enough to be averaged. Undoing a sweep mixes each beam with the next. */
function noiseOf(ranges: Float32Array, angleStep: number): number {
  const bends = new Float32Array(ranges.length);
  let count = 0;
  for (let beam = 2; beam + 2 < ranges.length; beam++) {
    const bend = Math.abs(ranges[beam - 2] - 2 * ranges[beam] + ranges[beam + 2]);
    if (bend < Infinity && neighboursAt(ranges[beam], angleStep) > 0) bends[count++] = bend;
  }
  return count > 2 * MOST ? bends.subarray(0, count).sort()[count >> 1] / MEDIAN_BEND : 0;
}
