import { closeSync, createReadStream, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** How many characters wait in memory, for all sheaves together. */
const MAX_WAITING = 50_000;

/** Sorts lines into numbered sheaves on the disk, so that each can be read by itself later. */
export class Spool implements Disposable {
  /** The descriptor of each sheaf's file. */
  readonly #files = new Map<number, number>();
  readonly #waiting = new Map<number, string[]>();
  #size = 0;

  /** Its files lie in the result's `folder`, since the one for temporary files may be in memory. */
  constructor(private readonly folder: string) {}

  /** The line ends in a newline, and has no other. */
  add(sheaf: number, line: string): void {
    (this.#waiting.get(sheaf) ?? this.#waiting.set(sheaf, []).get(sheaf)!).push(line);
    if ((this.#size += line.length) > MAX_WAITING) this.#flush();
  }

  text(sheaf: number): AsyncIterable<string> {
    this.#flush();
    return createReadStream("", { fd: this.#fileOf(sheaf), start: 0, autoClose: false, encoding: "utf8" });
  }

  async *lines(sheaf: number): AsyncGenerator<string> {
    let rest = "";
    for await (const text of this.text(sheaf)) {
      const lines = text.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop()!;
      yield* lines;
    }
  }

  [Symbol.dispose](): void {
    for (const file of this.#files.values()) closeSync(file);
  }

  /** A file loses its name at once, so the system frees it however this process ends. */
  #fileOf(sheaf: number): number {
    if (!this.#files.has(sheaf)) {
      const path = join(this.folder, `.shinar-${crypto.randomUUID()}`);
      this.#files.set(sheaf, openSync(path, "wx+", 0o600));
      Deno.removeSync(path);
    }
    return this.#files.get(sheaf)!;
  }

  #flush(): void {
    for (const [sheaf, lines] of this.#waiting) writeFileSync(this.#fileOf(sheaf), lines.join(""));
    this.#waiting.clear();
    this.#size = 0;
  }
}
