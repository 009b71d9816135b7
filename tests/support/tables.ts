import { gunzipSync } from "node:zlib";

/** The text of a file, unpacked if its name ends in `.gz`. */
export function readText(file) {
  const bytes = Deno.readFileSync(file);
  return new TextDecoder().decode(file.endsWith(".gz") ? gunzipSync(bytes) : bytes);
}

/** The rows of a text file of numbers, without its comments. */
export function readTable(file) {
  return readText(file).split("\n").map((line) => line.replace(/#.*/, "").trim()).filter(Boolean)
    .map((line) => line.split(/\s+/).map(Number));
}
