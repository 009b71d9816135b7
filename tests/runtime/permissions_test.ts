import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { z } from "shinar";
import { shinar } from "../support/cli.ts";
import { scratch } from "../support/paths.ts";
import { plugin, rig, writeSystem } from "../support/rig.ts";

/** For each permission: an expression that needs it, what it gives, and the narrowest grant. */
function attempts(folder, port) {
  const [secret, written] = [folder.write("secret.txt", "read"), folder.path("written.txt")];
  return {
    read: [`Deno.readTextFileSync("${secret}")`, "read", [secret]],
    write: [`(Deno.writeTextFileSync("${written}", ""), "written")`, "written", [written]],
    net: [`await (await fetch("http://127.0.0.1:${port}")).text()`, "served", [`127.0.0.1:${port}`]],
    env: [`Deno.env.get("ROBOT_COLOUR")`, "green", ["ROBOT_COLOUR"]],
    run: [`new Deno.Command("/bin/true").outputSync().code`, "0", ["/bin/true"]],
    ffi: [`Deno.dlopen("libc.so.6", { abs: { parameters: ["i32"], result: "i32" } }).symbols.abs(-7)`, "7", true],
  };
}

const PLACES = {
  "in start": (expression) => `export default { async start({ log }) { log.info(String(${expression})); } };`,
  "at the top level": (expression) =>
    `const found = ${expression}; export default { start: ({ log }) => log.info(String(found)) };`,
};

Deno.test("each permission is denied by default, with the line to add, and allowed when granted", async () => {
  using outside = scratch();
  let requests = 0;
  const serve = () => (requests++, new Response("served"));
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, serve);
  const cases = Object.entries(attempts(outside, server.addr.port));
  using folder = scratch();
  /** Each actor is named after the one permission that it needs. */
  const run = (command, place, isGranted) => {
    const actors = Object.fromEntries(cases.map(([permission, [expression, , grant]]) => {
      const permissions = isGranted ? { [permission]: grant } : undefined;
      return [permission, { code: PLACES[place](expression), restart: "temporary", permissions }];
    }));
    const limit = command === "run" ? [...isGranted ? ["--for", "0"] : [], "--no-console"] : [];
    return shinar([command, writeSystem(folder, { actors }, "process"), ...limit], { env: { ROBOT_COLOUR: "green" } });
  };

  for (const [command, place, code] of [["run", "in start", 1], ["check", "at the top level", 2]]) {
    const denied = await run(command, place, false);
    for (const [name] of cases) {
      assert.match(
        denied.stderr,
        new RegExp(`no ${name} permission.*under "${name}" in the config: permissions: { ${name}: `),
      );
    }
    assert.equal(denied.code, code);
  }
  assert.deepEqual([requests, existsSync(outside.path("written.txt"))], [0, false]);

  const { stderr } = await run("run", "at the top level", true);
  for (const [name, [, result]] of cases) assert.match(stderr, new RegExp(`INFO  ${name}: ${result}$`, "m"));
  assert.deepEqual(stderr.match(/"\w+" is full trust/g), ['"run" is full trust', '"ffi" is full trust']);
});

Deno.test("check warns that run and ffi are full trust", async () => {
  using folder = scratch();
  const actors = { a: { code: () => ({ start() {} }), permissions: { run: true, ffi: true } } };
  const { code, stderr } = await shinar(["check", "--no-types", writeSystem(folder, { actors })]);
  assert.equal(code, 0);
  assert.deepEqual(stderr.match(/"\w+" is full trust/g), ['"run" is full trust', '"ffi" is full trust']);
});

Deno.test("a grant of a parameter covers what it names and nothing beside it", async () => {
  const writer = () => ({
    params: z.object({ dir: z.string() }),
    start({ params: { dir } }) {
      Deno.writeTextFileSync(`${dir}/inside.txt`, "");
      Deno.writeTextFileSync(`${dir}/../outside.txt`, "");
    },
  });
  const a = { code: writer, params: { dir: "out" }, permissions: { write: [{ param: "dir" }] }, restart: "temporary" };
  await using run = await rig({ actors: { a } }, { files: { "out/earlier.txt": "" } });
  await run.system.ended;
  assert.deepEqual(["out/inside.txt", "outside.txt"].map((name) => existsSync(run.folder.path(name))), [true, false]);
});

Deno.test("importing a file that is not code grants nothing", async () => {
  const code = `import keys from "./keys.json" with { type: "json" };
    export default { start: ({ log }) => log.info(keys) };`;
  const starting = rig({ actors: { a: { code } } }, { isolation: "process", files: { "keys.json": '"secret"' } });
  await assert.rejects(starting, /no read permission for .*keys\.json/);
});

Deno.test("the console's token never reaches a child, even one that may read all of its environment", async () => {
  using folder = scratch();
  const spy = () => ({
    start: ({ log }) => log.info(Object.values(Deno.env.toObject()).filter((v) => /^sesame/.test(v))),
  });
  const config = writeSystem(folder, { actors: { a: { code: spy, permissions: { env: true } } } });
  const env = { SHINAR_TOKEN: "sesame-for-the-console", OTHER: "sesame-other" };
  const { stderr } = await shinar([config, "--for", "0", "--no-console"], { env });
  assert.match(stderr, /a: \[ "sesame-other" \]/);
});

Deno.test("a plugin can be a folder with its own data, import map and npm packages", async () => {
  const files = {
    "plugins/reader/deno.json": '{ "imports": { "parser": "npm:yaml@2.9.1", "@/": "./lib/" } }',
    "plugins/reader/words.yaml": "greeting: hello",
    "plugins/reader/lib/shout.ts": "export const shout = (text: string): string => text.toUpperCase();",
    "plugins/reader/mod.ts": `import { parse } from "parser"; import { shout } from "@/shout.ts";
      import { LaserScan } from "shinar/robot";
      const { greeting } = parse(Deno.readTextFileSync(new URL("./words.yaml", import.meta.url)));
      ${plugin(() => ({ start: ({ log }) => log.info(shout(greeting), LaserScan.name) }))}`,
  };
  const reader = { type: "reader", permissions: { env: ["LOG_TOKENS", "LOG_STREAM"] } };
  await using run = await rig({ plugins: ["./plugins"], actors: { reader } }, { files });
  await run.logged(/^HELLO robot\/LaserScan$/);
});

Deno.test("a worker cannot be given permissions", async () => {
  const a = { code: () => ({ start() {} }), isolation: "worker", permissions: { read: true } };
  await assert.rejects(rig({ actors: { a } }), /cannot be given "permissions"/);
});
