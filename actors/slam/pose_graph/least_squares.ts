import { type Instance, loadKernel } from "../../lib/kernels/load.ts";
import { DenseMap } from "./dense_map.ts";
import { componentsOf, type Graph, type Measurement } from "./graph.ts";
import type { Space } from "./space.ts";

/** A graph whose edges join so many far-apart nodes that no order keeps its factor sparse. */
export class TooDense extends RangeError {}

type Call = "measureErrors" | "linearise" | "solveRotations" | "solvePositions" | "findCovariances";
type Address = "values" | "ends" | "measurements" | "weights" | "errors";

interface Kernel extends Record<Call, (unknowns: number) => void>, Record<Address, WebAssembly.Global> {
  begin(nodes: number, freeNodes: number, edges: number, width: number, unknowns: number): void;
  arrange(): number;
  move(unknowns: number, share: number): void;
  covarianceOf(node: number): number;
}

/** A mapper optimises again and again, and a memory for each time would pile up between collections. */
let shared: WeakRef<Instance<Kernel>> | undefined;

/** A pose graph as a sparse least-squares problem. It lies in a kernel's memory, until this thread makes the next. */
export class LeastSquares<Node extends object> {
  /** The poses, with those of the free nodes first. */
  readonly values: Float64Array;
  /** How much each edge counts. */
  readonly weights: Float64Array;
  /** The chi² of each edge without its weight, as it was last measured. */
  readonly errors: Float64Array;
  readonly edges: Measurement<Node>[];
  /** How many blocks the Cholesky factor has below its diagonal. */
  readonly factorBlocks: number;
  readonly #instance = shared?.deref() ?? loadKernel<Kernel>("pose_graph", 1);
  readonly #places = new DenseMap<number>();
  readonly #freeNodes: number;

  /** In a component that has no `fixed` node, the lowest is held. */
  constructor(readonly space: Space<Node>, graph: Graph<Node>, fixed: Iterable<number> = []) {
    const { nodes, edges } = graph, { width, unknowns } = space, places = this.#places;
    const rootOf = componentsOf(graph), held = new Set(fixed), anchored = new Set([...held].map(rootOf));
    for (const node of nodes.keys()) {
      if (rootOf(node) === node && !anchored.has(node)) held.add(node);
      if (!held.has(node)) places.set(node, places.size);
    }
    this.#freeNodes = places.size;
    for (const node of held) places.set(node, places.size);
    this.edges = edges;

    const { kernel, memory } = this.#instance, stride = width + unknowns * (unknowns + 1) / 2;
    shared = new WeakRef(this.#instance);
    kernel.begin(places.size, this.#freeNodes, edges.length, width, unknowns);
    const ends = new Int32Array(memory.buffer, kernel.ends.value >>> 0, 2 * edges.length);
    const measurements = this.#numbersAt(kernel.measurements.value, stride * edges.length);
    edges.forEach(({ from, to, pose, information }, index) => {
      ends[2 * index] = places.at(from);
      ends[2 * index + 1] = places.at(to);
      measurements.set(space.valuesOf(pose), stride * index);
      measurements.set(information, stride * index + width);
    });
    this.factorBlocks = kernel.arrange();
    if (this.factorBlocks < 0) throw new TooDense("its edges join too many far-apart nodes");

    // The memory has stopped growing, so these views last.
    this.values = this.#numbersAt(kernel.values.value, width * places.size);
    this.weights = this.#numbersAt(kernel.weights.value, edges.length).fill(1);
    this.errors = this.#numbersAt(kernel.errors.value, edges.length);
    for (const node of nodes.keys()) this.values.set(space.valuesOf(nodes.at(node)), width * places.at(node));
  }

  poses(): DenseMap<Node> {
    const { space, values } = this, nodes = new DenseMap<Node>();
    for (const node of this.#places.keys()) nodes.set(node, space.poseAt(values, space.width * this.#places.at(node)));
    return nodes;
  }

  /** Sets the `errors` for the values as they are. */
  measure(): void {
    this.#call("measureErrors");
  }

  /** The sum of the `errors`, each by its weight. */
  cost(): number {
    const { errors, weights } = this;
    let sum = 0;
    for (let index = 0; index < errors.length; index++) sum += errors[index] * weights[index];
    return sum;
  }

  /** Finds the Gauss-Newton step from the values as they are. */
  findStep(): void {
    this.#call("linearise");
  }

  /** Changes the free values by a share of that step. */
  move(share: number): void {
    this.#instance.kernel.move(this.space.unknowns, share);
  }

  /** Sets the free rotations by the chordal relaxation, and the `errors` to those in rotation. */
  solveRotations(): void {
    this.#call("solveRotations");
  }

  /** Sets the free positions that fit the rotations best, and the `errors`. */
  solvePositions(): void {
    this.#call("solvePositions");
  }

  /** The upper triangle of each node's covariance in the frame of the graph. That of a held node is zero. */
  covariances(): DenseMap<number[]> {
    const size = this.space.unknowns, covariances = new DenseMap<number[]>();
    const upper = Array.from({ length: size * size }, (_, at) => at).filter((at) => at % size >= Math.floor(at / size));
    this.#call("findCovariances");
    for (const [node, place] of this.#places) {
      const block = place < this.#freeNodes
        ? this.#numbersAt(this.#instance.kernel.covarianceOf(place), size * size)
        : [];
      covariances.set(node, upper.map((at) => block[at] ?? 0));
    }
    return covariances;
  }

  #call(name: Call): void {
    this.#instance.kernel[name](this.space.unknowns);
  }

  #numbersAt(address: number, length: number): Float64Array {
    return new Float64Array(this.#instance.memory.buffer, address >>> 0, length);
  }
}
