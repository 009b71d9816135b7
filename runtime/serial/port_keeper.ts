import { createInterface } from "node:readline";
import process from "node:process";
import { setTimeout as delay } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { ByteRing } from "./byte_ring.ts";
import { portKey } from "./grants.ts";
import { libc } from "./libc.ts";
import { openSerial, type PortFinder } from "./open_port.ts";
import { DeviceError, type Port, type PortSettings } from "./port.ts";
import type { PortEvent, PortRequest } from "./relay.ts";
import type { UsbPaths } from "./usb_paths.ts";

/** The most ports that one actor may have open, or be opening. */
const MAX_PORTS = 64;

/** Milliseconds between tries while an actor leaves its bytes unread. Later ones wait in the kernel meanwhile. */
const FULL_PAUSE = 10;

interface Held {
  port?: Port;
  ring?: ByteRing;
  /** What was read from the port, and has not fitted into the ring yet. */
  unsent: Uint8Array;
  /** The request before the next. */
  last: Promise<void>;
}

/**
 * Holds the serial ports of a sandboxed actor, on the main thread of its process. It binds the C library, so make it
 * before the process gives up FFI. Requests are foreign code's, so it trusts none.
 */
export class PortKeeper {
  readonly #held = new Map<number, Held>();
  readonly #folder = Deno.cwd();
  #usb: UsbPaths = {};
  #worker!: Worker;
  readonly #finder: PortFinder = {
    find: (wanted) => {
      const { path, problem = `Cannot find usb:${wanted} yet.` } = this.#usb[wanted] ?? {};
      if (!path) throw new DeviceError(problem);
      return path;
    },
    hint: () => '"shinar ports" lists those that are attached.',
  };

  constructor(private readonly granted: string[]) {
    libc();
    if (granted.some((address) => address.startsWith("usb:"))) {
      createInterface({ input: process.stdin }).on("line", (line) => this.#usb = JSON.parse(line));
    }
  }

  serve(worker: Worker): void {
    this.#worker = worker;
    worker.on("message", (request: PortRequest) => Array.isArray(request) && this.#take(request));
  }

  #take(request: PortRequest): void {
    const [kind, id] = request;
    if (kind === "open" && !this.#held.has(id)) {
      if (this.#held.size >= MAX_PORTS) return this.#tell(["failed", id, `Cannot open more than ${MAX_PORTS} ports.`]);
      this.#held.set(id, { unsent: new Uint8Array(), last: Promise.resolve() });
    }
    const held = this.#held.get(id);
    if (held) held.last = held.last.then(() => this.#carryOut(request, held)).catch((error) => this.#drop(id, error));
  }

  async #carryOut(request: PortRequest, held: Held): Promise<void> {
    const id = request[1], line = held.port?.line;
    if (this.#held.get(id) !== held) return;
    switch (request[0]) {
      case "setBaud":
        return line!.setBaud(Number(request[2]));
      case "setSignal":
        return line!.setSignal(request[2], request[3]);
      case "flush":
        held.unsent = new Uint8Array();
        held.ring!.flush();
        return line!.flush();
      case "open":
        if (held.port) throw new DeviceError("The port is open already.");
        held.ring = new ByteRing(request[3]);
        held.port = await this.#open(id, request[2]);
        this.#pump(id, held).catch((error) => this.#drop(id, error));
        break;
      case "write":
        await held.port!.write(new Uint8Array(request[2]));
        break;
      case "close":
        this.#held.delete(id);
        await held.port?.close();
    }
    this.#tell(["done", id]);
  }

  #open(id: number, settings: PortSettings): Promise<Port> {
    const port = portKey(settings.port, this.#folder);
    if (!this.granted.includes(port)) throw new DeviceError(`Cannot open ${port}: it is not granted.`);
    return openSerial({ ...settings, port }, (text) => this.#tell(["advice", id, text]), this.#finder);
  }

  async #pump(id: number, held: Held): Promise<void> {
    while (this.#held.get(id) === held) {
      const before = held.unsent.length;
      held.unsent = held.ring!.put(before > 0 ? held.unsent : await held.port!.read());
      if (before > 0 && held.unsent.length === before) await delay(FULL_PAUSE);
    }
  }

  /** The port is free by the time that the actor hears, so that it can open it again at once. */
  async #drop(id: number, error: unknown): Promise<void> {
    const held = this.#held.get(id);
    if (!this.#held.delete(id)) return;
    await held!.port?.close();
    this.#tell(["failed", id, String(Object(error).message)]);
  }

  #tell(event: PortEvent): void {
    this.#worker.postMessage(event);
  }
}
