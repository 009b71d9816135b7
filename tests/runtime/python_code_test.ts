import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { findPythonCode } from "../../runtime/process/python/python_code.ts";
import { scratch } from "../support/paths.ts";

Deno.test("the modules that a Python plugin imports are watched, however it was saved", async () => {
  const source = "import one; from two import x\ntry: import three\nexcept: pass\nimport os, \\\n\tfour\n";
  const forms = {
    clean: source,
    windows: `\ufeff${source.replaceAll("\n", "\r\n")}`,
    utf16: new Uint8Array(Uint16Array.from(`\ufeff${source}`, (unit) => unit.charCodeAt(0)).buffer),
  };
  const modules = ["one.py", "two.py", "three.py", "four.py"];
  for (const [form, content] of Object.entries(forms)) {
    using folder = scratch({ "a.py": content, "unused.py": "", ...Object.fromEntries(modules.map((it) => [it, ""])) });
    const { files } = await findPythonCode(folder.path("a.py"));
    assert.deepEqual(files.filter(existsSync).map((file) => basename(file)), ["a.py", ...modules], form);
  }
});
