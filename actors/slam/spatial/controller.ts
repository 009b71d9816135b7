import { basename, dirname, resolve } from "node:path";
import { type ActionContext, InputError, type Output, writeTogether } from "shinar";
import type { PoseGuess } from "../../interfaces/localization.ts";
import type { PoseEstimate } from "../../interfaces/maps.ts";
import type { SavedSession, SaveProgress, SlamMode, SlamStatus } from "../../interfaces/slam.ts";
import { checkOutputs } from "../../lib/files/outputs.ts";
import type { Gazetteer } from "../../lib/places/gazetteer.ts";
import { gazetteerOf } from "./anchors.ts";
import type { SpatialSurvey } from "./atlas.ts";
import { Backup } from "./backup.ts";
import { openSpatialSurvey, SpatialEngine } from "./engine.ts";
import type { Reading } from "./intake.ts";
import type { SpatialContext } from "./ports.ts";
import { SpatialPublisher } from "./publisher.ts";
import { SpatialSensors } from "./sensors.ts";
import { encodeSpatialSession, placedAtlas } from "./session.ts";
import type { SpatialSettings } from "./settings.ts";

/** The robot is looked for within so many deviations of where it is said to be. */
const GUESS_DEVIATIONS = 3;

/** The life of a SLAM system in three dimensions: open, start, stop, finish and close, and the sensors in between. */
export class SpatialController {
  readonly sensors: SpatialSensors;
  readonly backup: Backup;
  readonly publisher: SpatialPublisher;
  /** The pose in the map, while it is known. */
  estimate: PoseEstimate | undefined;
  #engine: SpatialEngine | undefined;
  #isFinished = false;
  #problem: string | undefined;

  constructor(private readonly context: SpatialContext, private readonly settings: SpatialSettings) {
    const { state, params, random } = context;
    this.backup = new Backup(context);
    this.sensors = new SpatialSensors(state.calibration, params.calibration);
    this.publisher = new SpatialPublisher(context, settings);
    this.#engine = state.survey && new SpatialEngine(state.survey, settings, random);
  }

  get engine(): SpatialEngine {
    if (this.#engine) return this.#engine;
    throw new InputError(`"${this.context.name}" is closed. Call open first.`);
  }

  get gazetteer(): Gazetteer {
    return gazetteerOf(this.engine.survey.atlas, this.engine.latest);
  }

  get status(): SlamStatus {
    const { state: { survey, running }, params } = this.context;
    const phase = !survey ? "closed" : running ? "running" : "stopped";
    return {
      phase,
      mode: survey?.mode ?? params.mode ?? "slam",
      tracking: running && this.#engine?.latest?.tracking || "idle",
    };
  }

  async open(session?: string, mode?: SlamMode): Promise<SlamStatus> {
    const survey = await openSpatialSurvey(session, mode);
    if (this.#engine) await this.backup.update(this.#engine.survey, true);
    await this.backup.rescue("The map that was open had not been saved.");
    this.#use(survey);
    await this.backup.discard(survey.atlas);
    await this.publisher.refreshMap();
    return this.announce();
  }

  start(): Promise<SlamStatus> {
    this.context.state.running = this.engine !== undefined;
    return this.announce();
  }

  async stop(): Promise<SlamStatus> {
    await this.#track();
    this.context.state.running = false;
    return this.announce();
  }

  async finish(): Promise<SlamStatus> {
    const { engine, publisher } = this;
    await this.stop();
    if (this.#isFinished) return this.status;
    for (const warning of engine.finish()) this.context.log.warn(warning);
    await publisher.finalMap();
    await publisher.trajectory(engine.survey);
    this.#isFinished = true;
    return this.announce();
  }

  async close(): Promise<SlamStatus> {
    await this.backup.discard();
    this.#use(undefined);
    this.context.state.running = false;
    return this.announce();
  }

  async relocalize(guess?: PoseGuess): Promise<void> {
    const { engine } = this, { mode, inherited } = engine.survey;
    if (inherited === 0) throw new InputError(`Cannot relocalise in the mode ${mode}: open a session first.`);
    engine.mapper.relocalize(guess && { x: guess.x, y: guess.y, radius: GUESS_DEVIATIONS * guess.deviation });
    engine.latest &&= { stamp: engine.latest.stamp, tracking: "relocalizing" };
    this.estimate = engine.latest && await this.publisher.estimate(engine.latest, this.estimate);
    this.context.state.epoch++;
    await this.announce();
  }

  /** Sends the status, the anchors and the zones, if they have changed. */
  async announce(): Promise<SlamStatus> {
    await this.publisher.anchors();
    await this.publisher.status(this.status);
    return this.status;
  }

  async take(raw: Reading): Promise<void> {
    const { state, outputs, log } = this.context, reading = this.sensors.note(raw);
    if (!state.running) return;
    if (state.survey!.mode === "passthrough") return (outputs[reading.input] as Output<unknown>).send(reading.message);
    await this.#track(reading);
    const { problem } = this.engine;
    if (problem && problem !== this.#problem) log.warn(problem);
    this.#problem = problem;
  }

  /** Saves the map as it is at the call. An earlier file is replaced only by a whole one. */
  async save(path: string, { signal, feedback }: Partial<ActionContext<SaveProgress>> = {}): Promise<SavedSession> {
    const { engine } = this, file = resolve(path);
    engine.mapper.optimize();
    const atlas = placedAtlas(engine.survey.atlas);
    if (!atlas.keyframes.some(({ view }) => view)) throw new InputError(`Cannot save "${file}": there is no map yet.`);
    await checkOutputs([[file, "a session"]]);
    feedback?.({ fraction: 0, step: "packing" });
    const bytes = await encodeSpatialSession(atlas);
    signal?.throwIfAborted();
    feedback?.({ fraction: 0.8, step: "writing" });
    const earlier = await writeTogether(dirname(file), { [basename(file)]: bytes });
    if (engine === this.#engine) await this.backup.discard(atlas);
    feedback?.({ fraction: 1, step: "saved" });
    return { file, bytes: bytes.length, keyframes: atlas.keyframes.length, anchors: atlas.anchors.length, earlier };
  }

  async #track(reading?: Reading): Promise<void> {
    const { engine } = this, { counts } = engine.survey;
    let was = engine.latest?.tracking, { optimizations } = counts;
    for (const estimate of engine.feed(reading)) {
      this.#isFinished = false;
      this.estimate = await this.publisher.estimate(estimate, this.estimate);
      if (was === "relocalizing" && estimate.tracking === "tracking") {
        this.context.log.info("Found the robot in the map.");
      }
      if (was !== "lost" && estimate.tracking === "lost") this.context.log.warn("Tracking is lost.");
      if (estimate.tracking !== was || counts.optimizations !== optimizations) await this.announce();
      was = estimate.tracking, optimizations = counts.optimizations;
    }
  }

  #use(survey: SpatialSurvey | undefined): void {
    const { context, settings } = this;
    this.#engine = survey && new SpatialEngine(survey, settings, context.random);
    context.state.survey = survey;
    this.estimate = undefined;
    this.#isFinished = false;
    this.publisher.reset();
  }
}
