/** Finds the bundled twin of a source file. Every thread and process starts from a twin, if it has one. @module */
import { existsSync } from "node:fs";

/** The build defines this as the URL of its own folder. */
declare const SHINAR_BUNDLE: string | undefined;

/** Where in a bundle zod is: under `npm/`, like any package, so that a crash report leaves its calls out. */
export const BUNDLED_ZOD = "npm/zod.js";

const ROOT = new URL("../../", import.meta.url).href;

let bundle = typeof SHINAR_BUNDLE === "string" ? SHINAR_BUNDLE : undefined;

/** The URL of the bundle's folder, if this thread uses one. */
export function bundleUrl(): string | undefined {
  return bundle;
}

/** Has this thread start others from the bundle at this URL. */
export function useBundle(url: string): void {
  bundle = url;
}

/** Where the build puts a module that something starts from or imports by name. Any other file has no twin. */
export function twinOf(source: URL | string): URL | undefined {
  const url = String(source);
  if (!bundle || !url.startsWith(ROOT) || !url.endsWith(".ts")) return undefined;
  const twin = new URL(`${url.slice(ROOT.length, -".ts".length)}.js`, bundle);
  return existsSync(twin) ? twin : undefined;
}

/** The twin of a module, or else the module. */
export function bundled(source: URL | string): URL {
  return twinOf(source) ?? new URL(source);
}

/**
 * The entry of a thread that will import `module`. A user's code in this process gets the source of `"shinar"`, so the
 * runtime beside it must be the source too, or there would be two of each class.
 */
export function entryFor(module: URL | string | undefined, entry: URL): URL {
  return module === undefined || twinOf(module) ? bundled(entry) : entry;
}
