import { ignore } from "../support/turns.ts";

/** Seconds that an actor whose supervisor has died gets for its `stop()`. */
const LAST_RITES = 0.5;

/**
 * Each line is the process groups that live now. The end of the input is the end of the supervisor. The work is done in
 * the background, so that the supervisor's children are only its actors, and it is deaf to what stops a service.
 */
const SCRIPT = `trap '' INT TERM HUP QUIT; exec 3<&0; {
  while read -r line <&3; do groups=$line; done
  [ -z "$groups" ] || { command -p sleep ${LAST_RITES}; kill -s KILL -- $groups; }
} &`;

interface Shell {
  input: WritableStreamDefaultWriter<Uint8Array>;
  ended: Promise<void>;
  lastLine?: string;
}

/**
 * Ends the children of a supervisor that was killed, whatever they are doing, and all that they started. It is one
 * sleeping shell, where a second thread in each child would cost 8 MB.
 */
export class Undertaker {
  #shell: Shell | undefined;

  /** Replaces the processes that it knows of, each the leader of a group. Call it often, since that revives the shell. */
  expect(leaders: number[]): void {
    if (leaders.length > 0) this.#shell ??= this.#spawn();
    const shell = this.#shell, line = `${leaders.map((pid) => -pid).join(" ")}\n`;
    if (!shell || shell.lastLine === line) return;
    shell.input.write(new TextEncoder().encode(shell.lastLine = line)).catch(ignore);
  }

  async close(): Promise<void> {
    const shell = this.#shell;
    await shell?.input.close().catch(ignore);
    await shell?.ended;
  }

  #spawn(): Shell | undefined {
    try {
      const process = new Deno.Command("/bin/sh", {
        args: ["-c", SCRIPT, `shinar-undertaker-of-${Deno.pid}`],
        cwd: "/",
        clearEnv: true,
        stdin: "piped",
        stdout: "piped",
        stderr: "null",
        detached: true,
      }).spawn();
      const input = process.stdin.getWriter();
      // It prints nothing, but its output stays open for as long as it lives.
      const ended = process.output().then(() => {
        this.#shell = undefined;
        return input.close().catch(ignore);
      });
      return { input, ended };
    } catch {
      // A machine that cannot start a process just now is no reason to stop a robot.
      return undefined;
    }
  }
}
