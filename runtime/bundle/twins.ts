/** Finds the bundled twin of a source file. Every thread and process starts from a twin, if it has one. @module */
/** The build defines this. */
declare const SHINAR_BUNDLE: Bundle | undefined;

export interface Bundle {
  /** The URL of its folder. */
  url: string;
  /** The modules that have a twin, by their path in the package. */
  entries: string[];
}

/** Where in a bundle zod is: under `npm/`, like any package, so that a crash report leaves its calls out. */
export const BUNDLED_ZOD = "npm/zod.js";

/** The file that describes a bundle. Every run that uses the bundle holds a shared lock on it. */
export const INDEX = "bundle.json";

const ROOT = new URL("../../", import.meta.url).href;

let bundle = typeof SHINAR_BUNDLE === "object" ? SHINAR_BUNDLE : undefined;

/** The URL of the bundle's folder, if this thread uses one. */
export function bundleUrl(): string | undefined {
  return bundle?.url;
}

/** Has this thread start others from this bundle. */
export function useBundle(built: Bundle): void {
  bundle = built;
}

/** Where the build puts a module that something starts from or imports by name. Any other file has no twin. */
export function twinOf(source: URL | string): URL | undefined {
  const url = String(source), path = url.slice(ROOT.length);
  return url.startsWith(ROOT) && bundle?.entries.includes(path)
    ? new URL(path.replace(/ts$/, "js"), bundle.url)
    : undefined;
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
