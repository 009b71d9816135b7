/** One degree, in radians. */
export const DEGREE = Math.PI / 180;

/** One g, in m/s². */
export const GRAVITY = 9.80665;
