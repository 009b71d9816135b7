import { type Envelope, InputError } from "shinar";
import type { PoseGuess } from "../interfaces/localization.ts";
import type { PoseEstimate } from "../interfaces/maps.ts";
import type { LaserScan, Odometry } from "../interfaces/sensors.ts";
import type { SlamMode, SlamStatus } from "../interfaces/slam.ts";
import { between, ORIGIN } from "../lib/geometry/pose.ts";
import type { Gazetteer } from "../lib/places/gazetteer.ts";
import { gazetteerOf } from "./anchors.ts";
import { Engine } from "./engine.ts";
import type { RunJob } from "./offload.ts";
import { openSurvey } from "./opening.ts";
import { Intake, type Taken } from "../lib/intake/intake.ts";
import { Probation } from "./probation.ts";
import { Sensors } from "./sensors.ts";
import type { Settings } from "./settings.ts";
import type { Survey } from "./survey.ts";
import type { SlamContext } from "./ports.ts";
import { Publisher } from "./publisher.ts";
import { fingerprintOf, type Safekeeping } from "./safekeeping.ts";

/** If mapping again moves the robot by more than so many metres or radians, its pose has started afresh. */
const FRESH_START = 0.5;

/** The life of a SLAM system: open, start, stop, finish and close, and the sensors in between. */
export class Controller {
  readonly sensors: Sensors;
  readonly publisher: Publisher;
  /** The latest pose in the map. */
  estimate: PoseEstimate | undefined;
  #engine: Engine | undefined;
  readonly #intake: Intake<LaserScan>;
  /** Present for as long as the survey can be made again from its first scan. */
  #probation: Probation | undefined;
  /** The intake's revision that the survey was made by, and whether part of it was made by an earlier one for good. */
  #revision = 0;
  #isPatched = false;
  /** How many scans have come since it was opened or finished. */
  #unfinished = 0;

  constructor(
    private readonly context: SlamContext,
    private readonly settings: Settings,
    private readonly run: RunJob,
    private readonly safe: Safekeeping,
  ) {
    this.sensors = new Sensors(context.state.calibration, context.params.calibration);
    this.publisher = new Publisher(context, settings);
    this.#intake = new Intake({ context, log: context.log, checks: context.params.self_check, forPoses: true });
    this.#use(context.state.survey);
  }

