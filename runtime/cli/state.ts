import { globSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import type { Catalog } from "../config/actor_types.ts";
import type { KeptState } from "../state/format.ts";
import { shelfName, StateFolder } from "../state/state_folder.ts";
import { decodeClone } from "../support/clone.ts";
import { fileProblem, InputError } from "../support/errors.ts";
import { suggest } from "../support/suggest.ts";
import { preview, printable, shorten } from "../support/text.ts";
import { formatSize } from "../support/units.ts";
import { formatTable } from "../support/table.ts";

interface StateOptions {
  restore?: string;
  setAside?: true;
}

export function addStateCommand(program: Command, catalog: Catalog): void {
  program.command("state")
    .description("list what a system keeps between runs, restore an earlier version, or set it aside")
    .argument("<config>", "a YAML file")
    .argument("[actor]", "only this actor's")
    .option("--restore <version>", "make this version the one that the actor next starts from")
    .option("--set-aside", "start afresh next time; nothing is deleted")
    .action(async (file: string, actor: string | undefined, options: StateOptions) => {
      const { readConfig } = await import("../config/read_config.ts");
      const { stateDir, actors } = await readConfig(file, { catalog });
      if (!stateDir) return console.log(printable(`${file} keeps nothing between runs. "state_dir" would make it.`));
      const folder = new StateFolder(stateDir.path), inUse = [...actors.values()].map(shelfName);
      const names = chosen(folder, actor);
      const current = names.find((name) => inUse.includes(name)) ?? names[0];
      if (options.restore !== undefined && (actor === undefined || options.setAside)) {
        throw new InputError(`To restore a version, write: shinar state ${file} ACTOR --restore ${options.restore}`);
      }
      let answer;
      if (options.restore !== undefined) {
        answer = await owning(folder, () => restore(folder, current, options.restore!));
      } else if (!options.setAside || names.length === 0) answer = list(folder, names, inUse);
      else answer = await owning(folder, () => `Set aside in ${folder.setAside(names)}`);
      console.log(printable(answer));
    });
}

function chosen(folder: StateFolder, actor: string | undefined): string[] {
  const all = folder.names(), names = all.filter((name) => actor === undefined || name.startsWith(`${actor}@`));
  if (names.length > 0 || actor === undefined) return names;
  throw new InputError(`Nothing is kept for "${actor}".${suggest(actor, all.map((name) => name.split("@")[0]))}`);
}

async function owning(folder: StateFolder, change: () => string | Promise<string>): Promise<string> {
  try {
    if (!folder.lock()) throw new Error("the system is running. Stop it first");
    return await change();
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`Cannot change "${folder.path}": ${fileProblem(error)}.`);
  } finally {
    folder.unlock();
  }
}

async function restore(folder: StateFolder, name: string, wanted: string): Promise<string> {
  const shelf = folder.shelf(name), versions = [...shelf.versions()], [actor] = name.split("@");
  const { state, problem } = versions.find(({ number }) => String(number) === wanted) ??
    { problem: `there are only ${versions.map(({ number }) => number).join(", ") || "files"}` };
  if (!state) throw new InputError(`Cannot restore version ${wanted} of "${actor}": ${problem}.`);
  await shelf.add(state);
  return `"${actor}" will start from version ${wanted}, which is now version ${versions[0].number + 1}.`;
}

function list(folder: StateFolder, names: string[], inUse: string[]): string {
  const sections = names.flatMap((name) => {
    const shelf = folder.shelf(name), [actor, type] = name.split("@");
    const versions = [...shelf.versions()], current = versions.find(({ state }) => state);
    const rows = versions.map(({ number, state, problem }) => [
      `version ${number}${number === current?.number ? " (current)" : ""}`,
      ...state ? describe(state) : ["", "", `Cannot be read: ${problem}`],
    ]);
    for (const file of globSync("**/*", { cwd: shelf.files }).sort()) {
      const info = statSync(join(shelf.files, file), { throwIfNoEntry: false });
      if (info?.isFile()) {
        rows.push(["file", dateOf(info.mtimeMs / 1000), formatSize(info.size), join(shelf.files, file)]);
      }
    }
    const title = `${actor} (${type})${inUse.includes(name) ? "" : ", no longer in the config"}`;
    return rows.length > 0 ? `${title}\n${formatTable(rows, "  ")}` : [];
  });
  return [`${sections.length > 0 ? "Kept" : "Nothing is kept"} in ${folder.path}`, ...sections].join("\n\n");
}

function describe({ savedAt, snapshot }: KeptState): string[] {
  return [dateOf(savedAt), formatSize(snapshot.length), shorten(preview(decodeClone(snapshot)), 100)];
}

function dateOf(time: number): string {
  return new Date(time * 1000).toLocaleString("sv");
}
