import { duration, path, z } from "shinar";
import { DEFAULT_FRAMES } from "../lib/logs/ros/framing.ts";
import { DISTROS } from "./types/built_in.ts";
import { INTERFACE_NAME } from "./types/definition.ts";

const RANGES = ["localhost", "subnet", "off"] as const;

const name = z.string().max(200)
  .regex(/^(~?\/)?[A-Za-z_]\w*(\/[A-Za-z_]\w*)*$/, "expected a ROS name, such as /robot/scan");

/** `pkg/Name` is taken for `pkg/msg/Name`, as ROS's own tools take it. */
function inFull(type: string, kind: string): string {
  return type.replace(/^(\w+)\/(\w+)$/, `$1/${kind}/$2`);
}

function interfaceName(kind: string, example: string): z.ZodType<string, string> {
  return z.string().overwrite((text) => inFull(text, kind))
    .refine((text) => INTERFACE_NAME.test(text) && text.includes(`/${kind}/`), `expected a type such as ${example}`);
}

const frame = z.string().regex(/^\w[\w/]*$/, "expected a frame's name, with no slash at its start");
const as = z.string().optional().describe("which of the robot's types a standard type is, or `fields` for its own");
const topic = { topic: name, type: interfaceName("msg", "sensor_msgs/msg/LaserScan"), as };
const nan = z.number().optional().describe("what stands for NaN in a type with its own fields");

const Subscribed = z.object({
  ...topic,
  latched: z.boolean().optional().describe("whether the output retains its last message; by default for maps"),
  nan,
});
export type Subscribed = z.output<typeof Subscribed>;

const Published = z.object({
  ...topic,
  latched: z.boolean().optional().describe("transient-local, for subscribers that come later; by default for maps"),
  reliable: z.boolean().default(true),
  depth: z.int().min(1).max(1000).optional().describe("how many messages a latched topic keeps; by default 1"),
  frame: frame.optional().describe("of a sensor, if not its own name, or of a path"),
  tf: z.boolean().default(true).describe("whether the poses in its messages go out on tf and tf_static"),
});
export type Published = z.output<typeof Published>;

const KINDS = { service: "srv", action: "action", topic: "msg" } as const;

/** An entry names one of the `kinds`, and a type of that kind. */
function callable<Shape extends z.ZodRawShape>(shape: Shape, kinds: (keyof typeof KINDS)[]) {
  const examples = {
    service: "std_srvs/srv/Trigger",
    action: "nav2_msgs/action/NavigateToPose",
    topic: "geometry_msgs/msg/PoseStamped",
  };
  return z.object({ service: name.optional(), action: name.optional(), type: z.string(), nan, ...shape }).check(
    (context) => {
      const entry = context.value as Record<string, string>, named = kinds.filter((kind) => entry[kind] !== undefined);
      if (named.length !== 1) {
        return void context.issues.push({
          code: "custom",
          input: entry,
          message: `expected exactly one of ${kinds.join(", ")}`,
        });
      }
      const kind = KINDS[named[0]], type = entry.type = inFull(entry.type, kind);
      if (INTERFACE_NAME.test(type) && type.includes(`/${kind}/`)) return;
      const message = `expected a type such as ${examples[named[0]]}`;
      context.issues.push({ code: "custom", input: type, path: ["type"], message });
    },
  );
}

const Called = callable({
  timeout: duration().refine((seconds) => seconds > 0 && seconds <= 3600, "expected up to an hour").prefault(4)
    .describe("for an answer, or for a goal to be accepted"),
}, ["service", "action"]);
export type Called = z.output<typeof Called>;

const Served = callable({ topic: name.optional(), as: z.literal("fields").optional() }, ["service", "action", "topic"]);
export type Served = z.output<typeof Served>;

/** Where a node is in ROS's world. What is left out comes from the environment: see `environment.ts`. */
export const GraphParams = z.object({
  distro: z.enum(DISTROS).optional().describe("by default $ROS_DISTRO, or jazzy"),
  domain: z.int().min(0).max(232).optional().describe("by default $ROS_DOMAIN_ID, or 0"),
  discovery: z.enum(RANGES).optional().describe("by default $ROS_AUTOMATIC_DISCOVERY_RANGE, or localhost"),
  peers: z.array(z.string().min(1)).max(64).optional()
    .describe("other machines to reach without multicast; by default $ROS_STATIC_PEERS"),
  interfaces: z.array(path("read")).default([]).describe(
    "packages with .msg, .srv and .action files, or their folders",
  ),
});
export type GraphParams = z.output<typeof GraphParams>;

export const BridgeParams = GraphParams.extend({
  node: z.string().regex(/^[A-Za-z_]\w{0,199}$/, "expected a ROS node's name").optional()
    .describe("by default shinar_ and the actor's name"),
  namespace: z.string().max(200).regex(/^\/?([A-Za-z_]\w*(\/|$))*$/, "expected a ROS namespace").default("/")
    .overwrite((text) => `/${text.replace(/^\/|\/$/g, "")}`).describe("of the node, of tf, and of relative names"),
  frames: z.object({
    map: frame.default(DEFAULT_FRAMES.map),
    odom: frame.default(DEFAULT_FRAMES.odom),
    base: frame.default(DEFAULT_FRAMES.base),
  }).prefault({}).describe("what the frames that go out are called"),
  subscribe: z.record(z.string(), Subscribed).default({}).describe("topics from ROS; each key is an output"),
  publish: z.record(z.string(), Published).default({}).describe("topics to ROS; each key is an input"),
  layers: name.optional().describe("the topic under which each layer of the map on the input `layers` is published"),
  call: z.record(z.string(), Called).default({}).describe("ROS's services and actions; each key is a method"),
  serve: z.record(z.string(), Served).default({}).describe("what ROS may call; each key is wired under `uses`"),
});
export type BridgeParams = z.output<typeof BridgeParams>;
