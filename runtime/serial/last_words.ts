import { messageOf } from "../support/errors.ts";
import { Descriptor } from "./descriptor.ts";
import { portKey } from "./grants.ts";
import { libc, O_RDWR } from "./libc.ts";
import { pathOf } from "./open_port.ts";
import { DeviceError } from "./port.ts";
import { parseTcpAddress, TcpPort } from "./tcp_port.ts";

/** The most ports on which one actor may leave last words. */
const MAX_PORTS = 64;

/** Keeps what an actor wants sent to its devices if it dies or hangs, and sends it. It runs in the supervisor. */
export class LastWords {
  readonly #left = new Map<string, { bytes: number[]; timer: ReturnType<typeof setTimeout> }>();

  /** `granted` is `true` for an actor that could open any port itself. */
  constructor(
    private readonly granted: true | string[],
    private readonly folder: string,
    private readonly warn: (text: string) => void,
  ) {}

  leave(address: string, bytes: number[] | undefined, seconds: number): void {
    const port = portKey(address, this.folder);
    clearTimeout(this.#left.get(port)?.timer);
    this.#left.delete(port);
    if (!bytes || this.#left.size >= MAX_PORTS || !(this.granted === true || this.granted.includes(port))) return;
    this.#left.set(port, { bytes, timer: setTimeout(() => this.#say(port), seconds * 1000) });
  }

  async sayAll(): Promise<void> {
    await Promise.all([...this.#left.keys()].map((port) => this.#say(port)));
  }

  async #say(port: string): Promise<void> {
    const { bytes } = this.#left.get(port)!;
    this.leave(port, undefined, 0);
    try {
      await send(port, Uint8Array.from(bytes));
    } catch (error) {
      this.warn(`Its last words did not reach ${port}, so its device may not have stopped. ${messageOf(error)}`);
    }
  }
}

/** It takes no lock and changes no setting, since a driver that hangs still has the port. */
async function send(address: string, bytes: Uint8Array): Promise<void> {
  const port = parseTcpAddress(address) ? await TcpPort.connect(address) : new Descriptor(pathOf(address), O_RDWR);
  try {
    if (port instanceof Descriptor && !libc().isatty(port.fd)) throw new DeviceError("It is not a serial port.");
    await port.write(bytes);
  } finally {
    await port.close();
  }
}
