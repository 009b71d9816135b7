/** The configs that ship, unedited, and the commands. @module */
import assert from "node:assert/strict";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { readMap } from "shinar/robot";
import { TypeLibrary } from "../../../actors/ros/types/library.ts";
import { bodyOf, cdr, f64, i32, namespace, rosClient, u32 } from "../../support/dds.ts";
import { ROOT, scratch } from "../../support/paths.ts";
import { until } from "../../support/wait.ts";

const types = new TypeLibrary("jazzy"), NAVIGATE = "nav2_msgs/action/NavigateToPose";
const run = (net, config, ...args) => net.shinar(["run", join(ROOT, "configs", config), "--no-console", ...args]);
const poseIn = (frame, x, y) => [i32(0), u32(0), frame, ...[x, y, 0, 0, 0, 0, 1].map(f64)];

/** Subscribes, and returns a function that gives all that has come. */
function hear(peer, topic, type, qos) {
  peer.open("sub", `rt${topic}`, type, qos);
  return () => peer.samples(`rt${topic}`).map((sample) => sample.fields ??= types.get(type).decode(sample.bytes));
}

/** Its laser faces left, as a TurtleBot 4's does, so a bridge that ignored /tf would map and drive wrongly. */
const ROBOT = `
actors:
  sim:
    type: HAD_MobileBase_Simulator
    params:
      start: { x: 1, y: 1.5 }
      rate: 20
      lasers: { scan: { pose: { x: -0.04, yaw: 1.5708 }, field_of_view: 6.2657, beams: 360 } }
      world: [{ shape: box, x: 2, y: 1.5, width: 4, height: 3 }, { shape: circle, x: 1.9, y: 1.55, radius: 0.12 }]
  robotic_base: { type: BA_RoboticBase, params: { rate: 20 }, uses: { driver: sim }, inputs: { autonomous: ros.velocity } }
  ros:
    type: ROS2_Bridge
    params:
      namespace: robot
      subscribe: { velocity: { topic: cmd_vel, type: geometry_msgs/msg/TwistStamped } }
      publish:
        scan: { topic: scan, type: sensor_msgs/msg/LaserScan, reliable: false }
        odometry: { topic: odom, type: nav_msgs/msg/Odometry }
    inputs: { scan: sim.scan, odometry: sim.odometry }
`;

Deno.test("ros-robot.yaml maps and navigates a robot that it reaches only through Cyclone, and stops it as it ends", async () => {
  using folder = scratch({ "robot.yaml": ROBOT });
  await using net = await namespace();
  const peer = await net.peer("cyclone");
  const relay = (from, to, type, qos) => {
    peer.open("pub", `rt${to}`, type, qos);
    peer.tell("echo", `rt${from}`, `rt${to}`);
    peer.open("sub", `rt${from}`, type, qos);
  };
  relay("/robot/scan", "/scan", "sensor_msgs/msg/LaserScan", { reliable: false });
  relay("/robot/odom", "/odom", "nav_msgs/msg/Odometry");
  relay("/robot/tf_static", "/tf_static", "tf2_msgs/msg/TFMessage", { durable: true, depth: 1 });
  relay("/cmd_vel", "/robot/cmd_vel", "geometry_msgs/msg/TwistStamped");
  const watcher = await net.peer("fast_dds");
  const maps = hear(watcher, "/map", "nav_msgs/msg/OccupancyGrid", { durable: true });
  const odometry = hear(watcher, "/odom", "nav_msgs/msg/Odometry");
  const commands = hear(watcher, "/cmd_vel", "geometry_msgs/msg/TwistStamped");
  const robot = net.shinar(["run", folder.path("robot.yaml"), "--no-console"]), brain = run(net, "ros-robot.yaml");
  try {
    const sendGoal = await rosClient(watcher, "/navigate_to_pose/_action/send_goal", `${NAVIGATE}_SendGoal`);
    const getResult = await rosClient(watcher, "/navigate_to_pose/_action/get_result", `${NAVIGATE}_GetResult`);
    await until(() => maps().length > 0 && odometry().length > 0);
    const start = odometry()[0].pose.pose.position, id = new Uint8Array(16).fill(1);
    assert.equal((await sendGoal(cdr(id, ...poseIn("map", 1.6, 0.7), "")))[4], 1);
    const outcome = types.get(NAVIGATE, "_GetResult_Response").decode(await getResult(cdr(id)));
    assert.deepEqual(outcome, { status: 4, result: { error_code: 0, error_msg: "" } });
    const end = odometry().at(-1).pose.pose.position;
    assert(Math.hypot(end.x - start.x - 1.6, end.y - start.y - 0.7) < 0.35, JSON.stringify([start, end]));

    // The walls are 1 m behind the start, 3 m ahead and 1.5 m to each side.
    const { info: { width, resolution, origin: { position } }, data } = maps().at(-1);
    const cells = [...data.keys()].filter((cell) => data[cell] > 65);
    const xs = cells.map((cell) => position.x + cell % width * resolution);
    const ys = cells.map((cell) => position.y + Math.floor(cell / width) * resolution);
    const bounds = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    assert(bounds.every((bound, side) => Math.abs(bound - [-1, 3, -1.5, 1.5][side]) < 0.2), `${bounds}`);

    const speed = () => Math.abs(commands().at(-1).twist.linear.x) + Math.abs(commands().at(-1).twist.angular.z);
    await until(() => speed() === 0);
    await sendGoal(cdr(id.fill(2), ...poseIn("map", 0, 0), ""));
    await until(() => speed() > 0.1);
    brain.kill("SIGINT");
    assert.equal((await brain.done).code, 0);
    assert.doesNotMatch(brain.stderr, /can move the robot/);
    await until(() => speed() === 0);
  } catch (error) {
    throw new Error(robot.stderr + brain.stderr, { cause: error });
  }
});

