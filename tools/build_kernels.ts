/** Compiles the AssemblyScript kernels. With `--check`, it only fails if a committed one differs from its source. @module */
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

const KERNELS = fileURLToPath(new URL("../actors/lib/kernels/", import.meta.url));
const FLAGS = ["-O3", "--enable", "simd", "--runtime", "stub", "--importMemory", "--noExportMemory", "--noAssert"];

/** AssemblyScript's imports know neither an extension nor the word `type`, which Deno's need. */
function readSource(name: string, folder: string): string | null {
  const path = join(folder, name), bare = (line: string): string => line.replace(/\btype |\.ts(?=")/g, "");
  return existsSync(path) ? Deno.readTextFileSync(path).replace(/^(import|export \{)[^;]*;/gm, bare) : null;
}

async function compile(source: string): Promise<Uint8Array> {
  let binary = new Uint8Array();
  const { error, stderr } = await asc.main([
    source,
    "--baseDir",
    `${KERNELS}assembly`,
    "--outFile",
    "kernel.wasm",
    ...FLAGS,
  ], {
    readFile: readSource,
    writeFile: (_, contents) => void (binary = new Uint8Array(contents as Uint8Array)),
  });
  if (error) throw new Error(`Cannot compile ${source}:\n${stderr}`);
  return binary;
}

// A folder holds the parts of the kernel of its name.
for (const { name, isFile } of Deno.readDirSync(`${KERNELS}assembly`)) {
  if (!isFile) continue;
  const target = KERNELS + name.replace(/\.ts$/, ".wasm");
  const binary = await compile(name);
  if (!Deno.args.includes("--check")) Deno.writeFileSync(target, binary);
  else if (Buffer.compare(binary, Deno.readFileSync(target)) !== 0) {
    console.error(`${target} does not match its source. Run: deno task kernels`);
    Deno.exitCode = 1;
  }
}
