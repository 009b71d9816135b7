/** Seconds of silence after which another source may take a frame over. */
const SILENCE = 2;

/**
 * Chooses the one source that places a frame, since a frame has only one parent. That is the first that was heard, until
 * one is heard that fuses the others: every pose in the map counts from that one.
 */
export class FrameOwner {
  #owner: { source: string; fused: boolean; heardAt: number } | undefined;

  /** Hears a message, and returns whether it is to place the frame. */
  admits(source: string, { fused = false }: { stamp: number; fused?: boolean }, heardAt: number): boolean {
    const owner = this.#owner;
    const keeps = owner && owner.source !== source && Math.abs(heardAt - owner.heardAt) < SILENCE &&
      (owner.fused || !fused);
    if (!keeps) this.#owner = { source, fused, heardAt };
    return !keeps;
  }
}
