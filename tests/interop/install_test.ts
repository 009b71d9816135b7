import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { spawn } from "../support/cli.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { PYTHON } from "../support/python.ts";
import { CARMEN_LINES } from "../support/room_log.ts";
import { until } from "../support/wait.ts";

const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd })).stdout;

const PLUGINS = `plugins: [./plugins]
actors:
  emulators: { type: HAD_Emulators, params: { devices: { lidar: { model: ./plugins/my_lidar.ts, port: ./port } } } }
  lidar: { type: my_lidar, params: { port: ./port }, permissions: { serial: [{ param: port }] } }
  total: { type: total, permissions: { run: [${PYTHON}] } }
`;

const WAYS = {
  async "a git URL"(folder) {
    await run(folder.dir, "git", "clone", "--quiet", `file://${ROOT}`, "my cöpy");
    return folder.path("my cöpy");
  },
  async "the package"(folder) {
    const file = (await run(ROOT, Deno.execPath(), "task", "--quiet", "package", folder.dir)).trim();
    await run(folder.dir, "tar", "xzf", file);
    return file.replace(".tar.gz", "");
  },
};

for (const [way, obtain] of Object.entries(WAYS)) {
  Deno.test(`installed from ${way}, shinar maps a log, serves its console, and runs a driver and a Python plugin in any folder`, async () => {
    using folder = scratch({ "work/log": `${CARMEN_LINES.join("\n")}\n` });
    const installed = await obtain(folder);
    // As on a machine that has no Deno of its own.
    const bare = { cwd: installed, env: { PATH: folder.dir } }, deno = folder.path("bin/deno");
    const installing = await spawn(Deno.execPath(), ["task", "install", folder.path("bin")], bare).done;
    assert.equal(installing.code, 0, installing.stderr);
    const shinar = (...args) => run(folder.path("work"), folder.path("bin/shinar"), ...args);
    assert.match(await shinar("--version"), /^\d+\.\d+\.\d+\n$/);
    await shinar("map", "log", "--out", "lab");
    assert.equal(folder.read("work/lab/trajectory.txt").trim().split("\n").length, 120);

    await shinar("new", "robot", "rover");
    folder.write(
      "work/rover/own.ts",
      `import { startSystem } from "shinar";
       console.log((await (await startSystem("robot.yaml", { clock: "virtual", for: 1 })).ended).code);`,
    );
    assert.equal(await run(folder.path("work/rover"), deno, "run", "-A", "own.ts"), "0\n");

    const rover = folder.path("work/rover");
    for (const what of ["plugin adder", "driver my_lidar --kind laser", "plugin total --python"]) {
      await run(rover, folder.path("bin/shinar"), "new", ...what.split(" "));
    }
    assert.match(await run(rover, deno, "test", "-A", "--no-check", "plugins/adder_test.ts"), /2 passed/);

    folder.write("work/rover/plugins.yaml", PLUGINS);
    const options = { cwd: rover, env: { XDG_RUNTIME_DIR: folder.dir } };
    await using demo = spawn(folder.path("bin/shinar"), ["plugins.yaml", "--listen", "127.0.0.1:0"], options);
    const url = new URL((await until(() => /console is at (\S+)\n/.exec(demo.stderr)))[1]);
    const script = await fetch(new URL(`console.js${url.search}`, url));
    assert(script.ok && (await script.text()).includes("Emergency stop"));
    const lines = ["send total.count n=3", "echo lidar.scan 1", "call total.total"].flatMap((line) => ["-c", line]);
    const { stdout, stderr } = await spawn(folder.path("bin/shinar"), ["console", ...lines], options).done;
    assert.match(stdout, /ranges: [^]*total: 3/, stderr);
    demo.kill("SIGINT");
    assert.equal((await demo.done).code, 0, demo.stderr);
  });
}
