import { openBundle } from "./runtime/bundle/open.ts";
import { bundled } from "./runtime/bundle/twins.ts";

await openBundle();
const { shinar }: typeof import("./cli.ts") = await import(bundled(new URL("./cli.ts", import.meta.url)).href);
Deno.exit(await shinar(Deno.args));
