import type { Point, Pose } from "../interfaces/geometry.ts";
import type { Georeference } from "../interfaces/layered_map.ts";
import type { GpsFix } from "../interfaces/sensors.ts";
import { placeOnMap } from "../lib/geometry/earth.ts";
import { between, ORIGIN } from "../lib/geometry/pose.ts";
import { GATE, type Located, type Sighting } from "./belief.ts";
import type { Beliefs } from "./beliefs.ts";
import { pairVelocities } from "./ground_speed.ts";
import type { Receiver } from "./receiver.ts";
import { LONGEST_WAIT, type Reckoner } from "./reckoner.ts";

/** A surprising fix has leapt if its error changed by so many metres at once, or by so many times its accuracy. */
const LEAP = { metres: 2, accuracies: 20 };

/** For how many seconds fixes may surprise before the estimate gives way. A leap is mostly a reflection, and passes. */
const PATIENCE = { leap: 15, creep: 3 };

/** How fast the robot is taken to move when no odometry says, in m/s. */
const BLIND_SPEED = 3;

/** The first place was wild if the fixes settle so many metres from it, and that much again for each second it held. */
const WILD = 100;

/** In seconds: over how long odometry's velocity is taken, and by how much a receiver's may lag behind it. */
const VELOCITY = { span: 0.2, lag: 0.7 };

const MAX_WAITING = 200;

/** What becomes of a fix. With `elsewhere`, it is right and all before it were wrong. */
type Verdict = "believed" | "rejected" | "elsewhere";

type Heard = { receiver: Receiver; fix: GpsFix; stamp: number };

/** Puts the robot on a map of the Earth, by weighing fixes against dead reckoning. */
export class Locator {
  /** Whether there has been a fix on this map. */
  isPlaced = false;
  /** Changes whenever the robot is placed afresh. */
  epoch = 0;
  /** The heading on the map to start with, if an earlier run of the actor knew it. */
  heading: { theta: number; variance: number } | undefined;
  /** Whether the datum is merely the first fix, and for how many seconds fixes have agreed with that. */
  #isOwnMap = false;
  #heldFor = 0;
  #waiting: Heard[] = [];
  /** The receiver that was last believed. */
  #latest: Receiver | undefined;

  constructor(
    private readonly beliefs: Beliefs,
    private readonly reckoner: Reckoner,
    public georeference: Georeference | undefined,
  ) {}

  /** Moves to another map. */
  setMap(georeference: Georeference): void {
    const key = ({ latitude, longitude, altitude, mapInEnu }: Georeference): string =>
      JSON.stringify([latitude, longitude, altitude, mapInEnu]);
    if (this.georeference && key(this.georeference) === key(georeference)) return;
    this.georeference = georeference;
    this.isPlaced = this.#isOwnMap = false;
    this.heading = undefined;
  }

  /** Keeps a fix until the motion up to it is known. Returns whether odometry is so far behind that it was not. */
  hear(heard: Heard): boolean {
    const { reckoner } = this;
    this.#waiting = [...this.#waiting.slice(1 - MAX_WAITING), heard].sort((a, b) => a.stamp - b.stamp);
    const since = reckoner.now === -Infinity && !this.isPlaced ? this.#waiting[0].stamp : reckoner.now;
    if (heard.stamp - since < LONGEST_WAIT) {
      this.advance();
      return false;
    }
    for (const waiting of this.#waiting.splice(0)) {
      const seconds = Math.min(1e3, Math.max(0, waiting.stamp - Math.max(reckoner.blindUntil, reckoner.settled.stamp)));
      reckoner.blindUntil = Math.max(reckoner.blindUntil, waiting.stamp);
      this.beliefs.each((belief) => belief.loosen(BLIND_SPEED * Math.max(seconds, Math.sqrt(seconds))));
      this.#weigh(waiting, reckoner.settled.pose);
    }
    return true;
  }

  /** Weighs the fixes that odometry has caught up with. */
  advance(): void {
    const { reckoner } = this;
    while (this.#waiting[0]?.stamp <= reckoner.now) {
      const heard = this.#waiting.shift()!;
      this.#weigh(heard, reckoner.poseAt(heard.stamp));
    }
  }

  restart(): void {
    this.#waiting = [];
  }

  /** Where the robot is on the map when dead reckoning has it at a pose. */
  locate(reckoned: Pose): Located {
    const located = this.beliefs.locate(this.fromSettled(reckoned)), receiver = this.#latest;
    if (!receiver?.isStated) return located;
    // An error that hardly changes cannot be seen in the fixes, so the receiver's word is taken for it.
    const unseen = Math.max(0, receiver.accuracy ** 2 * (1 - this.beliefs.wanderVariance) - receiver.jitter ** 2);
    located.covariance[0] += unseen;
    located.covariance[3] += unseen;
    return located;
  }

  /** The beliefs are at the end of the settled past, and count in odometry's metres. */
  fromSettled(reckoned: Pose): Pose {
    const { x, y, theta } = between(this.reckoner.settled.pose, reckoned), { scale } = this.beliefs.best;
    return { x: x / scale, y: y / scale, theta };
  }

