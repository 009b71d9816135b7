/**
 * The actor API, and a way to embed a whole system in a program.
 *
 * Every actor's thread loads this module, so what only a supervisor needs is imported on first use.
 *
 * @module
 */

export { z } from "zod";
export type * from "./actor/context.ts";
export { defineActor } from "./actor/define.ts";
export type {
  ActionHandlers,
  ActorDefinition,
  Behaviour,
  Hardware,
  InputPort,
  OutputPort,
  ServiceHandlers,
  StandIn,
} from "./actor/define.ts";
export { AnyMessage, message, type MessageType, type Received, type Sent } from "./actor/message.ts";
export { duration, path, reaching } from "./actor/param_types.ts";
export { type Reach } from "./codec/reach.ts";
export { type Action, action, type Service, service, type ServiceGroup, serviceGroup } from "./actor/service.ts";
export { seededRandom } from "./cell/random.ts";
export type { CommandLine } from "./cli/command_line.ts";
export type { Template } from "./cli/new.ts";
export { formatTable } from "./support/table.ts";
export type { Layout } from "./codec/layout.ts";
export type { Catalog } from "./config/actor_types.ts";
export { consoleCommand } from "./console/extension.ts";
export type * from "./console/extension.ts";
export type * from "./console/page_extension.ts";
export type { Heard, Outline, SystemStatus } from "./console/protocol.ts";
export type { Overflow } from "./actor/overflow.ts";
export type * from "./scene/objects.ts";
export { Scene } from "./scene/scene.ts";
export { NETWORK, type NetworkStatus, NodeDirectory, NodeEvent } from "./network/types.ts";
export type { FoxgloveChannel } from "./recording/foxglove.ts";
export type { RecordOptions } from "./config/record_options.ts";
export type { RecordingStatus } from "./supervisor/recorder.ts";
export { type ActorPort, DeviceError, type Line, type Port, type PortSettings } from "./serial/port.ts";
export { parseTcpAddress } from "./serial/tcp_port.ts";
export type * from "./supervisor/events.ts";
export { CallError, type CallFailure, fileProblem, InputError, NotReadyError } from "./support/errors.ts";
export { checkWritable, type Content, syncToDisk, whereEarlier, writeTogether } from "./support/atomic.ts";
export { isSameFile, isWithin } from "./support/confine.ts";
export { suggest } from "./support/suggest.ts";
export { pluginFolder } from "./support/plugin_folder.ts";
export { detectEncoding, printable, quoted } from "./support/text.ts";
export type * from "./actor/viz.ts";
export type { ConfigSource } from "./config/read_config.ts";
export type { SystemOptions } from "./system/start_system.ts";
export type { System } from "./system/system.ts";
export { readYaml, startSystem } from "./on_demand.ts";
