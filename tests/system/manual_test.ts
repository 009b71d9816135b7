import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { dirname, join } from "node:path";
import { Ajv } from "ajv";
import { parse } from "yaml";
import { launch, shinar } from "../support/cli.ts";
import { blocksOf, commandsOf, PAGES, read } from "../support/manual.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { sleep, until } from "../support/wait.ts";

const WRITTEN = PAGES.filter((page) => !["docs/api.md", "docs/reference.md"].includes(page));
const PUBLIC_NAMES = read("tests/fixtures/api.txt").split("\n");

/** Names that belong to other programs, or that the code puts together from parts. */
const FOREIGN_NAMES = `AUTO_STOP_INTERVAL GiB RobotPose SHINAR_NATS_PASSWORD SHINAR_NATS_TOKEN
  SHINAR_NATS_USER StereoImages api_key base_footprint diffdrive_arduino`.split(/\s+/);

Deno.test("the README's plugin is the one that ships", () => {
  assert.equal(blocksOf("README.md", "ts")[0], read("plugins/wander.ts"));
});

Deno.test("every link in the manual leads to a file and one heading, and the README lists every page", () => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
    );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const file = path ? join(dirname(page), path) : page;
      const leads = existsSync(join(ROOT, file)) &&
        (!anchor || anchorsOf(file).filter((each) => each === anchor).length === 1);
      return leads ? [] : `${page}: ${link}`;
    })
  );
  assert.deepEqual([broken, PAGES.filter((page) => page !== "README.md" && !read("README.md").includes(`(${page})`))], [
    [],
    [],
  ]);
});

Deno.test("every shinar command in the manual has only options that it takes", () => {
  const lines = PAGES.flatMap(commandsOf).filter((line) => line.startsWith("shinar "))
    .map((line) => line.replace(/"[^"]*"|'[^']*'/g, ""));
  assert(lines.length > 10);
  for (const line of lines) {
    const command = /^shinar ((?:new|ros) \w+|\S+)/.exec(line)[1].replace(/.*\.yaml$/, "run");
    for (const flag of ["", ...line.match(/ --[\w-]+/g) ?? []]) {
      assert(PUBLIC_NAMES.includes(`command shinar ${command}${flag}`), line);
    }
  }
});

Deno.test("the manual's TypeScript imports and names only what is exported", async () => {
  const modules = Object.keys(JSON.parse(read("deno.json")).imports).filter((name) => name.startsWith("shinar"));
  const exports = new Set(PUBLIC_NAMES.filter((line) => line.startsWith("export ")));
  for (const module of modules) {
    for (const name of Object.keys(await import(module))) exports.add(`export ${module} ${name}`);
  }
  const exported = new Set([...exports].map((line) => line.split(" ")[2]));
  const unknown = WRITTEN.flatMap((page) => {
    const code = blocksOf(page, "ts(?: ignore)?").join("\n");
    const imports = [...code.matchAll(/import \{([^}]*)\} from "(shinar[^"]*)"/g)]
      .flatMap(([, names, module]) => names.match(/\w+/g).map((name) => `export ${module} ${name}`));
    const bare = code.replace(/"[^"\n]*"|`[^`]*`|\/\/.*/g, "");
    const isOwn = (name) => new RegExp(`const ${name}\\b|import .*\\b${name}\\b`).test(bare);
    return [
      ...imports.filter((line) => !exports.has(line)),
      ...(bare.match(/(?<![.\w])[A-Z]\w+/g) ?? []).filter((name) =>
        !exported.has(name) && !(name in globalThis) && !isOwn(name)
      ),
    ].map((name) => `${page}: ${name}`);
  });
  assert.deepEqual(unknown, []);
});

Deno.test("every name that the manual's text shows as code is in the code", () => {
  const sources = globSync([
    "{actors,runtime,plugins,configs,tools,tests/support}/**/*.{ts,tsx,py,yaml}",
    "*.{ts,json}",
  ], {
    cwd: ROOT,
  });
  const words = new Set(sources.flatMap((file) => read(file).match(/\w+/g) ?? []));
  const unknown = WRITTEN.filter((page) => page !== "docs/coming_from.md").flatMap((page) =>
    [...read(page).replace(/^```[^]*?^```/gm, "").matchAll(/`(?!NAME_)([A-Za-z]\w*[A-Za-z\d])(?:\([^`]*\))?`/g)]
      .filter(([, name]) => /[a-z][A-Z]|_/.test(name) && !words.has(name) && !FOREIGN_NAMES.includes(name))
      .map(([, name]) => `${page}: ${name}`)
  );
  assert.deepEqual(unknown, []);
});

Deno.test("every config in the manual has only keys, parameters and values that its types take", () => {
  const schema = JSON.parse(read("configs/config.schema.json")), valid = new Ajv({ strict: false }).compile(schema);
  const configs = WRITTEN.flatMap((page) =>
    blocksOf(page, "yaml").map((block) => Object(parse(block))).flatMap((yaml) => {
      if (Object.keys(yaml).every((key) => key in schema.properties)) return { page, config: yaml };
      if (Object.values(yaml).every((entry) => entry.type)) return { page, config: { actors: yaml } };
      const simulator = { type: "HAD_MobileBase_Simulator", ...yaml };
      return page === "docs/simulator.md" ? { page, config: { actors: { simulator } } } : [];
    })
  );
  assert(configs.length > 30);
  for (const { page, config } of configs) assert(valid(config), `${page}: ${JSON.stringify([config, valid.errors])}`);
});

Deno.test("the tutorial works as it is written", async () => {
  using folder = scratch();
  const cwd = folder.path("rover"),
    [alarm, writing, test] = blocksOf("docs/plugins.md", "ts"),
    [entry, grant] = blocksOf("docs/plugins.md", "yaml");
  await shinar(["new", "robot", "rover"], { cwd: folder.dir });
  await using run = launch(["robot.yaml", "--no-console"], { cwd });
  const said = (pattern) => until(() => pattern.test(run.stderr));
  await said(/Running rover/);
  folder.write("rover/plugins/alarm.ts", alarm);
  const config = `${folder.read("rover/robot.yaml")}\n${entry.replace("actors:", "").replace("0.8", "2")}`;
  // The first save may come before the robot watches for any.
  await until(() => /Added alarm/.test(run.stderr) || (folder.write("rover/robot.yaml", config), sleep(1)));
  await said(/alarm: Alarm 1/);
  folder.write("rover/plugins/alarm.ts", alarm.replace("Alarm ", "Too close "));
  await said(/Reloaded alarm/);
  folder.write("rover/plugins/alarm.ts", alarm.replace("state.close = close;", `$&${writing}`));
  await said(/permissions: \{ write: \["alarms.txt"\] \}/);
  folder.write("rover/robot.yaml", `${config}    ${grant}`);
  await until(() => existsSync(join(cwd, "alarms.txt")));
  folder.write("rover/plugins/alarm.ts", alarm);
  folder.write("rover/plugins/alarm_test.ts", test);
  const { code } = await new Deno.Command(Deno.execPath(), { args: ["test", "-A", "--no-check"], cwd }).output();
  assert.equal(code, 0);
});
