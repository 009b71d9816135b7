import { basename, dirname, join } from "node:path";
import { InputError, readYaml, type SceneObject, seededRandom, writeTogether } from "shinar";
import { checkOutputs, type Output } from "../../lib/files/outputs.ts";
import { cloudOf as cloudMessage } from "../../lib/formats/cloud.ts";
import { plot } from "../../lib/formats/plot.ts";
import { encodePly } from "../../lib/formats/ply.ts";
import { sceneOf } from "../../lib/formats/scene/scene_file.ts";
import { formatTum } from "../../lib/formats/trajectory_file.ts";
import { lengthOf, plus } from "../../lib/geometry/rotation.ts";
import { cloudOf, type SensorKind, type SpatialSurvey, trajectoryOf } from "./atlas.ts";
import { openSpatialSurvey, SpatialEngine } from "./engine.ts";
import { type LogChoices, LogReadings } from "./log_readings.ts";
import { colorsByHeight, pathPicture, planPicture } from "./pictures.ts";
import { encodeSpatialSession, placedAtlas } from "./session.ts";
import { checkSetting, SpatialPreset, SpatialSettings } from "./settings.ts";

/** The spacing of the cloud in metres, and the most points that it has. */
const CLOUD_SPACING = 0.03, MAX_CLOUD = 1e6;

/** The most pieces, besides the map's own, whose trajectories are written. */
const MAX_PIECES = 20;

export interface TrackOptions extends LogChoices {
  out: string;
  session?: string;
  saveSession?: string;
  preset?: string;
  /** Settings, each as `name=value`. */
  set?: string[];
}

export interface TrackSummary {
  sensor: SensorKind;
  hasGravity: boolean;
  frames: number;
  metres: number;
  closures: number;
  files: string[];
  warnings: string[];
  /** Where the results are kept that these replace. */
  earlier: string[];
}

/** Tracks a log in six degrees of freedom, and writes the results once all of it has been read. */
export async function trackLog(
  log: string,
  options: TrackOptions,
  onProgress?: (fraction: number, frames: number) => void,
): Promise<TrackSummary> {
  const { out, session, saveSession } = options, settings = await settingsOf(options);
  const outputs: Output[] = ["trajectory.tum", "cloud.ply", "track.png", "track.scene"].map((name) => join(out, name));
  await checkOutputs(saveSession ? [...outputs, [saveSession, "a session"]] : outputs, [log]);
  const survey = await openSpatialSurvey(session),
    engine = new SpatialEngine(survey, settings, seededRandom(0, "track"));
  const readings = new LogReadings(log, options);
  for await (const reading of readings.read((input) => engine.wants(input))) {
    for (const _ of engine.feed(reading)) onProgress?.(reading.progress, survey.counts.frames);
  }
  for (const _ of engine.feed()) onProgress?.(1, survey.counts.frames);
  const warnings = [readings.reader.warning ?? [], engine.finish()].flat(), trajectory = trajectoryOf(survey);
  if (trajectory.length === 0) {
    const why = survey.counts.frames === 0
      ? engine.intake.pairs.problem ?? "It has no whole frame."
      : warnings.join(" ");
    throw new InputError(`Cannot track "${log}". ${why}`);
  }

  const files = await resultsOf(survey), earlier = [await writeTogether(out, files)];
  if (saveSession) {
    const bytes = await encodeSpatialSession(placedAtlas(survey.atlas));
    earlier.push(await writeTogether(dirname(saveSession), { [basename(saveSession)]: bytes }));
  }
  return {
    sensor: survey.atlas.sensor!,
    hasGravity: engine.latest?.frame?.up !== undefined,
    frames: trajectory.length,
    metres: trajectory.slice(1).reduce((sum, { pose }, at) => sum + lengthOf(plus(pose, trajectory[at].pose, -1)), 0),
    closures: survey.counts.closures,
    files: Object.keys(files),
    warnings,
    earlier: earlier.filter((folder) => folder !== undefined),
  };
}

async function settingsOf({ preset, set = [] }: TrackOptions): Promise<SpatialSettings> {
  const changes = set.map((assignment) => {
    const [, name, text] = /^(?:slam\.)?([^=]*)=?(.*)$/s.exec(assignment)!;
    const value = text === "true" || (text !== "false" && (Number.isFinite(Number(text || NaN)) ? Number(text) : text));
    return checkSetting(name, value);
  });
  return SpatialSettings.parse(Object.assign(preset ? await readYaml(preset, SpatialPreset) : {}, ...changes));
}

/** A piece that was never tied to the map has a trajectory of its own, in a frame of its own. */
async function resultsOf(survey: SpatialSurvey): Promise<Record<string, string | Uint8Array>> {
  const trajectory = trajectoryOf(survey), points = cloudOf(survey.atlas, CLOUD_SPACING, MAX_CLOUD);
  const cloud = cloudMessage(points, colorsByHeight(points)), scene = sceneOf({ layers: [{ name: "cloud", cloud }] });
  const path: SceneObject = { name: "trajectory", ...pathPicture(trajectory.map(({ pose }) => pose)) };
  scene.insert(path);
  const pieces = [...new Set(survey.atlas.keyframes.map(({ piece }) => piece))].slice(1, 1 + MAX_PIECES);
  return {
    "trajectory.tum": formatTum(trajectory),
    "cloud.ply": encodePly(cloud),
    "track.png": plot([...planPicture(points), path]),
    "track.scene": await scene.toBytes(),
    ...Object.fromEntries(pieces.map((piece, at) => [`adrift-${at + 1}.tum`, formatTum(trajectoryOf(survey, piece))])),
  };
}