  get engine(): Engine {
    if (this.#engine) return this.#engine;
    throw new InputError(`"${this.context.name}" is closed. Call open first.`);
  }

  get gazetteer(): Gazetteer {
    const { engine: { survey, latest }, publisher: { masks, map } } = this;
    return gazetteerOf(survey, masks, latest, map);
  }

  get status(): SlamStatus {
    const { state: { survey, running }, params } = this.context;
    const phase = !survey ? "closed" : running ? "running" : "stopped";
    const tracking = running ? this.#engine?.latest?.tracking ?? "idle" : "idle";
    const remark = running ? this.#engine?.latest?.remark : undefined;
    return { phase, mode: survey?.mode ?? params.mode ?? "slam", tracking, ...remark };
  }

  async open(session?: string, mode?: SlamMode): Promise<SlamStatus> {
    const { state } = this.context, survey = await openSurvey(session, mode);
    if (state.survey) {
      await this.safe.write();
      await this.safe.rescue("The map that was open had not been saved.");
    }
    return this.adopt(survey);
  }

  /** Lets go of the map in use, for another. */
  async adopt(survey: Survey): Promise<SlamStatus> {
    this.#use(survey);
    this.context.state.savedAs = fingerprintOf(survey);
    await this.publisher.refreshMap();
    return this.announce();
  }

  start(): Promise<SlamStatus> {
    this.context.state.running = this.engine !== undefined;
    return this.announce();
  }

  async stop(): Promise<SlamStatus> {
    await this.#track(this.#intake.take({ last: true }));
    await this.engine.settle();
    this.context.state.running = false;
    return this.announce();
  }

  async finish(): Promise<SlamStatus> {
    const { settings, context: { state, log, outputs } } = this, intake = this.#intake;
    await this.#track(intake.take({ last: true }));
    state.running = false;
    if (this.engine && this.#unfinished === 0) return this.announce();
    intake.conclude();
    await this.#revise();
    const { engine } = this;
    await engine.finish();
    const trajectory = engine.trajectory(), map = await this.publisher.finalMap();
    const closures = settings.loop_closure ? engine.survey.counts.closures : undefined;
    if (map) log.info(engine.trust.summary(closures, intake.corrections));
    if (this.#isPatched) log.warn("A correction came too late for the first part of the map, which may be wrong.");
    for (const warning of [...intake.doubts, ...engine.warnings()]) log.warn(warning);
    if (map && map.resolution !== settings.resolution) {
      log.warn(`The map is so large that its cells are ${map.resolution} m.`);
    }
    await outputs.trajectory.send(trajectory);
    this.#unfinished = 0;
    return this.announce();
  }

  async close(): Promise<SlamStatus> {
    await this.safe.close(true);
    this.#use(undefined);
    this.context.state.running = false;
    return this.announce();
  }

  async relocalize(guess?: PoseGuess): Promise<void> {
    await this.engine.relocalize(guess);
    this.#probation = undefined;
    this.estimate = undefined;
    this.context.state.epoch++;
    await this.announce();
  }

  /** Sends the status and the anchors, if they have changed. */
  async announce(): Promise<SlamStatus> {
    await this.publisher.anchors();
    await this.publisher.status(this.status);
    return this.status;
  }

  scan(raw: LaserScan, source: string, envelope: Envelope): Promise<void> | void {
    const { state, outputs } = this.context, scan = this.sensors.noteScan(raw);
    if (!state.running) return;
    if (state.survey!.mode === "passthrough") return outputs.scan.send(scan);
    this.#intake.add(scan, source, envelope);
    return this.#track(this.#intake.take());
  }

  odometry(reading: Odometry): Promise<void> | void {
    this.#intake.addPose(reading);
    const { state, outputs } = this.context, paired = this.#intake.take();
    this.sensors.noteOdometry();
    if (state.running && state.survey!.mode === "passthrough") return outputs.odometry.send(reading);
    if (paired.length > 0) return this.#track(paired);
  }

  /** Where the intake has found a fault in the scans so far, maps them again without it. */
  async #revise(): Promise<void> {
    const { state } = this.context, intake = this.#intake, probation = this.#probation, before = this.engine.survey;
    if (intake.revision === this.#revision) return;
    this.#revision = intake.revision;
    if (!probation || !intake.remembersAll) {
      this.#isPatched ||= intake.isUpset;
      return;
    }
    await this.engine.settle();
    const was = this.engine.latest?.pose;
    const engine = new Engine(probation.restart(before), this.settings, this.run, this.context.params.remember);
    intake.unpaired = 0;
    for (const arrival of probation.arrivals) {
      const { reading, odometry } = intake.again(arrival);
      await engine.track(reading, odometry);
    }
    probation.carryAnchors(before, engine.survey);
    state.survey = engine.survey;
    this.#engine = engine;
    const { x, y, theta } = between(was ?? ORIGIN, engine.latest?.pose ?? ORIGIN);
    if (Math.hypot(x, y, theta) > FRESH_START) state.epoch++;
    this.publisher.reset();
    await this.announce();
  }

  async #track(taken: Taken<LaserScan>[]): Promise<void> {
    if (taken.length > 0) await this.#revise();
    for (const arrival of taken) {
      const { engine } = this, { closures } = engine.survey.counts, { tracking: was, remark } = engine.latest ?? {};
      const { reading: scan, odometry } = arrival, estimate = await engine.track(scan, odometry);
      if (!this.#probation?.keep(arrival)) this.#probation = undefined;
      this.#unfinished++;
      const reported = odometry && this.#intake.asReported(odometry);
      engine.survey.odometry = reported && estimate.tracking !== "relocalizing"
        ? { stamp: scan.stamp, pose: reported }
        : undefined;
      this.estimate = await this.publisher.estimate(estimate, reported);
      if (was === "relocalizing" && estimate.tracking !== was) {
        this.context.log.info("Found the robot in the session's map.");
      }
      const isNews = estimate.remark?.message !== remark?.message;
      if (isNews && estimate.remark) this.context.log.warn(estimate.remark.message);
      if (estimate.tracking !== was || isNews || engine.survey.counts.closures !== closures) {
        await this.announce();
      }
    }
  }

  #use(survey: Survey | undefined): void {
    const { state } = this.context;
    if (this.#engine || survey?.path.length) state.epoch++;
    state.survey = survey;
    this.#engine = survey && new Engine(survey, this.settings, this.run, this.context.params.remember);
    this.#unfinished = survey?.path.length ?? 0;
    this.estimate = undefined;
    this.#intake.take({ last: true });
    this.#revision = this.#intake.revision;
    this.#isPatched = false;
    const isLivedIn = this.context.params.remember && survey?.atlas.keyframes.length;
    this.#probation = survey?.path.length === 0 && !isLivedIn ? new Probation(survey) : undefined;
    this.publisher.reset();
  }
}
