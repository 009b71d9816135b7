import { join } from "node:path";
import { spawn } from "./cli.ts";
import { ROOT } from "./paths.ts";
import { rig } from "./rig.ts";

/** Debian's, which has numpy, OpenCV and pandas from its packages. */
export const PYTHON = "/usr/bin/python3";

/** The source of a plugin whose class has this body. It can use the types of `messages.ts`. */
export const pythonPlugin = (body) =>
  `import numpy as np; from shinar import *
N = Message("test/N", {"n": float}); Work = Group("test/Work", {"double": Service(N, N), "count": Action(N, N, N)})
class Subject(Actor):${body}`;

/** The entry of a config for a Python plugin. */
export const pythonActor = (file, keys) => ({ type: file, permissions: { run: [PYTHON] }, ...keys });

/** Starts `a`, a Python actor with this body, beside other actors. */
export const rigPython = (body, keys, { actors, ...config } = {}, options = {}) =>
  rig({ ...config, actors: { ...actors, a: pythonActor("a.py", keys) } }, {
    ...options,
    files: { "a.py": pythonPlugin(body), ...options.files },
  });

/** Runs a script that can import the package, and returns what it printed. */
export async function python(script, { args = [], env, cwd } = {}) {
  const options = { cwd, env: { PYTHONPATH: join(ROOT, "runtime/python"), ...env } };
  const { code, stdout, stderr } = await spawn(PYTHON, ["-c", script, ...args], options).done;
  if (code !== 0) throw new Error(stderr);
  return stdout;
}
