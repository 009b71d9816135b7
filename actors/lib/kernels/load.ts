const PAGE_BYTES = 65_536;

const modules = new Map<string, WebAssembly.Module>();

export interface Instance<Exports> {
  kernel: Exports;
  memory: WebAssembly.Memory;
  /** The memory as it is at first. One that grows has a new buffer. */
  buffer: ArrayBuffer;
}

/** Makes an instance of a compiled kernel, with a zeroed memory of its own. `task kernels` builds them. */
export function loadKernel<Exports>(name: string, bytes: number): Instance<Exports> {
  if (!modules.has(name)) {
    modules.set(name, new WebAssembly.Module(Deno.readFileSync(new URL(`./${name}.wasm`, import.meta.url))));
  }
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
  const { exports } = new WebAssembly.Instance(modules.get(name)!, { env: { memory } });
  return { kernel: exports as Exports, memory, buffer: memory.buffer as ArrayBuffer };
}
