import { defineActor, type MessageType, type ServiceGroup, z } from "shinar";
import { LayeredMap } from "../interfaces/layered_map.ts";
import { Velocity } from "../interfaces/motion.ts";
import { Odometry } from "../interfaces/sensors.ts";
import { isLatched } from "../lib/logs/ros/standard_types.ts";
import { Calls, type Provider, serve } from "./calls.ts";
import { reachOf } from "./environment.ts";
import { RosNode } from "./graph/node.ts";
import { Inbound, needsFrames } from "./inbound.ts";
import { layerPublisher } from "./map_layers.ts";
import { Outbound } from "./outbound.ts";
import { BridgeParams } from "./params.ts";
import { pollWhileHot } from "./poller.ts";
import { type Plan, planOf } from "./ports.ts";
import { getConnections, Report } from "./report.ts";
import { isOpen, type Reach } from "./rtps/udp.ts";
import { SensorFrames } from "./sensor_frames.ts";

/** Milliseconds for which a bridge that stops waits for its goals to be cancelled. */
const CANCEL_PATIENCE = 500;

export default defineActor({
  description: "Joins a ROS 2 graph: the topics, services and actions that it lists cross in both directions",
  hardware: true,
  params: BridgeParams,
  state: z.object({ moving: z.record(z.string(), z.boolean()).default({}) }),
  inputs: (params): Record<string, MessageType> => ({
    ...mapValues(planOf(params).publish, ({ message }) => message),
    ...params.layers && { layers: LayeredMap },
  }),
  outputs: (params): Record<string, { type: MessageType; retain: boolean }> =>
    mapValues(planOf(params).subscribe, ({ message: type }, key) => ({
      type,
      retain: type !== Velocity && (params.subscribe[key].latched ?? isLatched(type)),
    })),
  services: { getConnections },
  offers: (params): ServiceGroup[] => Object.keys(params.call).length > 0 ? [planOf(params).call] : [],
  uses: (params): Record<string, ServiceGroup> => mapValues(planOf(params).serve, ({ group }) => group),

  async start(context) {
    const { name, params, state, outputs, uses, clock, log, signal, checkpoint } = context;
    const plan = planOf(params), reach = reachOf(params);
    const nodeName = params.node ?? `shinar_${name.replace(/\W/g, "_")}`;
    const node = await RosNode.open(reach, plan.types, nodeName, params.namespace), report = new Report(node, context);
    log.info(
      `Joined ROS 2 (${plan.types.distro}) as ${node.resolve(nodeName)}: domain ${reach.domain}, ${reach.range}.`,
    );
    const exposure = exposureOf(params, plan, reach);
    if (exposure) log.warn(exposure);

    const outbound = new Outbound({ node, report, clock, names: params.frames, moving: state.moving, checkpoint });
    const inputs = mapValues(plan.publish, (crossing, key) => outbound.add(key, params.publish[key], crossing));
    if (params.layers) inputs.layers = layerPublisher(params.layers, outbound, plan.types);

    let frames: SensorFrames | undefined;
    const inbound = { node, report, clock, log, frames: () => frames ??= new SensorFrames(node, report) };
    for (const [key, crossing] of Object.entries(plan.subscribe)) {
      const send = (message: unknown): Promise<void> => {
        if (crossing.message === Odometry) outbound.framing.move((message as Odometry).stamp);
        return outputs[key].send(message);
      };
      new Inbound(inbound, params.subscribe[key], crossing, { send }, Object.values(plan.subscribe).some(needsFrames));
    }

    const calls = new Calls(node, report);
    for (const [key, entry] of Object.entries(params.call)) calls.add(key, entry);
    const setting = {
      destination: () => ({ framing: outbound.silentFraming, channel: "", now: clock.now() }),
      pose: () => outbound.pose,
    };
    for (const [key, { standard }] of Object.entries(plan.serve)) {
      serve({ node, report, setting }, params.serve[key], { key, methods: uses[key] as Provider["methods"], standard });
    }

    pollWhileHot(node.transport, clock);
    node.transport.chore = () => report.refresh();
    let stopped: Promise<void> | undefined;
    signal.addEventListener("abort", () => stopped = outbound.close());
    return {
      inputs: inputs as Record<string, (message: unknown) => void>,
      services: { ...calls.services, getConnections: () => report.connections },
      actions: calls.actions as Record<string, never>,
      async stop() {
        const cancelled = Promise.race([calls.close(), new Promise((done) => setTimeout(done, CANCEL_PATIENCE))]);
        await Promise.all([stopped ?? outbound.close(), cancelled]);
        await node.close();
      },
    };
  },
});

/** The warning that other machines can move the robot, if they can. */
function exposureOf(params: BridgeParams, plan: Plan, reach: Reach): string | undefined {
  const commands = Object.entries(params.subscribe).filter(([key]) => plan.subscribe[key].message === Velocity);
  // What a plugin does when it is called is not known.
  const requests = Object.entries(params.serve).filter(([key]) =>
    plan.serve[key].standard?.moves ?? !plan.serve[key].standard
  );
  const names = [
    ...commands.map(([, { topic }]) => topic),
    ...requests.map(([, it]) => it.topic ?? it.action ?? it.service),
  ];
  if (!isOpen(reach) || names.length === 0) return undefined;
  const who = reach.range === "subnet" ? "anyone on the subnet" : `anyone at ${reach.peers.join(", ")}`;
  return `DDS has no login, so ${who} can move the robot, through ${names.join(", ")}.`;
}

function mapValues<T, U>(record: Record<string, T>, change: (value: T, key: string) => U): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}
