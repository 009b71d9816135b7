import process from "node:process";
import { Damage } from "./damage.ts";
import { excerpt } from "./wording.ts";

/** The most bytes in a compressed chunk of a log, once it is decompressed. */
const MAX_CHUNK_BYTES = 128 * 2 ** 20;

/** Gives the `size` bytes that a chunk holds, and never allocates more. */
export type Decompress = (bytes: Uint8Array, size: number) => Uint8Array;

const LOADERS: Record<string, () => Promise<Decompress>> = {
  async bz2() {
    const { default: library } = await import("@foxglove/wasm-bz2");
    const bzip2 = await (library as unknown as { init(): Promise<{ decompress: Decompress }> }).init();
    return (bytes, size) => bzip2.decompress(bytes, size);
  },
  lz4: async () => (await import("./lz.ts")).decompressLz4Frame,
};

const loaded = new Map<string, Promise<Decompress>>();

/** Loads the code for a compression by its name in bags and in MCAP. */
export function decompressorOf(compression: string): Promise<Decompress> {
  if (!Object.hasOwn(LOADERS, compression)) throw new Damage(`the compression ${excerpt(compression)} is unknown`);
  if (!loaded.has(compression)) loaded.set(compression, load(compression));
  return loaded.get(compression)!;
}

async function load(compression: string): Promise<Decompress> {
  // Emscripten's start-up takes over the handling of all errors in the thread, which is the supervisor's job.
  const events = ["uncaughtException", "unhandledRejection"];
  const emitter: NodeJS.EventEmitter = process;
  const before = events.flatMap((event) => emitter.listeners(event));
  const decompress = await LOADERS[compression]();
  for (const event of events) {
    for (const added of emitter.listeners(event)) if (!before.includes(added)) emitter.off(event, added as () => void);
  }
  return (bytes, size) => {
    if (size > MAX_CHUNK_BYTES) {
      throw new Damage(`a chunk claims ${size} bytes, and the limit is ${MAX_CHUNK_BYTES / 2 ** 20} MiB`);
    }
    try {
      const whole = decompress(bytes, size);
      if (whole.length === size) return whole;
    } catch {
      // It is refused below.
    }
    throw new Damage(`a chunk's ${compression} data is damaged, or does not hold the ${size} bytes that it claims`);
  };
}
