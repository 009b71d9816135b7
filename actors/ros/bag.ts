import { McapWriter } from "@mcap/core";
import { InputError, type MessageType } from "shinar";
import { DEFAULT_FRAMES, Framing } from "../lib/logs/ros/framing.ts";
import { isLatched, STANDARD_TYPES, type StandardType } from "../lib/logs/ros/standard_types.ts";
import { Odometry } from "../interfaces/sensors.ts";
import { PoseEstimate } from "../interfaces/maps.ts";
import { FrameOwner } from "../lib/sensing/frame_owner.ts";
import type { TypeLibrary } from "./types/library.ts";

/** One of the robot's messages, and when it was logged. */
export interface Entry {
  channel: string;
  time: number;
  type: MessageType;
  message: unknown;
}

interface Topic {
  id: number;
  name: string;
  type: string;
  qos: string;
  count: number;
}

const CAMERA_INFO = "sensor_msgs/msg/CameraInfo";

/** The version of rosbag2's metadata that Humble writes, and every later release reads. */
const METADATA_VERSION = 5;

/** The robot's type of that name, if ROS has a standard one for it. */
export function robotTypeNamed(name: string | undefined): MessageType | undefined {
  return STANDARD_TYPES.find(({ robot, toRos }) => toRos && robot.name === name)?.robot;
}

/** Makes the MCAP file of a ROS 2 bag, piece by piece, and then its metadata. */
export class RosBag {
  readonly #writer: McapWriter;
  readonly #topics = new Map<string, Topic>();
  readonly #schemas = new Map<string, number>();
  readonly #owners = new Map<MessageType, FrameOwner>([[Odometry, new FrameOwner()], [PoseEstimate, new FrameOwner()]]);
  readonly #transforms: [topic: string, message: object][] = [];
  readonly #framing = new Framing(DEFAULT_FRAMES, (topic, message) => this.#transforms.push([topic, message]));
  readonly #silentFraming = new Framing(DEFAULT_FRAMES, () => {});
  readonly #pieces: Uint8Array[] = [];
  #span: { first: bigint; last: bigint } | undefined;

  constructor(private readonly types: TypeLibrary) {
    let position = 0n;
    const write = (bytes: Uint8Array): Promise<void> => {
      this.#pieces.push(bytes.slice());
      position += BigInt(bytes.length);
      return Promise.resolve();
    };
    // rosbags passes over a channel whose id is 0.
    this.#writer = new McapWriter({ writable: { write, position: () => position }, startChannelId: 1 });
  }

  get isEmpty(): boolean {
    return this.#span === undefined;
  }

  /** Resolves to the pieces of the file that are ready. A message of no standard type is passed over. */
  async add({ channel, time, type, message }: Entry): Promise<Uint8Array[]> {
    const pairs = STANDARD_TYPES.filter(({ robot, toRos }) => toRos && robot === type);
    if (pairs.length === 0) return [];
    const isInTree = this.#owners.get(type)?.admits(channel, message as Odometry | PoseEstimate, time) ?? true;
    const framing = isInTree ? this.#framing : this.#silentFraming;
    const topic = topicOf(channel), destination = { framing, channel: topic.slice(1).replaceAll("/", "_"), now: time };
    const messages = [pairs[0], ...pairs.filter(({ ros }) => ros === CAMERA_INFO)].flatMap((pair: StandardType) =>
      [pair.toRos!(message as never, destination)].flat().map((fields) => ({ ros: pair.ros, fields }))
    );
    for (const [name, fields] of this.#transforms.splice(0)) {
      await this.#write(`/${name}`, "tf2_msgs/msg/TFMessage", name === "tf_static", time, fields);
    }
    for (const { ros, fields } of messages) {
      const name = ros === CAMERA_INFO ? `${topic.replace(/\/[^/]*$/, "") || topic}/camera_info` : topic;
      await this.#write(name, ros, isLatched(type), time, fields);
    }
    return this.#pieces.splice(0);
  }

