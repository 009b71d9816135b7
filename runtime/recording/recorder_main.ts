/** The recorder's thread. Only it touches the disk, so a slow one fills the rings and holds up nobody. @module */
import { parentPort, workerData } from "node:worker_threads";
import { bundled } from "../bundle/twins.ts";
import { memoryOf } from "../codec/memory.ts";
import { Doorbell } from "../mailbox/doorbell.ts";
import { HEADING_BYTES, type Letter, readLetter } from "../mailbox/letter.ts";
import type { RingBuffers } from "../mailbox/ring.ts";
import { RingReader } from "../mailbox/ring_reader.ts";
import { fileProblem } from "../support/errors.ts";
import { keepHeapSmall } from "../support/keep_heap_small.ts";
import { connect, type Connection } from "../support/rpc.ts";
import type { Secret } from "../support/secrets.ts";
import { nextTurn } from "../support/turns.ts";
import { Censor } from "./censor.ts";
import type { FoxgloveChannels } from "./foxglove.ts";
import { type BlackBoxOptions, isChosen, type RecordOptions } from "../config/record_options.ts";
import { RecordingFile, type Taken } from "./recording_file.ts";
import { BlackBox, type OpenFile, Recording } from "./sinks.ts";
import { Entry } from "../dispatch/tape.ts";

/** What a recording holds so far. */
export interface Written {
  files: string[];
  messages: number;
  bytes: number;
}

/** Milliseconds between writes. A killed process loses no more than this. */
const PERIOD = 400;

/** Milliseconds between requests to put the file on the disk. A power cut loses no more than about this. */
const SYNC_PERIOD = 5000;

class Scribe {
  readonly #doorbell = new Doorbell(workerData.doorbell, 0);
  readonly #rings = new Map<string, { reader: RingReader; waiting?: Letter }>();
  readonly #types = new Map<number, Taken["type"]>();
  /** By output: every message that a file may yet have to begin with. */
  readonly #retained = new Map<string, Taken[]>();
  #config = "";
  #censor = new Censor([]);
  #foxglove: FoxgloveChannels = {};
  #recording: Recording | undefined;
  #blackBox: BlackBox | undefined;

  async run(): Promise<void> {
    setInterval(() => this.#doorbell.nudge(), PERIOD);
    setInterval(() => this.#recording?.file.sync(), SYNC_PERIOD);
    while (true) {
      const seen = this.#doorbell.rings;
      this.#drain();
      await this.#doorbell.wait(seen);
      await nextTurn();
    }
  }

  learn(types: Map<number, Taken["type"]>, rings: Map<string, RingBuffers>, config: string, secrets: Secret[]): void {
    this.#censor = new Censor(secrets);
    for (const [id, type] of types) this.#types.set(id, type);
    for (const [actor, ring] of rings) this.#rings.set(actor, { reader: new RingReader(ring) });
    this.#config = config;
  }

  /** Returns what is wrong, if it cannot. `retained` are whole letters that were sent before. */
  async startRecording(options: RecordOptions, time: number, retained: Uint8Array[]): Promise<string | undefined> {
    await this.#loadFoxglove();
    this.#drain();
    for (const bytes of retained) {
      this.#retain(this.#copy("", { ...readLetter(memoryOf(bytes.buffer), 0, bytes.length), step: Entry.Send }));
    }
    try {
      this.#recording = new Recording(options, time, this.#open);
    } catch (error) {
      return fileProblem(error);
    }
  }

  stopRecording(): Written | undefined {
    this.#drain();
    const recording = this.#recording;
    this.#guarded(() => recording?.file.close({ index: true }));
    if (!this.#recording) return undefined;
    this.#recording = undefined;
    return { files: recording!.paths, ...recording!.totals };
  }

  written(): Written | undefined {
    return this.#recording && { files: this.#recording.paths, ...this.#recording.totals };
  }

  async startBlackBox(options: BlackBoxOptions): Promise<void> {
    await this.#loadFoxglove();
    this.#blackBox = new BlackBox(options, this.#open);
  }

  dump(actor: string, report: string, time: number): { path?: string; problem?: string } {
    this.#drain();
    try {
      return { path: this.#blackBox!.dump(actor, report, time) };
    } catch (error) {
      return { problem: fileProblem(error) };
    }
  }

  async #loadFoxglove(): Promise<void> {
    if (workerData.extension) {
      this.#foxglove = (await import(bundled(workerData.extension).href)).default.foxglove ?? {};
    }
  }

  readonly #open: OpenFile = (path, time, { ports, foxglove = true }) => {
    const file = new RecordingFile(path, this.#config, time, foxglove ? this.#foxglove : {});
    for (const [output, letters] of this.#retained) {
      const before = letters.findLast((letter) => letter.time < time);
      if (before && isChosen(output, ports)) file.addMessage({ ...before, time });
    }
    return file;
  };

  #drain(): void {
    // All are measured before any is read, so that a batch ends at about one moment in every ring.
    const rings = [...this.#rings].map(([actor, ring]) => ({ actor, ring, count: ring.reader.length }));
    const batch: Taken[] = [];
    for (let { actor, ring, count } of rings) {
      for (let letter; (letter = ring.waiting ?? (count-- > 0 ? ring.reader.take() : undefined));) {
        // Word of a new type can come after the first letter of it.
        if ((ring.waiting = letter.type === 0 || this.#types.has(letter.type) ? undefined : letter)) break;
        batch.push(this.#copy(actor, letter));
      }
      if (!ring.waiting) ring.reader.release();
    }
    batch.sort((a, b) => a.time - b.time);
    for (const letter of batch) if (letter.entry === Entry.Send && letter.type!.retain) this.#retain(letter);
    this.#guarded(() => this.#recording?.write(batch));
    this.#blackBox?.write(batch);
    const horizon = this.#blackBox?.since ?? Infinity;
    for (const letters of this.#retained.values()) {
      letters.splice(
        0,
        letters.findLastIndex(({ time }) => time < horizon),
      );
    }
  }

  #retain(letter: Taken): void {
    const { from } = letter.type!;
    if (!this.#retained.has(from)) this.#retained.set(from, []);
    this.#retained.get(from)!.push(letter);
  }

  #copy(actor: string, { step: entry, sentAt: time, type: typeId, memory, start, end }: Letter): Taken {
    const bytes = memory.bytes.slice(start - HEADING_BYTES, end);
    const taken = { actor, entry, time, typeId, type: this.#types.get(typeId), bytes };
    taken.bytes = this.#censor.clean(taken) as typeof bytes;
    return taken;
  }

  /** A failed write ends the recording. */
  #guarded(write: () => void): void {
    try {
      write();
    } catch (error) {
      const { file } = this.#recording!;
      this.#recording = undefined;
      file.close({ index: false });
      supervisor.notify.failed(file.path, fileProblem(error));
    }
  }
}

export type ScribeApi = Omit<Scribe, "run">;

const scribe = new Scribe();
const supervisor: Connection<{ failed(path: string, problem: string): void }> = connect(parentPort!, scribe);
scribe.run();
keepHeapSmall();
