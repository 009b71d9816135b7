import { defineActor, type Envelope, InputError, z } from "shinar";
import {
  COMMON_SENSORY,
  LaserScan,
  OccupancyGrid,
  Odometry,
  People,
  PEOPLE_DETECTION,
  PersonDetections,
  PoseEstimate,
  SensorFailure,
} from "../interfaces/mod.ts";
import { ORIGIN } from "../lib/geometry/pose.ts";
import { OpenFloor } from "./open_floor.ts";
import { peoplePicture } from "./people_picture.ts";
import { PeopleWatch } from "./people_watch.ts";
import { ScanOdometer } from "./scan_odometer.ts";
import { EventsState, EventSwitch } from "../lib/sensing/events.ts";
import { isOnEarth } from "../lib/sensing/odometry_jump.ts";
import { Intake, selfCheck, type Taken } from "../lib/intake/intake.ts";
import { SensorWatch } from "../lib/sensing/sensor_watch.ts";
import { positiveDuration } from "../lib/support/params.ts";

export default defineActor({
  description: "Finds legs in laser scans, and tracks people by them and by what other detectors find",
  params: z.object({
    min_range: z.number().min(0).default(0.4).describe("what is nearer to a laser is part of the robot, in m"),
    max_range: z.number().positive().default(8).describe("legs that are further are ignored, in m"),
    timeout: positiveDuration(1, "the silence that counts as a laser's failure"),
    events: z.boolean().default(true).describe("whether the output people is on at first"),
    self_check: selfCheck,
  }),
  state: EventsState.extend({ lastId: z.number().default(0) }),
  inputs: {
    scan: { type: LaserScan, optional: true },
    detections: { type: PersonDetections, optional: true },
    odometry: { type: Odometry, optional: true },
    map: { type: OccupancyGrid, size: 2, optional: true },
    pose: { type: PoseEstimate, optional: true },
  },
  outputs: { people: People, failure: SensorFailure },
  offers: [PEOPLE_DETECTION, COMMON_SENSORY],

  start(context) {
    const { params, state, outputs, viz, checkpoint, log } = context;
    const intake = new Intake<LaserScan | PersonDetections>({ context, log, checks: params.self_check });
    const lasers = new SensorWatch(context), events = new EventSwitch(context), floor = new OpenFloor();
    const watch = new PeopleWatch([params.min_range, params.max_range], function nextId() {
      state.lastId++;
      checkpoint();
      return state.lastId;
    });
    let latest: People | undefined, pose = ORIGIN, odometer: ScanOdometer | undefined, hasOdometry = false;

    async function observe(paired: Taken<LaserScan | PersonDetections>[]): Promise<void> {
      for (const { reading, odometry } of paired) {
        if (odometry && isOnEarth(odometry)) pose = odometry;
        else if (hasOdometry) continue;
        else if ("ranges" in reading) pose = (odometer ??= new ScanOdometer()).track(reading);
        const reported = intake.asReported(pose);
        const people = latest = {
          ...watch.observe(reading, pose, floor.at(reading.stamp, reported)),
          odometry: reported,
        };
        viz.set("people", () => peoplePicture(people), { frame: "odom" });
        if (events.isOn) await outputs.people.send(people);
      }
    }

    const add = (reading: LaserScan | PersonDetections, source: string, envelope: Envelope): Promise<void> => {
      intake.add(reading, source, envelope);
      return observe(intake.take({ last: !hasOdometry }));
    };

    return {
      inputs: {
        scan(scan, envelope) {
          lasers.heard(scan.sensor ||= envelope.from);
          return add(scan, scan.sensor, envelope);
        },
        detections: (detections, envelope) => add(detections, envelope.from, envelope),
        map: (map) => floor.map = map,
        pose: (estimate) => floor.estimate = estimate,
        odometry(reading) {
          if (!isOnEarth(reading.pose)) return;
          hasOdometry = true;
          intake.addPose(reading);
          return observe(intake.take());
        },
      },
      services: {
        getPeople() {
          if (!latest) throw new InputError("No scan or detection has come yet.");
          return latest;
        },
        getSensoryFrame: () => ({ people: latest ? [latest] : [] }),
        enableEvents: events.enable,
      },
      async end() {
        await observe(intake.take({ last: true }));
        for (const doubt of intake.doubts) log.warn(doubt);
      },
    };
  },
});
