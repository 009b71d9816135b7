/** Keeps the frames `odom` and `robot` up to date, and draws the robot and the way that it came. @module */
import type { Outline, Page } from "shinar";
import type { Odometry, Point, Pose, PoseEstimate } from "../interfaces/mod.ts";
import { roundFootprint } from "../lib/geometry/polyline.ts";
import { compose, interpolate, inverse, ORIGIN } from "../lib/geometry/pose.ts";
import { placingOutputs } from "./providers.ts";
import { robotPicture } from "./robot_picture.ts";

/** The trail gets a point every so many metres. */
const TRAIL_STEP = 0.05;

/** It starts afresh after a jump of so many metres, or without odometry after a gap of so many seconds. */
const TRAIL_JUMP = 3, TRAIL_GAP = 2;

/** The most points that it has. */
const TRAIL_POINTS = 4000;

/** The robot's outline until its base has stated one. */
const ROUND = roundFootprint(0.2, 24);

/** The most readings of odometry a second that the page asks for, and how many it keeps. */
const ODOMETRY_RATE = 25, HISTORY = 50;

/** Seconds past the latest odometry to which a pose is carried on. */
const FORESIGHT = 0.3;

/** The latest readings of odometry, oldest first. */
let readings: Odometry[] = [];

/** The robot's pose in `odom` at a stamp, or without one its latest. Messages come at their own rates and delays. */
export function odometryAt(stamp?: number): Pose {
  const last = readings.at(-1);
  if (stamp === undefined || readings.length < 2 || stamp < readings[0].stamp || stamp > last!.stamp + FORESIGHT) {
    return last?.pose ?? ORIGIN;
  }
  const index = Math.min(readings.length - 2, readings.findLastIndex((reading) => reading.stamp <= stamp));
  const [before, after] = readings.slice(index);
  return interpolate(before.pose, after.pose, (stamp - before.stamp) / (after.stamp - before.stamp));
}

export function trackRobot(page: Page, outline: Outline): () => void {
  const { odometry, estimate } = placingOutputs(outline);
  let odomInMap: Pose = ORIGIN;
  let trail: number[] = [];
  let body = robotPicture(ROUND);
  let located = false, placedAt = 0;

  function update(): void {
    const pose = compose(odomInMap, odometryAt());
    page.setFrame("odom", odomInMap);
    page.setFrame("robot", pose);
    page.draw("(robot)", { object: body, frame: "robot" });
    const step = Math.hypot(pose.x - trail.at(-3)!, pose.y - trail.at(-2)!);
    if (step < TRAIL_STEP) return;
    trail = [...step < TRAIL_JUMP ? trail.slice(-3 * TRAIL_POINTS) : [], pose.x, pose.y, 0.01];
    page.draw("(trail)", {
      object: { kind: "lines", strip: true, width: 2, positions: trail, color: "#3e8bff", opacity: 0.75 },
    });
  }

  page.run<Point[] | null>("footprint").then((footprint) => {
    if (footprint?.length) body = robotPicture(footprint);
  }, () => {});
  const stops = [
    odometry && page.listen<Odometry>(odometry, ({ message }) => {
      // After a reset, or a seek in a log, the robot has not come from where it was.
      if (message.epoch !== readings.at(-1)?.epoch) [readings, trail, located] = [[], [], false];
      readings = [...readings.slice(-HISTORY).filter(({ stamp }) => stamp < message.stamp), message];
      update();
    }, ODOMETRY_RATE),
    estimate && page.listen<PoseEstimate>(estimate, ({ message }) => {
      odomInMap = message.odomInMap ?? compose(message.pose, inverse(odometryAt(message.stamp)));
      const hasLeapt = !odometry && !(message.stamp >= placedAt && message.stamp < placedAt + TRAIL_GAP);
      if (!located || hasLeapt) trail = [];
      placedAt = message.stamp;
      located = true;
      update();
    }),
  ];
  return () => stops.forEach((stop) => stop && stop());
}
