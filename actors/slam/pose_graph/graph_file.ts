/** Reads pose graphs as g2o and TORO write them, and writes them for g2o. @module */
import { InputError } from "shinar";
import { readLines } from "../../lib/files/lines.ts";
import { excerpt } from "../../lib/files/wording.ts";
import { counted } from "../../lib/support/counted.ts";
import { IDENTITY } from "../../lib/geometry/rigid.ts";
import { isPositive } from "../../lib/math/triangle.ts";
import { DenseMap } from "./dense_map.ts";
import type { Graph, Measurement } from "./graph.ts";
import { PLANAR, type Space, SPATIAL } from "./space.ts";

/** The most lines that a graph may have. */
const MAX_LINES = 5_000_000;

/** Larger numbers have squares that lose all meaning in a sum. */
const MAX_NUMBER = 1e18;

/** Where xx, xy, xθ, yy, yθ and θθ are among the last six numbers of TORO's edge. */
const TORO_ORDER = [0, 1, 4, 2, 5, 3];

/** How far from 1 the length of a quaternion may be. Further off, its columns are likely to be something else. */
const QUATERNION_SLACK = 0.1;

/** An edge between poses of the kind that its file has. */
export interface FileEdge extends Measurement<object> {
  /** Its line, if that can be written again as it is. */
  text?: string;
}

/** A kind of pose, and how g2o writes it. */
interface Kind {
  space: Space<object>;
  suffix: string;
  origin: object;
}

const SE2: Kind = { space: PLANAR, suffix: "SE2", origin: { x: 0, y: 0, theta: 0 } };
const SE3: Kind = { space: SPATIAL, suffix: "SE3:QUAT", origin: IDENTITY };

const TAGS = "VERTEX_SE2 and EDGE_SE2, VERTEX_SE3:QUAT and EDGE_SE3:QUAT, or VERTEX2 and EDGE2";

/** A pose graph from a file. Its nodes are numbered from 0 in the order of their ids, which may be of any size. */
export interface GraphFile extends Graph<object, FileEdge> {
  kind: Kind;
  ids: bigint[];
  /** The nodes of the `FIX` lines. */
  fixed: number[];
  /** Whether every node came with a pose. One that did not is at the origin. */
  posed: boolean;
  /** How many of TORO's `EQUIV` lines there were. They hold no measurement, and are not used. */
  equivalences: number;
  /** How many information matrices were made positive. */
  repaired: number;
}

class BadLine extends Error {}

/** Collects the lines of a graph. Its vertices are numbered as they are first named. */
class GraphParser {
  readonly ids: bigint[] = [];
  readonly poses = new DenseMap<object>();
  readonly edges: FileEdge[] = [];
  readonly fixed: bigint[] = [];
  /** The edges whose information is not positive definite, by their lines. */
  readonly flawed = new Map<number, FileEdge>();
  equivalences = 0;
  lines = 0;
  kind: Kind | undefined;
  /** The number of each vertex, under every spelling of its id. */
  readonly #numbers = new Map<string, number>();

  parse(line: string): void {
    if (++this.lines > MAX_LINES) throw new BadLine(`a graph may have at most ${MAX_LINES} lines`);
    const isPlain = !/[^ !$-.0-~]/.test(line) && !line.includes("  ");
    const text = (isPlain ? line : line.replace(/(#|\/\/).*/, "").replace(/\s+/g, " ")).trim();
    if (text === "") return;
    const words = text.split(" "), tag = words[0];
    if (tag === "EDGE_SE3:QUAT") this.#edge(words, SE3, text);
    else if (tag === "EDGE_SE2") this.#edge(words, SE2, text);
    else if (tag === "VERTEX_SE3:QUAT") this.#vertex(words, SE3);
    else this.#parseOther(words, tag.toUpperCase());
  }

  #parseOther(words: string[], tag: string): void {
    if (/^VERTEX(_SE2|2)?$/.test(tag)) this.#vertex(words, SE2);
    else if (tag === "VERTEX_SE3:QUAT") this.#vertex(words, SE3);
    else if (tag === "EDGE_SE3:QUAT") this.#edge(words, SE3);
    else if (/^EDGE(_SE2|2)?$/.test(tag)) {
      this.#edge(words, SE2, undefined, tag === "EDGE_SE2" ? undefined : TORO_ORDER);
    } else if (tag === "FIX") words.slice(1).forEach((word) => this.fixed.push(idOf(word)));
    else if (tag === "EQUIV") this.equivalences++;
    else if (/^(VERTEX|EDGE)[\w:]*[,;]/.test(tag)) throw new BadLine("its fields are not separated by spaces");
    else throw new BadLine(`${excerpt(words[0])} is not part of a pose graph. Use ${TAGS}`);
  }

  #vertex(words: string[], kind: Kind): void {
    const pose = this.#pose(numbersOf(words, 2, 2 + kind.space.width), kind), vertex = this.#numberOf(words[1]);
    if (this.poses.has(vertex)) throw new BadLine(`the vertex ${this.ids[vertex]} is there twice`);
    this.poses.set(vertex, pose);
  }

  #edge(words: string[], kind: Kind, text?: string, order?: number[]): void {
    const { width, unknowns } = kind.space, numbers = numbersOf(words, 3, 3 + width + unknowns * (unknowns + 1) / 2);
    const from = this.#numberOf(words[1]), to = this.#numberOf(words[2]);
    if (from === to) throw new BadLine(`the edge joins the vertex ${this.ids[from]} to itself`);
    const information = order?.map((at) => numbers[width + at]) ?? numbers.slice(width);
    const edge = { from, to, pose: this.#pose(numbers, kind), information, text };
    this.edges.push(edge);
    if (!isPositive(information)) this.flawed.set(this.lines, edge);
  }

  #pose(numbers: number[], kind: Kind): object {
    if ((this.kind ??= kind) !== kind) throw new BadLine("a graph cannot have both 2D and 3D poses");
    if (kind === SE2) return { x: numbers[0], y: numbers[1], theta: numbers[2] };
    const length = Math.hypot(numbers[3], numbers[4], numbers[5], numbers[6]);
    if (Math.abs(length - 1) <= QUATERNION_SLACK) return kind.space.poseAt(numbers, 0);
    throw new BadLine(`its quaternion has the length ${Number(length.toPrecision(3))}, and not 1`);
  }

