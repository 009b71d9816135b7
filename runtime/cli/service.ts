import { homedir, hostname, userInfo } from "node:os";
import { existsSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import type { Command } from "commander";
import { syncToDisk } from "../support/atomic.ts";
import type { Catalog } from "../config/actor_types.ts";
import { ADDRESS_RULE, parseAddress } from "../config/console.ts";
import { stateHome } from "../config/state_dir.ts";
import { fileProblem, InputError } from "../support/errors.ts";
import { ConfigError } from "../support/located.ts";
import { PACKAGE_COMMAND } from "../support/package.ts";
import { printable, quoted } from "../support/text.ts";

const MARK = '# Written by "shinar service", which writes it again. "systemctl --user edit" keeps changes of your own.';

export function addServiceCommand(program: Command, catalog: Catalog): void {
  program.command("service")
    .description("write a systemd unit that runs a config from this folder, as this user, whenever the machine starts")
    .argument("[config]", "a YAML file", "robot.yaml")
    .option("--listen <host:port>", "where the console listens. 0.0.0.0:7420 lets in a laptop or a phone")
    .action(async (file: string, { listen }: { listen?: string }) => {
      const address = parseAddress(listen ?? "7420");
      if (!address) throw new InputError(`Cannot listen on "${listen}": write it as ${ADDRESS_RULE}.`);
      const { readConfig } = await import("../config/read_config.ts");
      const config = await readConfig(file, { catalog });
      if (config.problems.length > 0) throw new ConfigError(config.problems);

      const name = `shinar-${config.name.replace(/[^\w-]/g, "_")}`;
      const unit = join(configHome(), "systemd", "user", `${name}.service`),
        secrets = join(configHome(), "shinar", `${name}.env`);
      const text = unitOf(config.name, secrets, ["run", resolve(file), ...listen ? ["--listen", listen] : []]);
      refuseAnother(unit, text);
      const token = await lastingToken(secrets);
      await write(unit, text, 0o644);

      const { hostname: host, port } = listen ? address : config.console?.listen ?? address;
      const where = `${
        /^(0\.0\.0\.0|::)$/.test(host) ? `${hostname().split(".")[0]}.local` : host.replace(/.*:.*/, "[$&]")
      }:${port}`;
      console.log(printable(`Wrote ${unit}
Its token, and any other variables that it needs, are in ${secrets}

To start it now, and whenever the machine starts:
  systemctl --user daemon-reload
  systemctl --user enable --now ${name}
  sudo loginctl enable-linger ${quoted(userInfo().username)}
To follow its log:
  journalctl --user-unit ${name} -f`));
      if (Deno.execPath().includes("/_npx/")) {
        console.error(
          'This Deno is in a cache that npm may clear. Run "task install", and then "shinar service" again.',
        );
      }
      if (config.console) {
        console.log(`Its console will be at http${config.console.tls ? "s" : ""}://${where}/?token=${token}`);
      }
    });
}

function configHome(): string {
  const home = Deno.env.get("XDG_CONFIG_HOME") ?? "";
  return isAbsolute(home) ? home : join(homedir(), ".config");
}

function unitOf(name: string, secrets: string, args: string[]): string {
  const plain = (text: string): string => {
    if (/\p{Cc}|[\s\\]$/u.test(text)) {
      throw new InputError(`A unit of systemd cannot hold ${JSON.stringify(text)}. Rename it.`);
    }
    return text.replaceAll("%", "%%");
  };
  const word = (text: string): string => `"${plain(text).replace(/["\\]/g, "\\$&")}"`;
  return `${MARK}
[Unit]
Description=Shinar: ${plain(name)}
# A port that is busy, or an address that is not up yet, is worth any number of tries.
StartLimitIntervalSec=0

[Service]
WorkingDirectory=${plain(Deno.cwd())}
Environment=${word(`XDG_STATE_HOME=${stateHome()}`)}
EnvironmentFile=${plain(secrets)}
ExecStart=${[...PACKAGE_COMMAND, ...args].map((each) => word(each).replaceAll("$", "$$$$")).join(" ")}
Restart=on-failure
RestartSec=2
# Code 2 is a mistake in the config, which no restart mends.
RestartPreventExitStatus=2
# The supervisor stops its own children, in order.
KillMode=mixed

[Install]
WantedBy=default.target
`;
}

/** A unit is replaced only if this command wrote it, for the same folder. */
function refuseAnother(unit: string, text: string): void {
  const earlier = existsSync(unit) ? Deno.readTextFileSync(unit) : text, folder = /^WorkingDirectory=.*$/m;
  if (earlier.startsWith(MARK) && folder.exec(earlier)?.[0] === folder.exec(text)![0]) return;
  throw new InputError(`Cannot write "${unit}": it is another robot's. Remove it, or give this config another "name".`);
}

/** The token in a file of variables, which gets one if it has none. */
async function lastingToken(file: string): Promise<string> {
  const text = existsSync(file) ? Deno.readTextFileSync(file) : "";
  const kept = /^\s*SHINAR_TOKEN\s*=\s*["']?([^\s"']+)/m.exec(text)?.[1];
  const token = kept ?? crypto.getRandomValues(new Uint8Array(16)).toHex();
  if (!kept) await write(file, `${text.replace(/[^\n]$/, "$&\n")}SHINAR_TOKEN=${token}\n`, 0o600);
  return encodeURIComponent(token);
}

async function write(file: string, text: string, mode: number): Promise<void> {
  const draft = join(dirname(file), `.${basename(file)}.${Deno.pid}`);
  try {
    await Deno.mkdir(dirname(file), { recursive: true });
    await Deno.writeTextFile(draft, text, { mode });
    await syncToDisk(draft);
    await Deno.rename(draft, file);
  } catch (error) {
    throw new InputError(`Cannot write "${file}": ${fileProblem(error)}.`);
  }
}
