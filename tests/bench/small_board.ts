import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { openBrowser } from "../support/browser.ts";
import { spawn } from "../support/cli.ts";
import { allRunning, serve } from "../support/console.ts";
import { newRobot } from "../support/new_robot.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { childrenOf, cpuSeconds, pssOf } from "../support/processes.ts";
import { sleep } from "../support/wait.ts";
import { median, row } from "./table.ts";

const RELEASED = "043b432";

/** Seconds in which the compiler does most of its work, and those that are then measured. */
const SETTLE = 45, SECONDS = 30;

const sum = (pids, measure) => pids.reduce((total, pid) => total + measure(pid), 0);

/** The median megabytes, and the share of a core, of all the processes of a shipped config. */
async function costOf(root, config) {
  using ports = scratch();
  const args = ["run", "-A", join(root, "main.ts"), join(root, "configs", config)];
  // The first run fills the caches, as an installation does.
  await spawn(Deno.execPath(), [...args, "--for", "1"], { env: { EMULATED_PORTS: ports.dir } }).done;
  await using run = spawn(Deno.execPath(), args, { env: { EMULATED_PORTS: ports.dir } });
  await sleep(SETTLE);
  const pids = [run.pid, ...childrenOf(run.pid)], before = sum(pids, cpuSeconds), sizes = [];
  while (sizes.length < SECONDS) {
    await sleep(1);
    sizes.push(pssOf(pids) / 1e6);
  }
  const percent = 100 * (sum(pids, cpuSeconds) - before) / SECONDS;
  run.kill("SIGINT");
  if ((await run.done).code !== 0) throw new Error(run.stderr);
  return { megabytes: median(sizes), percent };
}

export async function smallBoard() {
  using released = scratch();
  execFileSync("sh", ["-c", `git archive ${RELEASED} | tar -x -C "$0"`, released.dir], { cwd: ROOT });
  const rows = [];
  for (const config of ["office.yaml", "pioneer-emulated.yaml"]) {
    const then = await costOf(released.dir, config), now = await costOf(ROOT, config);
    rows.push(
      row(`${config}: memory / released`, { ours: now.megabytes, peer: then.megabytes, unit: "MB", most: 0.8 }),
    );
    if (config === "office.yaml") continue;
    rows.push(row(`${config}: processor / released`, { ours: now.percent, peer: then.percent, unit: "%", most: 0.8 }));
  }
  return rows;
}

const ROUND = [[2.5, 0.1], [2.6, 1.7], [0.3, 1.5], [0, 0]];

/** A new TurtleBot3 maps and drives round its room for an hour, with the console open in a browser. */
export async function turtleBotHour() {
  using folder = await newRobot("--base", "burger", "--lidar", "lds02");
  await using served = await serve(folder.path("rover/emulated.yaml"), { folder });
  const client = await served.connect(served.url, false);
  await allRunning(client);
  await using browser = await openBrowser();
  const page = await browser.open("about:blank", { viewport: { width: 390, height: 700 } });
  // It gets all that a browser gets, but draws only now and then: with no graphics card that would take a whole core.
  await page.addInitScript(() =>
    globalThis.requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 3000)
  );
  await page.goto(served.url.href);
  const emulators = (await client.say("ps")).find(({ name }) => name === "emulators").pid, { pid } = served.run;
  const megabytes = () => pssOf([pid, ...childrenOf(pid).filter((child) => child !== emulators)]) / 1e6;
  await sleep(20);

  const sizes = [], sampling = setInterval(() => sizes.push(megabytes()), 5000);
  let trips = 0, arrivals = 0;
  for (const end = Date.now() + 3600e3; Date.now() < end; trips++) {
    const [x, y] = ROUND[trips % ROUND.length];
    await client.say(`do navigator.navigate target_x=${x} target_y=${y}`).then(() => arrivals++, () => sleep(5));
    console.error(`${sizes.length * 5} s: ${Math.round(megabytes())} MB, ${arrivals} of ${trips + 1} trips`);
  }
  clearInterval(sampling);
  if (arrivals < 0.9 * trips) {
    throw new Error(`Only ${arrivals} of ${trips} trips arrived.\n${served.run.stderr.slice(-2000)}`);
  }
  const note = `median ${Math.round(median(sizes))} MB; ${arrivals} of ${trips} trips arrived`;
  return [row("a TurtleBot3's most memory in an hour", { ours: Math.max(...sizes), unit: "MB", most: 450, note })];
}
