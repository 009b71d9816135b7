import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { BUNDLED_ZOD, twinOf } from "../bundle/twins.ts";
import { serialDenial } from "../serial/grants.ts";
import { PACKAGE_CATALOG, PACKAGE_CODE, PACKAGE_CONFIG } from "../support/package.ts";
import { PERMISSIONS, type Permissions } from "../support/permissions.ts";
import { importMapWith, type PluginCode } from "./plugin_code.ts";

export interface Sandbox {
  permissions: Permissions;
  code: PluginCode;
  stateDir: string;
  /** Whether the child has FFI while it starts, and gives that up before the actor's thread exists. */
  lendsFfi: boolean;
}

/** What Deno itself needs to find its cache and the npm registry. The actor cannot read these unless it is granted to. */
const DENO_VARIABLES = /^(HOME|PATH|TZ|XDG_CACHE_HOME|DENO_(DIR|CERT|TLS_CA_STORE)|NPM_CONFIG_\w+|(HTTPS?|NO)_PROXY)$/i;

/** Secrets of the supervisor, which no grant passes on. */
const SECRETS = /^SHINAR_\w*(TOKEN|PASSWORD|SECRET)/;

export function childEnvironment({ env = [] }: Permissions): Record<string, string> {
  const granted = (name: string): boolean =>
    env === true || env.some((grant) => grant.endsWith("*") ? name.startsWith(grant.slice(0, -1)) : name === grant);
  const passed = Object.entries(Deno.env.toObject())
    .filter(([name]) => !SECRETS.test(name) && (DENO_VARIABLES.test(name) || granted(name)));
  return { ...Object.fromEntries(passed), NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" };
}

/** The flags of `deno run` that confine a child. It may write an import map into `scratch`. */
export function sandboxFlags(
  { permissions, code, stateDir, lendsFfi }: Sandbox,
  scratch: string,
  socket: string,
  bundle?: string,
): string[] {
  const { serial = [] } = permissions;
  const shinar = [PACKAGE_CATALOG, ...PACKAGE_CODE, ...bundle ? [fileURLToPath(bundle)] : []];
  const implied: Record<string, string[]> = {
    read: [socket, stateDir, ...shinar, ...code.readable],
    write: [socket, stateDir],
    net: [`unix:${socket}`, ...serial.flatMap((address) => /^tcp:\/\/([^/]+)/i.exec(address)?.[1] ?? [])],
  };
  // Deno opens /dev and /sys, where drivers find their devices, only under this one flag.
  const trusted = PERMISSIONS.every((name) => permissions[name] === true);
  const flags = trusted ? ["--allow-all"] : PERMISSIONS.flatMap((name) => {
    // Where a debugger leaves no second thread to hold the ports, the actor's own needs FFI for them.
    const granted = name === "ffi" && (lendsFfi || serial.length > 0) ? true : permissions[name] ?? [];
    if (granted === true) return `--allow-${name}`;
    // A doubled comma is how Deno takes a comma in a path.
    const items = [...implied[name] ?? [], ...granted].map((item) => item.replaceAll(",", ",,"));
    return items.length > 0 ? `--allow-${name}=${items.join(",")}` : [];
  });
  return [...flags, ...importFlags(code, scratch, bundle)];
}

/** The flags with which Deno finds what a plugin imports. It may write an import map into `scratch`. */
export function importFlags(code: PluginCode, scratch: string, bundle?: string): string[] {
  // Deno lets any code import from a few well-known hosts, which would be a way onto the network.
  const flags = ["--no-remote", `--config=${PACKAGE_CONFIG}`];
  const imports = bundle && code.files.length > 0
    ? intoBundle(code.importMap ?? importMapWith({}), bundle)
    : code.importMap;
  if (imports) {
    Deno.writeTextFileSync(join(scratch, "imports.json"), JSON.stringify({ imports }));
    flags.push(`--import-map=${join(scratch, "imports.json")}`);
  }
  // A plugin's own packages do not belong in Shinar's lock file.
  if (code.importMap || code.usesPackages) flags.push("--no-lock");
  return flags;
}

/** A plugin must get the very modules that the runtime beside it has. */
function intoBundle(imports: Record<string, string>, bundle: string): Record<string, string> {
  const twins = Object.entries(imports).map(([name, to]) => [name, twinOf(to)?.href ?? to]);
  return { ...Object.fromEntries(twins), zod: `${bundle}${BUNDLED_ZOD}`, "zod/": `npm:/${imports.zod.slice(4)}/` };
}

/** Rewrites Deno's advice in a denial, which is about its flags, into the line that the config lacks. */
export function explainDenials(text: string, actor: string): string {
  const denial = /Requires (read|write|net|env|run|ffi) access(?: to (.+?))?, run again with the --allow-\w+ flag/g;
  const device = /Requires all access to "(\/dev\/[^"]+)", run again with the --allow-all flag/g;
  const advice = 'Open it with the openPort of its context, as "shinar/driver" does.';
  return text.replace(device, (_, port: string) => `${advice} ${serialDenial(actor, port)}`).replace(
    denial,
    (_, permission: string, target: string | undefined) => {
      const grant = target?.startsWith('"') && permission !== "ffi" ? `[${target}]` : "true";
      return `It has no ${permission} permission${target ? ` for ${target}` : ""}. ` +
        `To grant it, add this under "${actor}" in the config: permissions: { ${permission}: ${grant} }`;
    },
  );
}