  #numberOf(word: string): number {
    const known = this.#numbers.get(word);
    if (known !== undefined) return known;
    const id = idOf(word), number = String(id) === word ? this.ids.push(id) - 1 : this.#numberOf(String(id));
    this.#numbers.set(word, number);
    return number;
  }
}

/**
 * Reads a g2o or TORO file, plain or gzipped. It throws an `InputError` that names the first bad line. An information
 * matrix that is not positive definite is bad, unless it may `repair` those.
 */
export async function readGraphFile(path: string, repair = false): Promise<GraphFile> {
  const parser = new GraphParser();
  try {
    for await (const { lines, cutOff } of readLines(path)) {
      if (cutOff === "gzip") throw new InputError(`Cannot read "${path}": it is cut off after line ${parser.lines}.`);
      lines.forEach(parser.parse, parser);
    }
  } catch (error) {
    if (!(error instanceof BadLine)) throw error;
    throw new InputError(`${path}:${parser.lines}: Cannot read the line: ${error.message}.`);
  }
  const { edges, flawed } = parser;
  if (parser.ids.length === 0) throw new InputError(`Cannot read "${path}": it holds no vertex and no edge.`);
  if (flawed.size > 0 && !repair) {
    const count = `The file has ${counted(flawed.size, "such edge")}, of ${edges.length}.`;
    throw new InputError(
      `${path}:${flawed.keys().next().value}: The information matrix is not positive definite. ${count} ` +
        "With --repair-information, each is believed only in the directions in which it is positive.",
    );
  }
  for (const edge of flawed.values()) {
    const { madePositive } = await import("../../lib/math/made_positive.ts");
    Object.assign(edge, { information: madePositive(edge.information), text: undefined });
  }
  return inOrderOfIds(parser, path);
}

function inOrderOfIds(parser: GraphParser, path: string): GraphFile {
  const { poses, edges, equivalences, kind = SE2 } = parser, nodes = new DenseMap<object>();
  const order = [...parser.ids.keys()].sort((a, b) => parser.ids[a] < parser.ids[b] ? -1 : 1);
  const ids = order.map((vertex) => parser.ids[vertex]), keys = new Int32Array(ids.length);
  order.forEach((vertex, key) => {
    keys[vertex] = key;
    nodes.set(key, poses.get(vertex) ?? kind.origin);
  });
  edges.forEach((edge) => {
    edge.from = keys[edge.from];
    edge.to = keys[edge.to];
  });
  const keyOf = new Map(parser.fixed.length > 0 ? ids.map((id, key) => [id, key]) : []);
  const unknown = parser.fixed.find((id) => !keyOf.has(id));
  if (unknown !== undefined) throw new InputError(`Cannot read "${path}": FIX names ${unknown}, which is no vertex.`);
  const fixed = parser.fixed.map((id) => keyOf.get(id)!), posed = poses.size === ids.length;
  return { kind, ids, nodes, edges, fixed, posed, equivalences, repaired: parser.flawed.size };
}

/** The text of a g2o file. */
export function formatG2o({ kind: { space, suffix }, ids, nodes, edges, fixed }: GraphFile): string {
  const rounded = (value: number): number => Math.round(value * 1e9) / 1e9;
  const lineOf = ({ from, to, pose, information }: FileEdge): string =>
    [`EDGE_${suffix}`, ids[from], ids[to], ...space.valuesOf(pose), ...information].join(" ");
  const vertices = ids.map((id, key) =>
    `VERTEX_${suffix} ${id} ${space.valuesOf(nodes.at(key)).map(rounded).join(" ")}`
  );
  const fixes = fixed.map((key) => `FIX ${ids[key]}`);
  return vertices.concat(fixes, edges.map((edge) => edge.text ?? lineOf(edge)), "").join("\n");
}

function idOf(word: string): bigint {
  if (/^[-+]?\d{1,20}$/.test(word)) return BigInt(word);
  throw new BadLine(`the id ${excerpt(word)} is not a whole number`);
}

function numbersOf(words: string[], first: number, length: number): number[] {
  if (words.length !== length) throw new BadLine(`it has ${words.length} fields, and ${words[0]} needs ${length}`);
  const numbers = words.slice(first).map(Number), bad = numbers.findIndex(isBad);
  if (bad < 0) return numbers;
  const problem = Number.isFinite(numbers[bad]) ? `is over ${MAX_NUMBER.toExponential()}` : "is not a number";
  const word = words[first + bad], comma = /^-?\d+,\d+/.test(word) ? ": decimals need a point, not a comma" : "";
  throw new BadLine(`field ${first + bad + 1}, ${excerpt(word)}, ${problem}${comma}`);
}

function isBad(value: number): boolean {
  return !(Math.abs(value) <= MAX_NUMBER);
}
