import { defineActor, type Envelope, InputError, z } from "shinar";
import {
  Anchors,
  LaserScan,
  LOCALIZATION,
  OccupancyGrid,
  Odometry,
  Particles,
  PLACES,
  PointCloud,
  Pose,
  PoseEstimate,
  PoseGuess,
  SonarRanges,
  ZONES,
  Zones,
} from "../interfaces/mod.ts";
import { compose, inverse } from "../lib/geometry/pose.ts";
import { laserEchoes, sonarEchoes } from "../lib/locating/echoes.ts";
import { agreesWith, overruled } from "../lib/locating/overruling.ts";
import { readMasks } from "../lib/places/masks.ts";
import { BearingsState, keepBearings } from "./bearings.ts";
import { Localizer } from "./localizer.ts";
import { LocalizerParams } from "./params.ts";
import { particlePicture, sampleParticles } from "./particle_picture.ts";
import { gridOfPoints } from "./point_map.ts";
import { isOnEarth } from "../lib/sensing/odometry_jump.ts";
import { sensorKey } from "../lib/sensing/sensor_watch.ts";
import { Intake, isScan, type Taken } from "../lib/intake/intake.ts";

type EchoReading = LaserScan | SonarRanges;

/** How many readings are kept while there is no map yet. */
const BACKLOG = 100;

/** Seconds after the start by which a map and a reading should have come. */
const FIRST_INPUTS = 2;

/** A pose that was set counts as overruled if the filter leaves it within so many readings. */
const PROBATION = 50;

/** So many readings after a reset are kept, in case they turn out to have been misread. */
const REVISABLE = 600;

