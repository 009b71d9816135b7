/** The manual's pages, and a reader who does what they say. @module */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, globSync } from "node:fs";
import { join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { spawn } from "./cli.ts";
import { ROOT, scratch } from "./paths.ts";
import { until } from "./wait.ts";

export const PAGES = globSync("{*,docs/*}.md", { cwd: ROOT });

export const read = (file) => Deno.readTextFileSync(resolve(ROOT, file));

/** The blocks of code on a page that are in one language. */
export const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map((match) => match[1]);

/** The commands on a page, less their comments. */
export const commandsOf = (page) =>
  blocksOf(page, "sh").flatMap((block) => block.replaceAll("\\\n", " ").trim().split("\n"))
    .map((line) => line.replace(/ +# .*/, ""));

/** A folder with the configs, the plugins and the manual of release 0.1.0. */
export function released() {
  const folder = scratch();
  execFileSync("tar", ["xzf", join(ROOT, "tests/fixtures/release-0.1.0.tar.gz")], { cwd: folder.dir });
  return folder;
}

/**
 * Someone in an empty folder, who has the commands `shinar` and `deno`. Their state and their consoles are their own.
 * `start` starts their programs, as in a network namespace.
 */
export function newcomer(start = spawn) {
  const main = `"${Deno.execPath()}" run -A --config "${ROOT}/deno.json" "${ROOT}/main.ts"`;
  const folder = scratch({ "bin/shinar": `#!/bin/sh\nexec ${main} "$@"\n` }), running = new Map();
  Deno.chmodSync(folder.path("bin/shinar"), 0o755);
  Deno.symlinkSync(Deno.execPath(), folder.path("bin/deno"));
  const env = {
    PATH: `${folder.path("bin")}:${Deno.env.get("PATH")}`,
    ...Object.fromEntries(["RUNTIME_DIR", "STATE_HOME", "CONFIG_HOME"].map((name) => [`XDG_${name}`, folder.dir])),
  };
  let cwd = folder.dir;

  /** Presses Ctrl-C in the terminal of a command that goes on. */
  async function interrupt(command = "run") {
    const earlier = running.get(command);
    if (!running.delete(command)) return;
    earlier.kill("SIGINT");
    assert.equal((await earlier.done).code, 0, earlier.stderr);
  }

  /** Types a command, which must succeed. A robot, an emulator or a viewer is left running, until the next one. */
  async function type(line) {
    if (line.startsWith("cd ")) return void (cwd = join(cwd, line.slice(3)));
    const [, command] = /^shinar (run|emulate|view) /.exec(line.replace(/^shinar (?=\S+\.yaml)/, "shinar run ")) ?? [];
    await interrupt(command ?? "");
    const run = start("sh", ["-c", `exec ${line.replace(" configs/", ` "${ROOT}"/configs/`)}`], { cwd, env });
    if (command && !/--for|log\.file=/.test(line)) {
      running.set(command, run);
      await until(() => /To watch only|Playing|debugger/.test(run.stderr) || run.code !== undefined);
      assert.equal(run.code, undefined, `${line}\n${run.stderr}`);
    } else assert.equal((await run.done).code, 0, `${line}\n${run.stdout}${run.stderr}`);
    return run;
  }

  return {
    env,
    type,
    interrupt,
    path: (file) => join(cwd, file),
    read: (file) => read(join(cwd, file)),
    /** Puts a file or a folder there, under the name that a guide gives it. */
    bring(file, source) {
      if (source.endsWith(".gz")) Deno.writeFileSync(join(cwd, file), gunzipSync(Deno.readFileSync(source)));
      else cpSync(source, join(cwd, file), { recursive: true });
    },
    save: (file, text) => Deno.writeTextFileSync(join(cwd, file), text),
    /** Types each of the commands, and returns all that they have printed. */
    async follow(commands) {
      const runs = [];
      for (const line of commands) runs.push(await type(line));
      return runs.map((run) => run ? run.stdout + run.stderr : "").join("");
    },
    async [Symbol.asyncDispose]() {
      for (const run of running.values()) await run[Symbol.asyncDispose]();
      folder[Symbol.dispose]();
    },
  };
}
