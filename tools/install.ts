/** Writes a `shinar` command that runs this copy, into the folder that is given or `~/.local/bin`. @module */
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { EXTENSION } from "../cli.ts";
import { openBundle } from "../runtime/bundle/open.ts";
import { quoted } from "../runtime/support/text.ts";
import { bundleOf } from "../runtime/console/server/page.ts";
import { fileProblem } from "../runtime/support/errors.ts";
import { PACKAGE_CONFIG, PACKAGE_ROOT } from "../runtime/support/package.ts";

const MARK = "# Written by Shinar's task install.";
const PATH = Deno.env.get("PATH")?.split(delimiter) ?? [];
const folder = resolve(Deno.args[0] ?? join(Deno.env.get("HOME") ?? ".", ".local/bin")), file = join(folder, "shinar");

/** The Deno that `npx` fetches lives in a cache that npm may clear, so the installation keeps its own. */
async function lastingDeno(): Promise<string> {
  if (!Deno.execPath().includes("/_npx/")) return Deno.execPath();
  const kept = join(PACKAGE_ROOT, ".deno", "deno");
  await Deno.mkdir(join(PACKAGE_ROOT, ".deno"), { recursive: true });
  await Deno.copyFile(Deno.execPath(), `${kept}.new`);
  await Deno.rename(`${kept}.new`, kept);
  return kept;
}

/** Tests and a project's tasks are run with `deno`, which someone who came through `npx` does not have. */
async function offerDeno(deno: string): Promise<void> {
  const link = join(folder, "deno");
  if ([folder, ...PATH].some((each) => !each.includes("/_npx/") && existsSync(join(each, "deno")))) return;
  // A link that leads nowhere is left from a copy that has been moved.
  if (await Deno.readLink(link).catch(() => false)) await Deno.remove(link);
  await Deno.symlink(deno, link);
  console.log(`Installed ${link}, since this machine had no Deno.`);
}

try {
  if (!(await Deno.readTextFile(file).catch(() => MARK)).includes(MARK)) {
    throw new Error("another program has that name");
  }
  // Everything is fetched and built now, so that a robot needs no network later.
  const fetching = new Deno.Command(Deno.execPath(), { args: ["install", "--frozen", "--quiet"], cwd: PACKAGE_ROOT });
  if (!(await fetching.spawn().status).success) throw new Error("its packages could not be fetched");
  const problem = await openBundle();
  if (problem) throw new Error(`its code could not be bundled: ${problem}`);
  const { server, page, style } = EXTENSION.console!;
  await bundleOf({ server: server.href, page: page.href, style: style.href });
  const deno = await lastingDeno();
  const command = [deno, "run", "-A", "--config", PACKAGE_CONFIG, join(PACKAGE_ROOT, "main.ts")];
  await Deno.mkdir(folder, { recursive: true });
  await Deno.writeTextFile(`${file}.new`, `#!/bin/sh\n${MARK}\nexec ${command.map(quoted).join(" ")} "$@"\n`, {
    mode: 0o755,
  });
  await Deno.rename(`${file}.new`, file);
  await offerDeno(deno);
} catch (error) {
  console.error(`Cannot install "${file}": ${fileProblem(error)}.`);
  Deno.exit(1);
}
console.log(`Installed ${file}. It runs the code in ${PACKAGE_ROOT}, so keep that folder.`);
if (!PATH.includes(folder)) console.log(`Add ${folder} to your PATH.`);
