import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { parse } from "@foxglove/rosmsg";
import common from "@foxglove/rosmsg-msgs-common";
import { detectEncoding, fileProblem, InputError, suggest } from "shinar";
import { builtInInterfaces, BYTE_FIELDS, type Distro } from "./built_in.ts";
import type { Definition, Field } from "./definition.ts";
import { RosType } from "./ros_type.ts";

const MAX_FILE_BYTES = 256 * 1024, MAX_DEPTH = 12, MAX_FIXED_LENGTH = 2 ** 20;

/** The parts of each kind of file, between its lines of `---`. */
const PARTS: Record<string, string[]> = {
  msg: [""],
  srv: ["_Request", "_Response"],
  action: ["_Goal", "_Result", "_Feedback"],
};

const TIMES: Record<string, string> = { time: "builtin_interfaces/Time", duration: "builtin_interfaces/Duration" };

/** Finds ROS's types by name: in the user's folders first, and then among the standard ones. */
export class TypeLibrary {
  readonly #fields = new Map<string, Field[]>();
  readonly #types = new Map<string, RosType>();
  readonly #common: Record<string, { definitions: Field[] }>;
  readonly #builtIn: Record<string, string>;

  /** Each of the `folders` is a package, or holds packages. */
  constructor(readonly distro: Distro, private readonly folders: string[] = []) {
    const missing = folders.find((folder) => !existsSync(folder));
    if (missing) throw new InputError(`Cannot look for ROS's types in "${missing}": there is no such folder.`);
    this.#common = distro === "humble" ? common.ros2humble : common.ros2jazzy;
    this.#builtIn = builtInInterfaces(distro);
  }

