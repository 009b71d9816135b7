import { ignore } from "../support/turns.ts";

/** Seconds that an actor whose supervisor has died gets for its `stop()`. */
const LAST_RITES = 0.5;

/**
 * Each line is the process groups that live now. The end of the input is the end of the supervisor. The work is done in
 * the background, so that the supervisor's children are only its actors, and it is deaf to what stops a service.
 */
const SCRIPT = `trap '' INT TERM HUP QUIT; exec 3<&0; {
  while read -r line <&3; do groups=$line; done
  [ -z "$groups" ] || { sleep ${LAST_RITES}; kill -s KILL -- $groups; }
} &`;

/**
 * Ends the children of a supervisor that was killed, whatever they are doing, and all that they started. It is one
 * sleeping shell, where a second thread in each child would cost 8 MB.
 */
export class Undertaker {
  #shell: { input: WritableStreamDefaultWriter<Uint8Array>; ended: Promise<unknown> } | undefined;
  #leaders: number[] = [];

  /** Replaces the processes that it knows of. Each must lead a process group. */
  expect(leaders: number[]): void {
    this.#leaders = leaders;
    if (leaders.length > 0) this.#shell ??= this.#spawn();
    this.#shell?.input.write(new TextEncoder().encode(`${leaders.map((pid) => -pid).join(" ")}\n`)).catch(ignore);
  }

  async close(): Promise<void> {
    const shell = this.#shell;
    this.#shell = undefined;
    await shell?.input.close().catch(ignore);
    await shell?.ended;
  }

  #spawn(): { input: WritableStreamDefaultWriter<Uint8Array>; ended: Promise<unknown> } {
    const process = new Deno.Command("/bin/sh", {
      args: ["-c", SCRIPT, "shinar-undertaker"],
      cwd: "/",
      clearEnv: true,
      env: { PATH: `${Deno.env.get("PATH")}:/usr/bin:/bin` },
      stdin: "piped",
      stdout: "piped",
      stderr: "null",
      detached: true,
    }).spawn();
    // It prints nothing, but its output stays open for as long as it lives.
    const shell = { input: process.stdin.getWriter(), ended: process.output() };
    shell.ended.then(() => {
      if (this.#shell !== shell) return;
      this.close();
      this.expect(this.#leaders);
    });
    return shell;
  }
}
