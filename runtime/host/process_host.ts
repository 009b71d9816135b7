import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { bundled, bundleUrl } from "../bundle/twins.ts";
import type { Fault } from "../cell/fault.ts";
import { EXIT_UNFIT_INTERPRETER, interpreterOf, pythonCommand } from "../process/python/interpreter.ts";
import { followUsbPorts } from "../serial/usb_paths.ts";
import type { DebugServer } from "./debug_server.ts";
import type { Host, HostOptions } from "./host.ts";
import type { Runner } from "./runner.ts";
import { InputError, messageOf } from "../support/errors.ts";
import type { Remote } from "../support/rpc.ts";
import { ignore, within } from "../support/turns.ts";
import { formatSize } from "../support/units.ts";
import type { ChildOptions } from "../process/child_options.ts";
import { ALLOCATOR_ENVIRONMENT } from "../support/allocator.ts";
import { heapFlag } from "../support/heap_limits.ts";
import type { Warden } from "./warden.ts";
import { readLines } from "./child_output.ts";
import type { Gateway } from "./gateway.ts";
import type { GatewayApi } from "./gateway_main.ts";
import { childEnvironment, type Sandbox, sandboxFlags } from "../process/sandbox.ts";

export interface ProcessHostOptions extends HostOptions {
  sandbox: Omit<Sandbox, "lendsFfi">;
  /** Whether the actor is written in Python, which no sandbox can hold. */
  python: boolean;
  debugServer?: DebugServer;
  /** The child's working directory. */
  folder: string;
  /** Hears each line that the child prints. */
  onOutput(stream: "stdout" | "stderr", line: string): void;
}

const CHILD_MAIN = new URL("../process/child_main.ts", import.meta.url);

