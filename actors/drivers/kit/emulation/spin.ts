import { bytesOf } from "../../../lib/files/bytes.ts";
import { DEGREE } from "../../../lib/support/units.ts";
import type { Mount, Wire } from "./emulator.ts";

/** A lidar that spins clockwise. Angles are its own, in degrees, and ranges are in millimetres. */
export interface SpinningHead {
  samplesPerSecond: number;
  turnsPerSecond: number;
  samplesPerPacket: number;
  /** In metres. */
  rangeMax: number;
  /** What must be added to the angle of an echo at some range, to have it clockwise from the lidar's x axis. */
  shift?(range: number): number;
  /** Makes a packet of samples that are `step` apart from `angle`. A range of 0 is no echo. */
  encode(angle: number, step: number, ranges: number[]): Iterable<number>;
}

/** Seconds between bursts of packets, at least. */
const BURST = 0.008;

/** The range by which the first try of a shifted beam is aimed, in millimetres. */
const USUAL_RANGE = 2000;

/** Plays a spinning lidar. Each packet is measured when it is due, so the robot's motion bends a scan as a real one's. */
export function spin(wire: Wire, mount: Mount, head: SpinningHead): void {
  const { samplesPerSecond, turnsPerSecond, samplesPerPacket: count, rangeMax, shift, encode } = head;
  const step = 360 * turnsPerSecond / samplesPerSecond, packets = Math.ceil(BURST * samplesPerSecond / count);
  const cast = (angle: number, beams: number): number[] =>
    mount.scan(-angle * DEGREE, -step * DEGREE, beams, rangeMax).map((range) => range < Infinity ? 1000 * range : 0);
  // Where a beam points depends on its range, which depends on where it points.
  const aim = (angle: number): number => {
    const [rough] = cast(angle + shift!(USUAL_RANGE), 1);
    return rough && cast(angle + shift!(rough), 1)[0];
  };
  let sent = 0;
  wire.stream(packets * count / samplesPerSecond, 0, () =>
    bytesOf(...Array.from({ length: packets }, () => {
      const angle = sent++ * count * step % 360;
      const ranges = shift
        ? Array.from({ length: count }, (_, index) => aim(angle + index * step))
        : cast(angle, count);
      return encode(angle, step, ranges.map(Math.round));
    })));
}