  async end(): Promise<Uint8Array[]> {
    await this.#writer.end();
    return this.#pieces.splice(0);
  }

  /** The text of metadata.yaml, for a bag of one `file`. */
  metadata(file: string): string {
    const { first, last } = this.#span!, topics = [...this.#topics.values()], path = JSON.stringify(file);
    const totals = [
      `starting_time: { nanoseconds_since_epoch: ${first} }`,
      `duration: { nanoseconds: ${last - first} }`,
      `message_count: ${topics.reduce((sum, { count }) => sum + count, 0)}`,
    ];
    const lines = [
      `version: ${METADATA_VERSION}`,
      "storage_identifier: mcap",
      `relative_file_paths: [${path}]`,
      ...totals,
      'compression_format: ""',
      'compression_mode: ""',
      `files: [{ path: ${path}, ${totals.join(", ")} }]`,
      "topics_with_message_count:",
      ...topics.flatMap(({ name, type, qos, count }) => [
        `  - message_count: ${count}`,
        "    topic_metadata:",
        `      name: ${name}`,
        `      type: ${type}`,
        "      serialization_format: cdr",
        `      offered_qos_profiles: ${JSON.stringify(qos)}`,
      ]),
    ];
    return `rosbag2_bagfile_information:\n${lines.map((line) => `  ${line}\n`).join("")}`;
  }

  async #write(name: string, type: string, latched: boolean, time: number, fields: object): Promise<void> {
    if (!(time >= 0 && time < 2 ** 31)) throw new InputError(`A ROS 2 bag cannot hold the time ${time} s, on ${name}.`);
    const whole = Math.floor(time), logTime = BigInt(whole) * 10n ** 9n + BigInt(Math.round((time - whole) * 1e9));
    if (this.isEmpty) await this.#writer.start({ profile: "ros2", library: "shinar" });
    const span = this.#span ??= { first: logTime, last: logTime };
    if (logTime < span.first) span.first = logTime;
    if (logTime > span.last) span.last = logTime;
    const topic = this.#topics.get(`${name} ${type}`) ?? await this.#open(name, type, latched);
    const data = this.types.get(type).encode(fields);
    await this.#writer.addMessage({
      channelId: topic.id,
      sequence: topic.count++,
      logTime,
      publishTime: logTime,
      data,
    });
  }

  async #open(wanted: string, type: string, latched: boolean): Promise<Topic> {
    if (!this.#schemas.has(type)) {
      const data = new TextEncoder().encode(this.types.get(type).text);
      this.#schemas.set(type, await this.#writer.registerSchema({ name: type, encoding: "ros2msg", data }));
    }
    const taken = this.#topics.values().some(({ name }) => name === wanted);
    const name = taken ? `${wanted}_${type.split("/")[2].toLowerCase()}` : wanted, qos = qosOf(latched);
    const id = await this.#writer.registerChannel({
      topic: name,
      schemaId: this.#schemas.get(type)!,
      messageEncoding: "cdr",
      metadata: new Map([["offered_qos_profiles", qos]]),
    });
    const topic = { id, name, type, qos, count: 0 };
    this.#topics.set(`${wanted} ${type}`, topic);
    return topic;
  }
}

/** `sim.scan` is `/sim/scan`. */
function topicOf(channel: string): string {
  const steps = channel.split(/[./]/).filter(Boolean).map((step) => step.replace(/\W+/g, "_").replace(/^\d/, "_$&"));
  return `/${steps.join("/") || "unnamed"}`;
}

/** Reliable and keep-last, with no deadline or lease, in the numbers of rmw's enumerations. */
function qosOf(latched: boolean): string {
  const never = "{sec: 9223372036, nsec: 854775807}";
  return `- {history: 1, depth: ${latched ? 1 : 10}, reliability: 1, durability: ${latched ? 1 : 2}, ` +
    `deadline: ${never}, lifespan: ${never}, liveliness: 1, liveliness_lease_duration: ${never}, ` +
    "avoid_ros_namespace_conventions: false}";
}
