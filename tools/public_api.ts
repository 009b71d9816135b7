/** What the public modules export, types included, as `deno doc` sees it. @module */
import { PACKAGE_IMPORTS, PACKAGE_ROOT } from "../runtime/support/package.ts";
import { pathToFileURL } from "node:url";

/** Where something is declared. Lines count from 0. */
export interface Location {
  filename: string;
  line: number;
}

export interface Declaration {
  kind: string;
  jsDoc?: { doc?: string };
  location: Location;
  def?: { methods?: Member[]; properties?: Member[] };
}

export interface Member {
  name: string;
  jsDoc?: { doc?: string };
  location: Location;
  accessibility?: string;
}

type Documentation = Record<string, { symbols: { name: string; declarations: Declaration[] }[] }>;

export interface Export {
  module: string;
  name: string;
  /** Those of a class or an interface. */
  members: string[];
  /** Those in Shinar's own code. A name can be both a value and a type. */
  declarations: Declaration[];
  isDocumented: boolean;
}

export async function publicExports(): Promise<Export[]> {
  const modules = Object.entries(PACKAGE_IMPORTS).filter(([name]) => /^shinar(\/|$)/.test(name));
  const args = ["doc", "--json", ...modules.map(([, file]) => file)];
  const { stdout } = await new Deno.Command(Deno.execPath(), { args, cwd: PACKAGE_ROOT, stderr: "inherit" }).output();
  const documentation: Documentation = JSON.parse(new TextDecoder().decode(stdout)).nodes;
  const isForeign = ({ location }: Declaration): boolean =>
    !location.filename.startsWith(pathToFileURL(PACKAGE_ROOT).href);
  return modules.flatMap(([module, file]) =>
    documentation[pathToFileURL(file).href].symbols.map(({ name, declarations }) => ({
      module,
      name,
      members: declarations.flatMap(membersOf).map(({ name }) => name),
      declarations: declarations.filter((declaration) => !isForeign(declaration) && declaration.kind !== "reference"),
      isDocumented: declarations.some((declaration) =>
        declaration.jsDoc?.doc || isForeign(declaration) || declaration.kind === "reference"
      ),
    }))
  );
}

export function membersOf({ def }: Declaration): Member[] {
  return [...def?.properties ?? [], ...def?.methods ?? []]
    .filter(({ name, accessibility }) => accessibility !== "private" && !name.startsWith("#"));
}
