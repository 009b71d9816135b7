/** Peers on Debian's DDS libraries, and network namespaces to keep them in. @module */
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { spawn } from "./cli.ts";
import { ROOT } from "./paths.ts";
import { run } from "./programs.ts";
import { until } from "./wait.ts";

export const VENDORS = { cyclone: ["-lddsc"], fast_dds: ["-lfastrtps", "-lfastcdr"] };

/** No variable of the user's own ROS may move a test. */
const NEUTRAL = Object.fromEntries(
  "ROS_DISTRO ROS_DOMAIN_ID ROS_AUTOMATIC_DISCOVERY_RANGE ROS_STATIC_PEERS ROS_LOCALHOST_ONLY CYCLONEDDS_URI".split(" ")
    .map((name) => [name, ""]),
);

/** The path of a vendor's peer, which is compiled once for each version of its source. */
async function built(vendor) {
  const [source, header] = [`${vendor}.cpp`, "peer.hpp"].map((file) => join(ROOT, "tests/interop/ros", file));
  const version = createHash("sha256").update(Deno.readFileSync(source)).update(Deno.readFileSync(header)).digest(
    "hex",
  );
  const program = join(tmpdir(), `shinar-${vendor}-${version.slice(0, 16)}`),
    draft = `${program}.${crypto.randomUUID()}`;
  if (existsSync(program)) return program;
  await run("g++", "-std=c++17", "-w", "-pthread", source, "-o", draft, ...VENDORS[vendor]);
  Deno.renameSync(draft, program);
  return program;
}

/** A network with nothing but loopback. What was started in it is killed at the end of its `using` block. */
export async function namespace() {
  const name = `shinar-ros-${crypto.randomUUID().slice(0, 8)}`, started = [];
  await run("ip", "netns", "add", name);
  await run("ip", "-n", name, ..."link set lo up multicast on".split(" "));
  await run("ip", "-n", name, ..."route add 224.0.0.0/4 dev lo".split(" "));
  // Fast DDS would meet the peers of other tests in shared memory.
  const inside = (
    ...command
  ) => ["netns", "exec", name, "sh", "-c", 'mount -t tmpfs none /dev/shm && exec "$@"', "-", ...command];
  const net = {
    spawn(program, args, options = {}) {
      const env = { ...NEUTRAL, ...options.env };
      started.push(spawn("ip", inside(program, ...args), { ...options, env }));
      return started.at(-1);
    },
    deno: (args, options) => net.spawn(Deno.execPath(), ["run", "-A", ...args], options),
    shinar: (args, options) => net.deno([join(ROOT, "main.ts"), ...args], options),
    async peer(vendor) {
      started.push(new Peer(vendor, inside(await built(vendor))));
      return started.at(-1);
    },
    async [Symbol.asyncDispose]() {
      for (const process of started) await process[Symbol.asyncDispose]();
      await run("ip", "netns", "delete", name);
    },
  };
  return net;
}

/** See tests/interop/ros/peer.hpp. */
class Peer {
  #matched = new Map();
  #samples = new Map();
  #listeners = new Map();
  #child;
  #input;
  #reading;

  constructor(vendor, args) {
    this.vendor = vendor;
    this.#child = new Deno.Command("ip", { args, stdin: "piped", stdout: "piped", env: NEUTRAL }).spawn();
    this.#input = this.#child.stdin.getWriter();
    this.#reading = this.#read();
  }

  tell(...words) {
    this.#input.write(new TextEncoder().encode(`${words.join(" ")}\n`)).catch(() => {});
  }

  /** `type` is a name in ROS's form. */
  open(role, topic, type, { reliable = true, durable = false, depth = 10 } = {}) {
    const [pack, kind, name] = type.split("/");
    this.tell(role, topic, `${pack}::${kind}::dds_::${name}_`, +reliable, +durable, depth);
  }

  write(topic, bytes, ...identity) {
    this.tell("write", topic, bytes.toHex().padEnd(8 * Math.ceil(bytes.length / 4), "0"), ...identity);
  }

