/** The simulator's parameters for the robot that a maker owns. @module */

/** A lidar that spins clockwise at 6.7 Hz, and loses some echoes. */
export const CHEAP_LIDAR = {
  beams: 360,
  field_of_view: 2 * Math.PI * 359 / 360,
  rate: 6.7,
  spin: "clockwise",
  dropouts: 0.03,
  noise: 0.015,
};

/** Commands that take 0.2 s to act, and wheels that overstate turns by 8% and slip now and then. */
const CHEAP_BASE = { lag: 0.2, wheels: { distance_scale: 1.01, turn_scale: 1.08, slips: 0.1 } };

export const CHEAP_PARTS = { ...CHEAP_BASE, lasers: { scan: CHEAP_LIDAR } };

/** For `body`: four posts that hold a deck over the lidar. */
export const POSTS = [[1, 1], [1, -1], [-1, 1], [-1, -1]].map(([x, y]) => (
  { shape: "circle", x: 0.11 * x, y: 0.11 * y, radius: 0.008 }
));