Deno.test("ros-rviz.yaml gives RViz a map, scans and frames that join, and obeys its buttons", async () => {
  await using net = await namespace();
  const peer = await net.peer("fast_dds"),
    robot = run(net, "ros-rviz.yaml", "--set", "ros.distro=humble", "--set", "ros.discovery=subnet");
  const scans = hear(peer, "/scan", "sensor_msgs/msg/LaserScan"), tf = hear(peer, "/tf", "tf2_msgs/msg/TFMessage");
  const poses = hear(peer, "/amcl_pose", "geometry_msgs/msg/PoseWithCovarianceStamped");
  const plans = hear(peer, "/plan", "nav_msgs/msg/Path");
  hear(peer, "/odom", "nav_msgs/msg/Path");
  peer.open("sub", "ros_discovery_info", "rmw_dds_common/msg/ParticipantEntitiesInfo", { durable: true });
  peer.open("pub", "rt/initialpose", "geometry_msgs/msg/PoseWithCovarianceStamped");
  peer.open("pub", "rt/goal_pose", "geometry_msgs/msg/PoseStamped");
  try {
    await until(() => scans().length > 0);
    const fixed = hear(peer, "/tf_static", "tf2_msgs/msg/TFMessage", { durable: true });
    const maps = hear(peer, "/map", "nav_msgs/msg/OccupancyGrid", { durable: true });
    await peer.matched("pub", "rt/initialpose");
    peer.write("rt/initialpose", cdr(...poseIn("map", 2.5, 2.5), ...Array(36).fill(f64(0))));
    const parents = () =>
      Object.fromEntries(
        [...fixed(), ...tf()].flatMap((it) => it.transforms).map((it) => [it.child_frame_id, it.header.frame_id]),
      );
    await until(() => maps().length > 0 && fixed().length > 0 && parents().odom);
    const above = parents();
    assert.deepEqual([above[scans()[0].header.frame_id], above.base_link, above.odom], ["base_link", "odom", "map"]);
    const distance = ({ x, y }, toX, toY) => Math.hypot(x - toX, y - toY);
    await until(() => poses().some(({ pose }) => distance(pose.pose.position, 2.5, 2.5) < 0.2));
    peer.write("rt/goal_pose", cdr(...poseIn("map", 4.4, 8.2)));
    await until(() =>
      plans().some(({ poses }) => poses.length > 0 && distance(poses.at(-1).pose.position, 4.4, 8.2) < 0.3)
    );

    // Humble's gid is 24 bytes, and the number of nodes follows it.
    const { bytes } = await peer.next("ros_discovery_info");
    assert.match(bytes.subarray(16).toHex(), new RegExp(`^000001c1${"00".repeat(8)}01000000020000002f00`));
    assert.match(robot.stderr, /anyone on the subnet can move the robot, through cmd_vel, goal_pose, navigate_to_pose/);
    await until(() => /On \/odom, .* has it as nav_msgs\/msg\/Path/.test(robot.stderr));
  } catch (error) {
    throw new Error(robot.stderr, { cause: error });
  }
});

Deno.test("ros-map-server.yaml serves its layers, and shinar ros finds it with no config", async () => {
  await using net = await namespace();
  const peer = await net.peer("cyclone"), server = run(net, "ros-map-server.yaml");
  const service = (name, type) => rosClient(peer, `/map_server_node/${name}`, `mrpt_nav_interfaces/srv/${type}`);
  const getLayers = await service("get_layers", "GetLayers"),
    getGrid = await service("get_grid_layer", "GetGridmapLayer");
  const getPoints = await service("get_pointcloud_layer", "GetPointmapLayer");
  assert.deepEqual(await getLayers(cdr(Uint8Array.of(0))), cdr(u32(1), "map"), server.stderr);
  const [grid, none] = [await getGrid(cdr("map")), await getPoints(cdr("map"))];
  assert.deepEqual([grid[4], none[4], bodyOf(grid).getFloat32(28, true)], [1, 0, Math.fround(0.05)]);

  const ask = async (...args) => JSON.parse((await net.shinar(["ros", ...args, "--json"]).done).stdout);
  assert.deepEqual(await ask("nodes"), { nodes: ["/map_server_node"] });
  const { topics } = await ask("topics");
  const layers = "geo_ref geo_ref_metadata map map_gridmap map_gridmap_metadata metric_map".split(" ").map((name) =>
    `/mrpt_map/${name}`
  );
  assert.deepEqual(topics.map(({ name }) => name), ["/map", ...layers, "/tf_static"]);
  const { width, height } = await ask("echo", "/mrpt_map/map_gridmap_metadata", "--once");
  assert.deepEqual([width, height], [32, 36].map((at) => bodyOf(grid).getUint32(at, true)));

  // What MRPT's own nodes take is what its files hold, without their compression.
  using folder = scratch();
  for (const [topic, file] of [["metric_map", "whole.mm"], ["map", "layer.gridmap"]]) {
    peer.open("sub", `rt/mrpt_map/${topic}`, "mrpt_msgs/msg/GenericObject", { durable: true });
    const { bytes } = await peer.next(`rt/mrpt_map/${topic}`);
    const map = await readMap(folder.write(file, gzipSync(bytes.subarray(8, 8 + bodyOf(bytes).getUint32(0, true)))));
    assert.deepEqual(map.layers.map(({ name, grid }) => [name, grid.width, grid.height]), [["map", width, height]]);
  }
});
