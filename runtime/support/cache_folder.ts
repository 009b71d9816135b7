import { homedir } from "node:os";
import { join } from "node:path";

/** Where Shinar keeps what it can make again. */
export function cacheFolder(): string {
  return join(Deno.env.get("XDG_CACHE_HOME") || join(homedir(), ".cache"), "shinar");
}
