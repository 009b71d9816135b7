import { parentPort } from "node:worker_threads";
import { ByteRing } from "./byte_ring.ts";
import { DeviceError, type Line, type Port, type PortSettings } from "./port.ts";
import type { PortEvent, PortRequest } from "./relay.ts";

const ports = new Map<number, RelayedPort>();
let lastId = 0;

parentPort!.on("message", (event: PortEvent) => ports.get(event[1])?.hear(event));

/** A serial port as a sandboxed actor has it. A control of the line that fails makes the next read or write fail. */
export class RelayedPort implements Port, Line {
  readonly line: Line = this;
  readonly #id = ++lastId;
  readonly #ring = new ByteRing();
  readonly #requests: PromiseWithResolvers<void>[] = [];
  #flushes = 0;
  #failure: DeviceError | undefined;
  #closed: Promise<void> | undefined;

  private constructor(public baud: number, private readonly advise: (text: string) => void) {}

  static async open(settings: PortSettings, advise: (text: string) => void): Promise<RelayedPort> {
    const { port: address, baud, data_bits, parity, stop_bits, flow_control, dtr, rts, latency_timer, shared } =
      settings;
    const port = new RelayedPort(baud, advise);
    ports.set(port.#id, port);
    const line = { baud, data_bits, parity, stop_bits, flow_control, dtr, rts, latency_timer, shared };
    await port.#ask(["open", port.#id, { port: address, ...line }, port.#ring.buffer]);
    return port;
  }

  async read(): Promise<Uint8Array> {
    while (true) {
      const { signals } = this.#ring, chunk = this.#ring.take(this.#flushes);
      if (chunk) return chunk;
      if (this.#failure) throw this.#failure;
      await this.#ring.wait(signals);
    }
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.#ask(["write", this.#id, Uint8Array.from(bytes).buffer]);
  }

  setBaud(baud: number): void {
    this.baud = baud;
    this.#tell(["setBaud", this.#id, baud]);
  }

  setSignal(signal: "dtr" | "rts", asserted: boolean): void {
    this.#tell(["setSignal", this.#id, signal, asserted]);
  }

  flush(): void {
    this.#flushes++;
    this.#tell(["flush", this.#id]);
  }

  close(): Promise<void> {
    return this.#closed ??= this.#ask(["close", this.#id]).catch(() => {}).then(() =>
      this.#fail("The port is closed.")
    );
  }

  hear(event: PortEvent): void {
    if (event[0] === "done") this.#requests.shift()?.resolve();
    else if (event[0] === "advice") this.advise(event[2]);
    else this.#fail(event[2]);
  }

  #fail(reason: string): void {
    this.#failure ??= new DeviceError(reason);
    ports.delete(this.#id);
    for (const request of this.#requests.splice(0)) request.reject(this.#failure);
    this.#ring.signal();
  }

  #tell(request: PortRequest): void {
    if (!this.#failure) parentPort!.postMessage(request);
  }

  #ask(request: PortRequest): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    const answer = Promise.withResolvers<void>();
    this.#requests.push(answer);
    this.#tell(request);
    return answer.promise;
  }
}