/** How V8 begins its last words, which say nothing that the crash report does not. */
const HEAP_IS_FULL = /^(<--- Last few GCs|# Fatal .*out of memory)/;

/** An actor in a child process of its own, with only the permissions of its sandbox. */
export class ProcessHost implements Host {
  readonly runner: Remote<Runner>;
  readonly #api: Remote<GatewayApi>;
  readonly #id: number;
  readonly #ended: Promise<void>;
  #process: Deno.ChildProcess | undefined;
  #killed = false;
  #outOfMemory = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly warden: Warden,
    private readonly options: ProcessHostOptions,
  ) {
    ({ api: this.#api, id: this.#id } = gateway.enrol(options.skew, options.onReport));
    this.runner = new Proxy({} as Remote<Runner>, {
      get: (_, method: keyof Runner) => (...args: unknown[]) => this.#api.run(this.#id, method, args),
    });
    this.#ended = this.#live();
  }

  get pid(): number | undefined {
    return this.#process?.pid;
  }

  askWhere(): void {
    try {
      if (this.options.python) this.#process?.kill("SIGUSR1");
    } catch { /* It has just ended, which is reported. */ }
  }

  kill(): Promise<void> {
    this.#killed = true;
    this.#signalGroup();
    return this.#ended;
  }

  async #live(): Promise<void> {
    let fault: Omit<Fault, "stack"> | undefined;
    try {
      fault = await this.#run();
    } catch (error) {
      const reason = error instanceof InputError ? error.message : `Cannot start its process: ${messageOf(error)}`;
      fault = { kind: "load", reason };
    }
    await this.#api.release(this.#id).catch(ignore);
    this.gateway.forget(this.#id);
    if (fault && !this.#killed) this.options.onReport({ kind: "fault", fault: { ...fault, stack: [] } });
  }

  /** Runs the process to its end, and says why it ended. */
  async #run(): Promise<Omit<Fault, "stack"> | undefined> {
    // Only this user can enter the folder, and it is gone as soon as the child has connected.
    const scratch = Deno.makeTempDirSync({ prefix: "shinar-" });
    const removeScratch = (): Promise<void> => Deno.remove(scratch, { recursive: true }).catch(ignore);
    try {
      const socket = join(scratch, "socket");
      const trays = await this.#api.listen(this.#id, socket, this.options.python);
      if (this.#killed) return;
      const child = this.#process = this.#spawn(scratch, socket, trays);
      using _watch = this.warden.watch(child.pid, this.options.maxMemory, () => this.#endForMemory());
      using _usb = this.#tellUsbPorts(child);
      this.#api.connected(this.#id).then(removeScratch, ignore);
      const output = Promise.all([this.#relay("stdout", child.stdout), this.#relay("stderr", child.stderr)]);
      const status = await child.status;
      this.#signalGroup();
      this.#process = undefined;
      await within(0.2, output);
      return this.#explain(status);
    } finally {
      await removeScratch();
    }
  }

  #spawn(scratch: string, socket: string, trays?: string): Deno.ChildProcess {
    const { sandbox, folder, skew, python } = this.options;
    const options: ChildOptions = { socket, trays, skew, revokesFfi: this.#lendsFfi, serial: this.#heldPorts };
    const { program, args, env } = python ? pythonCommand(sandbox.permissions) : this.#denoCommand(scratch, socket);
    try {
      return new Deno.Command(program, {
        args: [...args, JSON.stringify(options)],
        cwd: folder,
        clearEnv: true,
        env,
        stdin: this.#usbPorts.length > 0 ? "piped" : "null",
        stdout: "piped",
        stderr: "piped",
        // In a process group of its own, it does not get the terminal's Ctrl-C, and what it starts is killed with it.
        detached: true,
      }).spawn();
    } catch (error) {
      if (!python || !(error instanceof Deno.errors.NotFound)) throw error;
      throw new InputError(`There is no interpreter "${program}". Install it, or grant another under "run".`);
    }
  }

  #denoCommand(scratch: string, socket: string): ReturnType<typeof pythonCommand> {
    const { sandbox, debugServer, maxMemory } = this.options;
    // A quiet Deno does not say where its inspector listens.
    const [flag, entry] = debugServer ? ["--inspect=127.0.0.1:0", CHILD_MAIN] : ["--quiet", bundled(CHILD_MAIN)];
    // A debugger steps through the source.
    const flags = sandboxFlags(
      { ...sandbox, lendsFfi: this.#lendsFfi },
      scratch,
      socket,
      debugServer ? undefined : bundleUrl(),
    );
    return {
      program: Deno.execPath(),
      args: ["run", "--no-prompt", ...flags, heapFlag(maxMemory), flag, fileURLToPath(entry)],
      env: { ...childEnvironment(sandbox.permissions), ...sandbox.permissions.ffi !== true && ALLOCATOR_ENVIRONMENT },
    };
  }

  get #lendsFfi(): boolean {
    const { sandbox: { permissions: { ffi = [] } }, python, debugServer } = this.options;
    return ffi !== true && ffi.length === 0 && !python && !debugServer;
  }

  get #heldPorts(): string[] {
    return this.#lendsFfi ? this.options.sandbox.permissions.serial ?? [] : [];
  }

  get #usbPorts(): string[] {
    return this.#heldPorts.filter((address) => address.startsWith("usb:"));
  }

  #tellUsbPorts(child: Deno.ChildProcess): Disposable | undefined {
    if (this.#usbPorts.length === 0) return;
    const input = child.stdin.getWriter();
    const encoder = new TextEncoder();
    return followUsbPorts(
      this.#usbPorts,
      (paths) => input.write(encoder.encode(`${JSON.stringify(paths)}\n`)).catch(ignore),
    );
  }

  #relay(name: "stdout" | "stderr", stream: ReadableStream<Uint8Array>): Promise<void> {
    return readLines(stream, (line) => {
      if (name === "stderr" && HEAP_IS_FULL.test(line)) this.#endForMemory();
      if (name === "stderr" && this.#outOfMemory) return;
      if (!this.options.debugServer?.hear(line, this.#ended)) this.options.onOutput(name, line);
    });
  }

  #endForMemory(): void {
    this.#outOfMemory = true;
    this.#signalGroup();
  }

  #signalGroup(): void {
    try {
      if (this.#process) Deno.kill(-this.#process.pid, "SIGKILL");
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound || error instanceof Deno.errors.PermissionDenied)) throw error;
    }
  }

  #explain({ code, signal }: Deno.CommandStatus): Omit<Fault, "stack"> {
    if (this.#outOfMemory) {
      return { kind: "memory", reason: `It outgrew max_memory, which is ${formatSize(this.options.maxMemory)}.` };
    }
    if (code === EXIT_UNFIT_INTERPRETER && this.options.python) {
      const python = interpreterOf(this.options.sandbox.permissions);
      const advice = `Run "${python} -m pip install numpy", or grant another under "run".`;
      return { kind: "load", reason: `"${python}" must be Python 3.9 or newer, and have numpy. ${advice}` };
    }
    if (!signal) return { kind: "exit", reason: `Its process ended with code ${code}.` };
    const native = ["SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGABRT", "SIGTRAP"].includes(signal);
    return { kind: native ? "native" : "killed", reason: `Its process was ended by ${signal}.` };
  }
}
