import { InputError, suggest } from "shinar";
import type { Image } from "../../interfaces/images.ts";
import { isNamed } from "../../lib/logs/channel_choice.ts";
import { readRig } from "../../lib/logs/datasets/euroc.ts";
import { LogReader } from "../../lib/logs/log_reader.ts";
import type { LogKind } from "../../lib/logs/record.ts";
import type { Reading } from "./intake.ts";

type Input = Reading["input"];

/** The kind of message that each input takes, and how its channel is usually named. */
const INPUTS: Record<Input, [LogKind, RegExp]> = {
  left: ["image", /left|cam(era)?_?0|infra1|fisheye1|image_?0$/i],
  right: ["image", /right|cam(era)?_?1|infra2|fisheye2|image_?1$/i],
  cloud: ["cloud", /^/],
  imu: ["imu", /^/],
  odometry: ["odometry", /^/],
};

/** The channel for each input, or "none". By default it is the first that suits. */
export interface LogChoices extends Partial<Record<Input, string>> {
  /** A folder with the files of an EuRoC rig, which outrank what the log says of its cameras and its IMU. */
  calibration?: string;
}

/** Picks from a log what tracking in six degrees of freedom needs. */
export class LogReadings {
  readonly reader: LogReader;
  readonly #chosen: Partial<Record<Input, string>> = {};

  constructor(private readonly path: string, private readonly choices: LogChoices = {}) {
    this.reader = new LogReader(path, (kind) => Object.values(INPUTS).some(([wanted]) => wanted === kind));
  }

  /** Only what is wanted at the time is decoded. At the end it throws an `InputError` if there was nothing to track. */
  async *read(wants: (input: Input) => boolean): AsyncGenerator<Reading & { progress: number }> {
    const { reader, choices } = this, rig = choices.calibration ? await readRig(choices.calibration) : undefined;
    const told: Partial<Record<Input, Partial<Image>>> = {
      left: rig?.cameras[0],
      right: rig?.cameras[1],
      imu: rig && { sensorPose: rig.imuPose },
    };
    for await (const { records, progress } of reader.stretches()) {
      for (const record of records) {
        const input = this.#inputOf(record.kind, record.channel),
          message = input && wants(input) && await reader.open(record);
        if (message) {
          yield { input, message: { ...message, ...told[input] }, progress } as Reading & { progress: number };
        }
      }
    }
    const lacking = this.#lacking(wants);
    if (lacking) throw new InputError(`Cannot track "${this.path}": ${lacking}`);
  }

  #inputOf(kind: LogKind, channel: string): Input | undefined {
    const inputs = Object.keys(INPUTS) as Input[], { choices } = this;
    const input = inputs.find((input) => INPUTS[input][0] === kind && isNamed(channel, choices[input])) ??
      inputs.find((input) => INPUTS[input][0] === kind && !choices[input] && INPUTS[input][1].test(channel));
    return input && (this.#chosen[input] ??= channel) === channel ? input : undefined;
  }

  #lacking(wants: (input: Input) => boolean): string | undefined {
    const chosen = this.#chosen;
    const namesOf = (wanted: LogKind): string[] =>
      this.reader.report.channels.filter(({ kind }) => kind === wanted).map(({ name }) => name);
    for (const [input, [kind]] of Object.entries(INPUTS) as [Input, [LogKind, RegExp]][]) {
      const asked = this.choices[input];
      if (asked && asked !== "none" && !chosen[input]) {
        return `it has no ${kind} channel "${asked}".${suggest(asked, namesOf(kind))}`;
      }
    }
    if ((chosen.cloud && wants("cloud")) || (chosen.left && chosen.right && wants("left"))) return undefined;
    if (!wants("left")) return "it holds no point clouds, which a map by lidar needs.";
    if (namesOf("image").length > 1) {
      return `say with --left and --right which of its cameras are a pair: ${namesOf("image").join(", ")}.`;
    }
    if (namesOf("image").length === 1) {
      return `it has images only of "${namesOf("image")[0]}", and stereo needs two cameras.`;
    }
    if (!wants("cloud")) return "it holds no images of two cameras, which a map by stereo needs.";
    return "it holds neither point clouds nor the images of two cameras. `shinar map` takes the scans of a 2D laser.";
  }
}
