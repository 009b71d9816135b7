/** The public logs for fusion as lists of `[input, message]`, and ways to play and score them. */
import proj4 from "proj4";
import { compose, GpsFix, ORIGIN, transformPoint } from "shinar/robot";
import { arc } from "../../actors/lib/geometry/pose.ts";
import { fixAt } from "./fusion.ts";
import { readAll } from "./logs.ts";
import { data } from "./paths.ts";
import { rigidFit, rmse } from "./statistics.ts";
import { readTable } from "./tables.ts";

const rowsOf = (name) => readTable(data(`fusion/${name}.txt.gz`)).filter(([stamp]) => !isNaN(stamp));

const byStamp = (events) => events.toSorted(([, a], [, b]) => a.stamp - b.stamp);

/** East and north of a place, by PROJ's transverse Mercator. */
function planeAt({ latitude, longitude }) {
  const projection = proj4(`+proj=tmerc +lat_0=${latitude} +lon_0=${longitude} +datum=WGS84`);
  return ({ stamp, latitude, longitude }) => {
    const [x, y] = projection.forward([longitude, latitude]);
    return { stamp, x, y };
  };
}

/** Integrates rows of a stamp, a speed and a rate of turn. */
function odometryOf(rows) {
  let pose = ORIGIN;
  return rows.map(([stamp], at) => {
    const [since, speed, rate] = rows[Math.max(0, at - 1)];
    pose = compose(pose, arc(speed * (stamp - since), rate * (stamp - since)));
    return ["odometry", { stamp, pose, epoch: 0 }];
  });
}

export async function husky() {
  const { messages } = await readAll(data("fusion/husky-parking-lot.bag"));
  const channels = { odometry: "/husky_velocity_controller/odom", imu: "/imu/data", fix: "/fix" };
  const events = Object.entries(channels).flatMap(([input, name]) => messages[name].map((it) => [input, it]));
  return { events: byStamp(events), fixes: messages["/fix"].map(planeAt(messages["/fix"][0])) };
}

/** Its fixes are the truth with noise of 0.1 m, twice a second, and state nothing about their accuracy. */
export function wifibot(run, random) {
  const rows = rowsOf(`wifibot${run}`), truth = rows.map(([stamp, , , , , x, y]) => ({ stamp, x, y }));
  const fixes = truth.filter(({ stamp }, at) => Math.floor(2 * stamp) !== Math.floor(2 * truth[at - 1]?.stamp))
    .map(({ stamp, x, y }) => ["fix", fixAt(stamp, x + random.gaussian(0.1), y + random.gaussian(0.1))]);
  return { events: byStamp([...odometryOf(rows.map(([t, rate, speed]) => [t, speed, rate])), ...fixes]), truth };
}

export function berlin() {
  const fixes = rowsOf("berlin-fixes").map(([stamp, latitude, longitude, altitude, east, north, up]) => {
    const covariance = [east ** 2, 0, 0, 0, north ** 2, 0, 0, 0, up ** 2];
    return ["fix", GpsFix.schema.parse({ stamp, latitude, longitude, altitude, covariance })];
  });
  const truth = rowsOf("berlin-truth").map(([stamp, latitude, longitude]) => ({ stamp, latitude, longitude }));
  return {
    events: byStamp([...odometryOf(rowsOf("berlin-odometry")), ...fixes]),
    truth: truth.map(planeAt(fixes[0][1])),
  };
}

/** The pose of a path that is nearest in time. */
export function poseAt(path, stamp) {
  let low = 0, high = path.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (path[middle].stamp < stamp) low = middle;
    else high = middle;
  }
  return path[stamp - path[low].stamp < path[high].stamp - stamp ? low : high].pose;
}

export const errorFrom = (points, path) => rmse(points.map(({ stamp }) => poseAt(path, stamp)), points);

/** The same after the best rigid fit. */
export function fittedErrorFrom(points, path) {
  const poses = points.map(({ stamp }) => poseAt(path, stamp)), frame = rigidFit(poses, points);
  return rmse(poses.map((pose) => transformPoint(frame, pose)), points);
}
