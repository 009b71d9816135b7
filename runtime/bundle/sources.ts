import { createHash } from "node:crypto";
import { PACKAGE_CODE, PACKAGE_ROOT } from "../support/package.ts";

/** The files that the bundles are made of. */
export function sourceFiles(): string[] {
  const filesIn = (folder: string, isDeep: boolean): string[] =>
    [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) => {
      if (isDirectory) return isDeep ? filesIn(`${folder}/${name}`, true) : [];
      return /^[^.].*\.(tsx?|css|json|lock)$/.test(name) ? `${folder}/${name}` : [];
    });
  const folders = PACKAGE_CODE.filter((folder) => !PACKAGE_CODE.some((outer) => folder.startsWith(`${outer}/`)));
  return [...filesIn(PACKAGE_ROOT, false), ...folders.flatMap((folder) => filesIn(folder, true))].sort();
}

/** A name that changes with any of the sources, with where they are, and with `variant`. */
export function sourceDigest(variant = ""): string {
  const digest = createHash("sha256").update(variant);
  for (const file of sourceFiles()) digest.update(file).update(Deno.readFileSync(file));
  return digest.digest("hex").slice(0, 24);
}
