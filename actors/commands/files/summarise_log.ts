import { counted } from "../../lib/support/counted.ts";
import { readTrajectory, type StampedPose } from "../../lib/formats/trajectory_file.ts";
import { LogReader } from "../../lib/logs/log_reader.ts";
import { LogTime } from "../../lib/logs/pacing.ts";
import { LOG_KINDS, type LogKind } from "../../lib/logs/record.ts";
import type { Summary } from "./summary.ts";
import { withProgress } from "./terminal.ts";

export async function summariseLog(path: string, warn: (message: string) => void): Promise<Summary> {
  const reader = new LogReader(path);
  const time = new LogTime();
  const outputs: Partial<Record<LogKind, Set<string>>> = {};
  let start: number | undefined, duration = 0;
  for await (const records of withProgress(reader)) {
    for (const { kind, channel, time: logged } of records) {
      (outputs[kind] ??= new Set()).add(channel);
      start ??= logged;
      duration = time.elapsedAt(logged);
    }
  }
  if (reader.warning) warn(reader.warning);
  const channels = reader.report.channels.map(({ name, kind, storedAs, count }) => {
    return { name, type: kind ? LOG_KINDS[kind].name : storedAs, count, storedAs };
  });
  const played = Object.entries(outputs).map(([kind, names]) => [kind, [...names]] as const);
  const outputsOf = (channel: string): string[] =>
    played.flatMap(([kind, names]) => names.includes(channel) ? kind : []);
  const total = channels.reduce((sum, { count }) => sum + count, 0);
  return {
    data: { format: reader.format, channels, outputs: Object.fromEntries(played), start, duration },
    headline: `${counted(total, "message")}${duration > 0 ? ` in ${duration.toFixed(1)} s` : ""}`,
    rows: [
      ["Channel", "Count", "Type", "Plays on"],
      ...channels.map(({ name, count, storedAs }) => [name, count, storedAs, outputsOf(name).join(", ")]),
    ],
  };
}

export async function summariseTrajectory(path: string): Promise<Summary> {
  let poses = 0, length = 0, first: StampedPose | undefined, last: StampedPose | undefined;
  for await (const stretch of readTrajectory(path)) {
    for (const next of stretch) {
      const from = (last ?? next).pose, to = next.pose;
      length += Math.hypot(to.x - from.x, to.y - from.y, to.z - from.z);
      first ??= next;
      last = next;
      poses++;
    }
  }
  const duration = (last?.stamp ?? 0) - (first?.stamp ?? 0);
  const headline = `${counted(poses, "pose")} over ${length.toFixed(1)} m and ${duration.toFixed(1)} s`;
  return { data: { poses, length, start: first?.stamp, duration }, headline, rows: [] };
}