export default defineActor({
  description: "Finds and tracks the robot's pose on a grid or point map, by lasers, sonars or both",
  params: LocalizerParams,
  state: BearingsState.extend({ epoch: z.number().default(0), pose: Pose.optional() }),
  inputs: {
    map: { type: OccupancyGrid, size: 2, optional: true },
    points: { type: PointCloud, size: 2, optional: true },
    scan: { type: LaserScan, optional: true },
    sonar: { type: SonarRanges, optional: true },
    odometry: { type: Odometry, optional: true },
  },
  outputs: {
    pose: PoseEstimate,
    particles: Particles,
    anchors: { type: Anchors, retain: true },
    zones: { type: Zones, retain: true },
  },
  offers: [LOCALIZATION, PLACES, ZONES],

  async start(context) {
    const { params, state, outputs, clock, log, viz, random, health, checkpoint } = context;
    /** The pose that was set, as it has been followed since. */
    let told: { guess: PoseGuess; readings: number } | undefined;
    const intake = new Intake<EchoReading>({ context, log, checks: params.self_check, forPoses: true });
    let localizer: Localizer | undefined;
    let guess: PoseGuess | undefined;
    let latest: PoseEstimate | undefined;
    let backlog: Taken<EchoReading>[] = [];
    let hasGrid = false;
    let shown = 0;
    /** The readings since the last reset, while they are few, and the intake's revision that they were read by. */
    let since: Taken<EchoReading>[] | undefined, revision = 0;

    function reset(to?: PoseGuess): void {
      localizer?.reset(to);
      guess = to;
      since = [];
      told = undefined;
      state.epoch++;
      state.pose = to && Pose.parse(to);
      checkpoint();
    }

    function setMap(map: OccupancyGrid): Promise<void> | void {
      if (localizer) return localizer.setMap(map);
      localizer = new Localizer(map, params, random);
      localizer.reset(guess);
      return track(backlog.splice(0));
    }

    async function track(paired: Taken<EchoReading>[]): Promise<void> {
      if (!localizer) {
        backlog = backlog.concat(paired).slice(-BACKLOG);
        return;
      }
      if (revision !== intake.revision) revise(localizer);
      for (const taken of paired) {
        const { stamp, odometry, echoes } = observationOf(taken);
        const { pose, covariance, lost } = localizer.observe(stamp, odometry, echoes);
        if (since && since.push(taken) > REVISABLE) since = undefined;
        if (lost !== latest?.lost) {
          health(lost ? "degraded" : "running", "The robot is lost. Set its pose, or drive it on.");
        }
        if (!lost) state.pose = pose;
        if (!lost) checkTold(pose);
        const odomInMap = odometry && compose(pose, inverse(intake.asReported(odometry)));
        latest = { stamp, pose, covariance, lost, odomInMap, epoch: state.epoch };
        await outputs.pose.send(latest);
        if (localizer.updates === shown) continue;
        shown = localizer.updates;
        const particles = sampleParticles(localizer.belief, stamp);
        viz.set("particles", () => particlePicture(particles, lost));
        await outputs.particles.send(particles);
      }
    }

    function observationOf({ reading, source, odometry }: Taken<EchoReading>) {
      const echoes = isScan(reading)
        ? laserEchoes(reading, source, params.beams, params.max_range)
        : sonarEchoes(reading, source);
      return { stamp: reading.stamp, odometry: odometry && isOnEarth(odometry) ? odometry : undefined, echoes };
    }

    /** Readings that were misread may have led the filter astray, so it follows them again as they are now understood. */
    function revise(filter: Localizer): void {
      revision = intake.revision;
      if (!since?.length || !intake.remembersAll) return;
      filter.odometer.advance(0, undefined);
      filter.reset(guess);
      intake.unpaired = 0;
      for (const arrival of since) {
        const { stamp, odometry, echoes } = observationOf(intake.again(arrival));
        filter.observe(stamp, odometry, echoes);
      }
    }

    function checkTold(pose: Pose): void {
      if (!told) return;
      const agrees = agreesWith(told.guess, pose);
      if (!agrees) { for (const say of [log.warn, viz.print]) say(overruled(pose)); }
      told = agrees && told.readings < PROBATION
        ? { guess: { ...told.guess, ...pose }, readings: told.readings + 1 }
        : undefined;
    }

    const masks = await readMasks(params.masks);
    const bearings = await keepBearings(
      context,
      masks,
      () => ({ estimate: latest, map: localizer?.belief.field.grid }),
    );
    function arrive(reading: EchoReading, envelope: Envelope): Promise<void> {
      intake.add(reading, sensorKey(envelope.from, reading.sensor), envelope);
      return track(intake.take());
    }

    const known = state.epoch > 0 ? state.pose : params.initial_pose;
    reset(known && PoseGuess.parse(known));
    clock.after(FIRST_INPUTS, () => {
      if (!latest) health("degraded", localizer ? "No scan or sonar reading has come." : "No map has come.");
    });
    // A filter that restarts should find its robot about where it was.
    clock.every(1, checkpoint);
    return {
      inputs: {
        map(map) {
          hasGrid = true;
          return setMap(map);
        },
        points({ points }) {
          if (hasGrid) return;
          const map = gridOfPoints(points, params.map_heights);
          if (map) return setMap(map);
          log.warn(`The map has no points within map_heights, ${params.map_heights.join(" to ")} m.`);
        },
        scan: arrive,
        sonar: arrive,
        odometry(reading) {
          if (isOnEarth(reading.pose)) intake.addPose(reading);
          return track(intake.take());
        },
      },
      services: {
        setPose(to) {
          if (!isOnEarth(to) || localizer?.belief.field.cells.at(to.x, to.y) === -1) {
            throw new InputError(`Cannot set the pose: (${to.x}, ${to.y}) is off the map.`);
          }
          reset(to);
          told = { guess: to, readings: 0 };
        },
        ...bearings,
        relocalize: () => reset(),
        getPose: () => ({ estimate: latest }),
      },
      async end() {
        await track(intake.take({ last: true }));
        for (const doubt of intake.doubts) log.warn(doubt);
        if (!localizer) return log.warn('No map came on the input "map" or "points".');
        if (localizer.odometer.jumps > 0) log.warn(`Ignored ${localizer.odometer.jumps} jumps in the odometry.`);
      },
    };
  },
});
