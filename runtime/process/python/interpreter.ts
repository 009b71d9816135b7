import { basename, join } from "node:path";
import { ALLOCATOR_ENVIRONMENT } from "../../support/allocator.ts";
import { InputError } from "../../support/errors.ts";
import { PACKAGE_ROOT } from "../../support/package.ts";
import type { Permissions } from "../../support/permissions.ts";
import { childEnvironment } from "../sandbox.ts";

/** The folder that holds the package `shinar`. */
export const PYTHON_PATH: string = join(PACKAGE_ROOT, "runtime", "python");

/** The exit code of a Python that is too old, or has no numpy. */
export const EXIT_UNFIT_INTERPRETER = 72;

export function isPython(module: string): boolean {
  return module.endsWith(".py");
}

/** The interpreter that a `run` grant names. It throws if there is no such grant. */
export function interpreterOf({ run = [] }: Permissions): string {
  const granted = run === true ? "python3" : run.find((program) => /^(python|pypy)/.test(basename(program)));
  if (granted) return granted;
  throw new InputError(
    "Python cannot be sandboxed, so the config must grant its interpreter, which is full trust: " +
      "permissions: { run: [python3] }",
  );
}

/** How to start a Python actor, less its options. */
export function pythonCommand(
  permissions: Permissions,
): { program: string; args: string[]; env: Record<string, string> } {
  return {
    program: interpreterOf(permissions),
    args: ["-u", join(PYTHON_PATH, "main.py")],
    // A set of texts would otherwise have another order in each run.
    env: {
      ...childEnvironment({ env: true }),
      ...ALLOCATOR_ENVIRONMENT,
      PYTHONHASHSEED: "0",
      PYTHONIOENCODING: "utf-8",
    },
  };
}
