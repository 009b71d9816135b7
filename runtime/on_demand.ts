/** The functions of `"shinar"` that load their code when they are first called, since few actors need it. @module */
import type { z } from "zod";
import type { ConfigSource } from "./config/read_config.ts";
import type { SystemOptions } from "./system/start_system.ts";
import type { System } from "./system/system.ts";

/**
 * Checks a config, starts its actors, and resolves once they have started. It rejects with an `InputError` that lists
 * every problem if the config has any.
 *
 * @example
 * ```ts
 * import { startSystem } from "shinar";
 *
 * await using system = await startSystem("configs/sim.yaml", { clock: "virtual", manualClock: true });
 * await system.subscribe("sim.odometry", (odometry) => console.log(odometry));
 * await system.advance(1);
 * ```
 */
export async function startSystem(config: ConfigSource, options?: SystemOptions): Promise<System> {
  return (await import("./system/start_system.ts")).startSystem(config, options);
}

/** Reads a YAML file of at most 1 MB against a schema. It throws an `InputError` that points at each wrong line. */
export async function readYaml<Schema extends z.ZodType>(file: string, schema: Schema): Promise<z.output<Schema>> {
  return (await import("./config/read_yaml.ts")).readYaml(file, schema);
}