  matched(role, topic, count = 1) {
    return until(() => this.#matched.get(`${role} ${topic}`) >= count);
  }

  samples(topic) {
    if (!this.#samples.has(topic)) this.#samples.set(topic, []);
    return this.#samples.get(topic);
  }

  /** Takes the oldest sample of a topic. */
  next(topic) {
    return until(() => this.samples(topic).shift());
  }

  on(topic, listener) {
    this.#listeners.set(topic, listener);
  }

  async #read() {
    let rest = "";
    for await (const text of this.#child.stdout.pipeThrough(new TextDecoderStream())) {
      const lines = text.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop();
      for (const [kind, ...words] of lines.map((line) => line.split(" "))) {
        if (kind === "matched") this.#matched.set(`${words[0]} ${words[1]}`, Number(words[2]));
        else if (kind === "trips") this.samples("trips").push(words.map(Number));
        else if (kind === "sample") {
          const [topic, hex, related, relatedSeq, seq] = words, at = performance.now() / 1000;
          const sample = { bytes: Uint8Array.fromHex(hex), related, relatedSeq: +relatedSeq, seq: +seq, at };
          (this.#listeners.get(topic) ?? ((it) => this.samples(topic).push(it)))(sample);
        }
      }
    }
  }

  async [Symbol.asyncDispose]() {
    if (!this.killed) this.#child.kill("SIGKILL");
    this.killed = true;
    await Promise.all([this.#child.status, this.#reading, this.#input.close().catch(() => {})]);
  }
}

/** Little-endian CDR, written out by hand. Each part is a string, bytes as they are, or `[DataView's type, value]`. */
export function cdr(...parts) {
  const chunks = [Uint8Array.of(0, 1, 0, 0)];
  let length = 0;
  const add = (bytes) => (chunks.push(bytes), length += bytes.length);
  const number = (type, value) => {
    const size = /\d+/.exec(type)[0] / 8, bytes = new Uint8Array(size);
    new DataView(bytes.buffer)[`set${type}`](0, value, true);
    add(new Uint8Array(-length & size - 1));
    add(bytes);
  };
  for (const part of parts) {
    if (Array.isArray(part)) number(...part);
    else if (typeof part !== "string") add(part);
    else {
      const text = new TextEncoder().encode(`${part}\0`);
      number("Uint32", text.length);
      add(text);
    }
  }
  const whole = new Uint8Array(4 + length + 3 & ~3);
  chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
  return whole;
}

export const [u8, u32, i32, i64, f32, f64] = ["Uint8", "Uint32", "Int32", "BigInt64", "Float32", "Float64"]
  .map((type) => (value) => [type, type === "BigInt64" ? BigInt(value) : value]);

/** The body of a sample, from which numbers are read by their offset. */
export const bodyOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset + 4);

/** Cyclone's header of a call comes out of a sample, and the rest stays. */
const split = (bytes) => [bytes.slice(4, 20), Uint8Array.of(0, 1, 0, 0, ...bytes.subarray(20))];
const headed = (header, bytes) => Uint8Array.of(0, 1, 0, 0, ...header, ...bytes.subarray(4));

/** Serves a service as the peer's rmw does. Resolves once a client has been found. */
export async function serveRos(peer, name, type, answer) {
  const [requests, replies] = [`rq${name}Request`, `rr${name}Reply`];
  peer.on(requests, async ({ bytes, related, seq }) => {
    if (peer.vendor === "fast_dds") return peer.write(replies, await answer(bytes), related, seq);
    const [header, request] = split(bytes);
    peer.write(replies, headed(header, await answer(request)));
  });
  peer.open("pub", replies, `${type}_Response`);
  peer.open("sub", requests, `${type}_Request`);
  await Promise.all([peer.matched("pub", replies), peer.matched("sub", requests)]);
}

/** Makes a client as the peer's rmw does, and resolves to it once a server has been found. */
export async function rosClient(peer, name, type) {
  const [requests, replies] = [`rq${name}Request`, `rr${name}Reply`], answers = new Map();
  const id = crypto.getRandomValues(new Uint8Array(8));
  let calls = 0;
  peer.on(replies, ({ bytes, relatedSeq }) => {
    const [header, reply] = peer.vendor === "cyclone" ? split(bytes) : [];
    if (!header) answers.set(relatedSeq, bytes);
    else if (header.toHex().startsWith(id.toHex())) answers.set(header[8], reply);
  });
  peer.open("sub", replies, `${type}_Response`);
  peer.open("pub", requests, `${type}_Request`);
  await Promise.all([peer.matched("pub", requests), peer.matched("sub", replies)]);
  return (request) => {
    const call = ++calls;
    if (peer.vendor === "fast_dds") peer.write(requests, request, replies);
    else peer.write(requests, headed([...id, call, 0, 0, 0, 0, 0, 0, 0], request));
    return until(() => answers.get(call));
  };
}