  #weigh(heard: Heard, reckoned: Pose): void {
    const { beliefs } = this,
      { receiver, fix, stamp } = heard,
      { latitude, longitude, altitude = 0 } = fix,
      { slot } = receiver;
    const mapInEnu = { x: 0, y: 0, z: 0, yaw: 0, pitch: 0, roll: 0 };
    this.#isOwnMap ||= !this.georeference;
    this.georeference ??= { latitude, longitude, altitude: Math.abs(altitude) < 1e4 ? altitude : 0, mapInEnu };
    if (stamp === receiver.weighedAt) return;
    if (receiver.isStale(fix, reckoned)) return void receiver.rejected++;
    const point = placeOnMap(fix, this.georeference), seconds = Math.max(0, stamp - receiver.weighedAt);
    const isNewError = receiver.rate(fix);
    const turn = beliefs.best.locate(ORIGIN).pose.theta - this.reckoner.settled.pose.theta;
    if (stamp > receiver.weighedAt) {
      receiver.noise.add({ stamp, fix: point, reckoned: receiver.antenna(fix, reckoned) }, turn, receiver.accuracy);
    }
    receiver.weighedAt = Math.max(stamp, receiver.weighedAt);

    const { accuracy, jitter, isStated } = receiver, antenna = receiver.antenna(fix, this.fromSettled(reckoned));
    const sighting = { ...point, slot, accuracy, jitter, isStated, antenna };
    beliefs.each((belief) => belief.age(sighting, isNewError ? Infinity : seconds));
    if (receiver.course.contradicts(point, reckoned, turn, Math.max(accuracy, jitter))) this.#forgetHeading(sighting);
    const verdict = this.isPlaced ? this.#judge(receiver, sighting, stamp, seconds) : "first";
    if (verdict === "rejected") return void receiver.rejected++;
    if (verdict === "elsewhere") return this.#startAgain(heard, reckoned);
    if (verdict === "first") this.#arrive(sighting);
    else beliefs.see(sighting, Math.min(seconds, 1));
    if (verdict === "believed") this.#heldFor += Math.min(seconds, 1);
    this.#track(heard, sighting, seconds);
    receiver.believedAt = stamp;
    if (!this.#latest || accuracy <= this.#latest.accuracy || stamp - this.#latest.believedAt > LONGEST_WAIT) {
      this.#latest = receiver;
    }
  }

  /** Forgets a first place that was wild, and the datum if it was taken from there. */
  #startAgain(heard: Heard, reckoned: Pose): void {
    if (this.#isOwnMap) this.georeference = undefined;
    this.isPlaced = false;
    heard.receiver.restart();
    heard.receiver.newest = heard.stamp;
    this.#weigh(heard, reckoned);
  }

  /** Takes the heading from a fix's speed and course. */
  #track({ receiver, fix, stamp }: Heard, sighting: Sighting, seconds: number): void {
    const { reckoner } = this, { groundSpeed } = receiver;
    const seen = groundSpeed.read(fix, this.georeference!.mapInEnu.yaw);
    if (!seen || stamp > reckoner.now) return;
    if (groundSpeed.check(seen, sighting, seconds, Math.max(sighting.accuracy, sighting.jitter))) {
      receiver.blameCourse();
      return this.#forgetHeading(sighting);
    }
    const antennaAt = (time: number): Point => receiver.antenna(fix, this.fromSettled(reckoner.poseAt(time)));
    const [driven, earlier] = [stamp, stamp - VELOCITY.lag].map((time) => {
      const from = antennaAt(time - VELOCITY.span), to = antennaAt(time);
      return { x: (to.x - from.x) / VELOCITY.span, y: (to.y - from.y) / VELOCITY.span };
    });
    const velocities = pairVelocities(seen, driven, earlier, seconds);
    if (velocities) this.beliefs.each((belief) => belief.track(velocities));
  }

  #arrive(sighting: Sighting): void {
    const { beliefs, heading } = this;
    beliefs.arrive(sighting, heading && { ...heading, theta: heading.theta + this.reckoner.settled.pose.theta });
    for (const source of [...this.reckoner.odometers, ...this.reckoner.units]) {
      beliefs.each((belief) => belief.assumeCalibrated(source));
    }
    this.reckoner.forgetCompasses();
    this.#heldFor = 0;
    this.isPlaced = true;
    this.epoch++;
  }

  #forgetHeading(sighting: Sighting): void {
    this.beliefs.each((belief) => {
      belief.forgetHeading();
      belief.loosen(apart(belief.miss(sighting), ORIGIN) + 10 * sighting.accuracy);
    });
    this.reckoner.forgetCompasses();
  }

  /** Rejects fixes that have leapt away, unless they stay away for so long that the estimate must give way. */
  #judge(receiver: Receiver, sighting: Sighting, stamp: number, seconds: number): Verdict {
    const { beliefs } = this, miss = beliefs.best.miss(sighting), change = apart(miss, receiver.lastMiss);
    receiver.lastMiss = miss;
    if (beliefs.surprise(sighting) < GATE) {
      receiver.doubt = undefined;
      return "believed";
    }
    const hasLeapt = change > Math.max(4 * sighting.jitter, Math.min(LEAP.metres, LEAP.accuracies * sighting.accuracy));
    const doubt = receiver.doubt ??= { seconds: 0, hasLeapt };
    doubt.seconds += Math.min(seconds, 1);
    // A receiver's first fixes are its worst, and so deserve no loyalty.
    const loyalty = doubt.hasLeapt && beliefs.best.hasHeading ? Math.min(PATIENCE.leap, this.#heldFor) : 0;
    const rival = this.#latest !== receiver && this.#latest;
    if (rival && stamp - rival.believedAt < LONGEST_WAIT && rival.accuracy <= receiver.accuracy) return "rejected";
    if (doubt.seconds < Math.max(PATIENCE.creep, loyalty)) return doubt.hasLeapt || hasLeapt ? "rejected" : "believed";
    receiver.doubt = undefined;
    if (apart(miss, ORIGIN) > WILD * (1 + this.#heldFor)) return "elsewhere";
    beliefs.each((belief) => belief.excuse(sighting));
    return "believed";
  }
}

function apart(a: Point, b: Point): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}