  /** A message, or a `part` of a service or an action, such as `_Request`. It throws an `InputError` if it is unknown. */
  get(name: string, part = ""): RosType {
    if (!this.#types.has(name + part)) {
      if (!this.#fields.has(name + part)) this.#load(name);
      const used = new Map<string, Definition>();
      this.#gather([name + part], used);
      this.#types.set(name + part, new RosType([...used.values()]));
    }
    return this.#types.get(name + part)!;
  }

  #gather(path: string[], used: Map<string, Definition>): void {
    const name = path.at(-1)!;
    if (path.indexOf(name) < path.length - 1 || path.length > MAX_DEPTH) {
      throw new InputError(`Cannot use ${path[0]}: it holds itself, or is nested more than ${MAX_DEPTH} levels deep.`);
    }
    if (used.has(name)) return;
    if (!this.#fields.has(name)) this.#load(name, path.at(-2));
    const definitions = this.#fields.get(name)!;
    used.set(name, { name, definitions });
    for (const { isComplex, type } of definitions) if (isComplex) this.#gather([...path, type], used);
  }

  #load(name: string, neededBy?: string): void {
    const [pack, kind, short] = name.split("/");
    const file = this.folders.flatMap((folder) => [join(folder, pack), ...packageAt(folder) === pack ? [folder] : []])
      .map((folder) => join(folder, kind, `${short}.${kind}`)).find((file) => existsSync(file));
    const standard = kind === "msg" ? this.#common[`${pack}/${short}`] : undefined;
    if (file) this.#read(name, readInterface(file), file);
    else if (Object.hasOwn(this.#builtIn, name)) this.#read(name, this.#builtIn[name].replaceAll(";", "\n"), name);
    else if (standard) {
      const isByte = (field: Field): boolean => BYTE_FIELDS.includes(`${name}.${field.name}`);
      this.#define(name, standard.definitions.map((field) => isByte(field) ? { ...field, type: "byte" } : field));
    } else {
      const known = [...Object.keys(this.#common).map((it) => it.replace("/", "/msg/")), ...Object.keys(this.#builtIn)];
      const nearest = suggest(name, known.filter((it) => it.split("/")[1] === kind)).match(/^ Did you mean.*/)?.[0] ??
        "";
      const folder = `the folder of its package, which has ${kind}/${short}.${kind}`;
      const advice = `${nearest} ${nearest ? "If not, list" : "List"} ${folder}, under "interfaces".`;
      throw new InputError(`The type ${name}${neededBy ? `, which ${neededBy} holds,` : ""} is not known.${advice}`);
    }
  }

  #read(name: string, text: string, place: string): void {
    const kind = name.split("/")[1], parts: Field[][] = [[]];
    for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
      try {
        if (/^\s*---\s*(#.*)?$/.test(line)) parts.push([]);
        else {
          for (const field of parseLine(line)) {
            if (parts.at(-1)!.some(({ name }) => name === field.name)) {
              throw new Error(`"${field.name}" is there twice`);
            }
            parts.at(-1)!.push(field);
          }
        }
      } catch (error) {
        throw new InputError(`Cannot read ${place}:${index + 1}: ${(error as Error).message}.`);
      }
    }
    if (parts.length !== PARTS[kind].length) {
      const needed = ["no line", "one line", "two lines"][PARTS[kind].length - 1];
      throw new InputError(
        `Cannot read ${place}: a .${kind} file has ${needed} of "---", and this has ${parts.length - 1}.`,
      );
    }
    parts.forEach((fields, index) => this.#define(name + PARTS[kind][index], fields));
    if (kind !== "action") return;
    const id = nested("goal_id", "unique_identifier_msgs/UUID");
    this.#define(`${name}_SendGoal_Request`, [id, nested("goal", `${name}_Goal`)]);
    this.#define(`${name}_SendGoal_Response`, [{ name: "accepted", type: "bool" }, { name: "stamp", type: "time" }]);
    this.#define(`${name}_GetResult_Request`, [id]);
    this.#define(`${name}_GetResult_Response`, [{ name: "status", type: "int8" }, nested("result", `${name}_Result`)]);
    this.#define(`${name}_FeedbackMessage`, [id, nested("feedback", `${name}_Feedback`)]);
  }

  #define(name: string, fields: Field[]): void {
    const resolved = fields.filter(({ isConstant }) => !isConstant).map((field) => {
      if (!field.isComplex && !Object.hasOwn(TIMES, field.type)) return field;
      const steps = (field.isComplex ? field.type : TIMES[field.type]).split("/");
      const pack = steps.length > 1 ? steps[0] : field.type === "Header" ? "std_msgs" : name.split("/")[0];
      return { ...field, isComplex: true, type: `${pack}/${steps.length > 2 ? steps[1] : "msg"}/${steps.at(-1)}` };
    });
    this.#fields.set(name, resolved);
  }
}

function nested(name: string, type: string): Field {
  return { name, type, isComplex: true };
}

function parseLine(line: string): Field[] {
  // The library's own test of a name takes exponential time on one that fails it.
  const [, name = "a"] = /^\s*[^\s#]+\s+(\w+)/.exec(line) ?? [];
  const isConstant = /^\s*\S+\s+\w+\s*=/.test(line), form = isConstant ? /^[A-Z][A-Z\d_]*$/ : /^[a-z][a-z\d_]*$/;
  if (!form.test(name) || /__|_$/.test(name)) {
    throw new Error(`"${name}" must be words in ${isConstant ? "upper" : "lower"} case, joined by single underscores`);
  }
  // The library refuses an empty array as a default, which is what a field has without one.
  const [{ definitions: [field] }] = parse(line.replace(/^(\s*\S+\]\s+\w+)\s+\[\s*\]/, "$1"), {
    ros2: true,
    skipTypeFixup: true,
  });
  if (!field) return [];
  if (field.isComplex && !/^(\w+\/(msg\/)?)?[A-Z]\w*$/.test(field.type)) throw new Error(`"${field.type}" is no type`);
  if ((field.arrayLength ?? 0) > MAX_FIXED_LENGTH) throw new Error(`an array's limit is ${MAX_FIXED_LENGTH} items`);
  if ([field.arrayLength, field.arrayUpperBound, field.upperBound].includes(0)) throw new Error("a size cannot be 0");
  if (field.defaultValue !== undefined) checkDefault(field, line);
  return [/^\s*byte\b/.test(line) ? { ...field, type: "byte" } : field];
}

/** The library takes `1,5` for 1, and lets a default be longer than its field. */
function checkDefault(
  { type, isArray, arrayLength, arrayUpperBound, upperBound, defaultValue }: Field,
  line: string,
): void {
  const values = [defaultValue].flat(), written = line.replace(/^\s*\S+\s+\w+|#.*/g, "").trim();
  if (/int|float/.test(type)) {
    const fits = type.startsWith("float") ? Number.isFinite : Number.isInteger;
    const texts = isArray ? written.slice(1, -1).split(",") : [written];
    if (!texts.every((text) => fits(Number(text)))) throw new Error(`its default, ${written}, is no ${type}`);
  }
  if (values.length !== (arrayLength ?? values.length) || values.length > (arrayUpperBound ?? Infinity)) {
    throw new Error(`its default has ${values.length} items, and its size is ${arrayLength ?? arrayUpperBound}`);
  }
  if (upperBound && values.some((value) => String(value).length > upperBound)) {
    throw new Error(`its default is longer than ${upperBound} characters`);
  }
}

function readInterface(file: string): string {
  try {
    const { size, isFile } = Deno.statSync(file);
    if (!isFile || size > MAX_FILE_BYTES) throw new Error(`it is not a file of at most ${MAX_FILE_BYTES / 1024} KiB`);
    const bytes = Deno.readFileSync(file);
    return new TextDecoder(detectEncoding(bytes)).decode(bytes);
  } catch (error) {
    throw new InputError(`Cannot read "${file}": ${fileProblem(error)}.`);
  }
}

/** A package is named by its package.xml, or without one by its folder. */
function packageAt(folder: string): string {
  const manifest = join(folder, "package.xml");
  return (existsSync(manifest) && /<name>\s*(\w+)\s*</.exec(readInterface(manifest))?.[1]) || basename(folder);
}
