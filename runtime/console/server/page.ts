/** The browser console's files. Its code is bundled when it is first asked for, and kept until its source changes. @module */
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { openBundle } from "../../bundle/open.ts";
import { sourceDigest } from "../../bundle/sources.ts";
import { bundleUrl } from "../../bundle/twins.ts";
import { writeTogether } from "../../support/atomic.ts";
import { PACKAGE_CONFIG } from "../../support/package.ts";
import { ignore } from "../../support/turns.ts";
import type { Settings } from "./settings.ts";

const ICON = encodeURIComponent(
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#2f7cf6" d="M6 2h4v4h3v4h3v4H0v-4h3V6h3z"/></svg>`,
);

const HEAD = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Shinar</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:image/svg+xml,${ICON}">`;

export const TOKEN_PAGE = `${HEAD}
<form style="font: 16px system-ui; max-width: 24em; margin: 20vh auto; padding: 1em"><h1>Shinar</h1>
<p>This console needs its token. It is in the address that <code>shinar run</code> printed, or in SHINAR_TOKEN.</p>
<input name="token" type="password" aria-label="Token" autofocus> <button>Open</button></form>`;

export function pageOf(token: string): string {
  const query = `?token=${encodeURIComponent(token)}`;
  return `${HEAD}<link rel="stylesheet" href="console.css${query}"><script type="module" src="console.js${query}"></script>
<body><p style="font: 16px system-ui; margin: 20vh 1em; text-align: center">Loading the console. If this stays, the
run's log says why.</p>`;
}

interface Bundle {
  hash: string;
  js: string;
  css: string;
}

let bundle: Promise<Bundle> | undefined;

export function bundleOf(extension: Settings["modules"]): Promise<Bundle> {
  return bundle ??= load(extension).catch((error) => {
    bundle = undefined;
    throw error;
  });
}

/** The page is kept beside the bundle of the code, and goes when that does. */
async function load(extension: Settings["modules"]): Promise<Bundle> {
  await openBundle();
  const hash = sourceDigest(extension.page), folder = bundleUrl();
  const file = folder && fileURLToPath(new URL(`page.${hash}.json`, folder));
  try {
    return { ...JSON.parse(await Deno.readTextFile(file!)), hash };
  } catch {
    const built = await build(extension);
    if (file) await writeTogether(dirname(file), { [basename(file)]: JSON.stringify(built) }).catch(ignore);
    return { ...built, hash };
  }
}

async function build({ page, style }: Settings["modules"]): Promise<Omit<Bundle, "hash">> {
  const scratch = await Deno.makeTempDir({ prefix: "shinar-" });
  try {
    const entry = join(scratch, "console.ts"), own = (file: string): URL => new URL(`../web/${file}`, import.meta.url);
    const styles = ["dockview/dist/styles/dockview.css", "uplot/dist/uPlot.min.css", own("style.css"), style];
    await Deno.writeTextFile(
      entry,
      styles.map((sheet) => `import ${JSON.stringify(sheet)};`).join("") +
        `import { start } from ${JSON.stringify(own("main.tsx"))}; import page from ${
          JSON.stringify(page)
        }; start(page);`,
    );
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: [
        "bundle",
        "--quiet",
        "--platform=browser",
        "--minify",
        "--config",
        PACKAGE_CONFIG,
        "--outdir",
        scratch,
        entry,
      ],
    }).output();
    if (!success) {
      const hint = "The first build needs the npm registry.";
      throw new Error(`The page cannot be built. ${hint}\n${new TextDecoder().decode(stderr).trim()}`);
    }
    const read = (kind: string): Promise<string> => Deno.readTextFile(join(scratch, `console.${kind}`));
    return { js: await read("js"), css: await read("css") };
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}
