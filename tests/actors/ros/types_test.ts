import assert from "node:assert/strict";
import { reachOf } from "../../../actors/ros/environment.ts";
import { withFiniteNumbers } from "../../../actors/ros/own_fields.ts";
import { BridgeParams } from "../../../actors/ros/params.ts";
import { TypeLibrary } from "../../../actors/ros/types/library.ts";
import { moduleOf, shinarTypeOf } from "../../../actors/ros/types/schemas.ts";
import { cdr, f32, f64, i32, i64, u32, u8 } from "../../support/dds.ts";
import { scratch } from "../../support/paths.ts";

const jazzy = new TypeLibrary("jazzy");

const READING = `# A comment, and constants, which take no room
uint8 LOW = 1
builtin_interfaces/Time stamp
string<=8 label "none"  # with a default
byte flags
int64 count
float32[2] pair
string[] names
Part[<=2] parts
`;
const PACKAGE = { "demo/msg/Reading.msg": READING, "demo/msg/Part.msg": "float64 weight 1.5" };

Deno.test("type hashes are the published ones", () => {
  const published = {
    "std_msgs/msg/String": "df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18",
    "nav_msgs/msg/Odometry": "3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0",
    "nav_msgs/msg/Path": "1957a5bb3cee5da65c4e52e52b65a93df227efce4c20f8458b36e73066ca334b",
    "nav_msgs/msg/OccupancyGrid": "8d348150c12913a31ee0ec170fbf25089e4745d17035792a1ba94d6f0bc0cfc7",
    "rosgraph_msgs/msg/Clock": "692f7a66e93a3c83e71765d033b60349ba68023a8c689a79e48078bcb5c58564",
  };
  for (const [name, hash] of Object.entries(published)) assert.equal(jazzy.get(name).hash, `RIHS01_${hash}`);
});

Deno.test("a user's type is encoded as CDR has it, with its defaults, and with text that is not ASCII", () => {
  using folder = scratch(PACKAGE);
  const library = new TypeLibrary("jazzy", [folder.dir]), type = library.get("demo/msg/Reading");
  const given = { flags: 200, count: -5n, names: ["é", "机器人"], parts: [{}] };
  const bytes = cdr(i32(0), u32(0), "none", u8(200), i64(-5), f32(0), f32(0), u32(2), "é", "机器人", u32(1), f64(1.5));
  const whole = shinarTypeOf("demo/msg/Reading", library).schema.parse(given);
  assert.deepEqual([type.encode(given), type.encode(whole), type.decode(bytes)], [bytes, bytes, whole]);
  assert.throws(() => type.decode(bytes.subarray(0, 50)), /not a valid demo\/msg\/Reading/);
});

Deno.test("a wstring has the bytes that Fast CDR gives it", () => {
  using folder = scratch({ "demo/msg/Wide.msg": 'uint8 one 1\nwstring text\nwstring<=4[1] more [""]' });
  const library = new TypeLibrary("jazzy", [folder.dir]), type = library.get("demo/msg/Wide");
  const bytes = Uint8Array.fromHex("000100000100000003000000e90000003dd8000000de000000000000");
  const whole = shinarTypeOf("demo/msg/Wide", library).schema.parse({ text: "é😀" });
  assert.deepEqual([type.encode({ text: "é😀" }), type.encode(whole), type.decode(bytes)], [bytes, bytes, whole]);
  bytes.fill(0xff, 8, 12);
  assert.throws(() => type.decode(bytes), /not a valid/);
});

Deno.test("a default that does not fit its field is refused, and not cut to fit", () => {
  const mistakes = {
    "float64 gain 1,5": /its default, 1,5, is no float64/,
    "int32 count 1.5 # rounded": /its default, 1.5, is no int32/,
    "int32[] counts [1, 2.5]": /is no int32/,
    "int32[2] pair [1, 2, 3]": /has 3 items, and its size is 2/,
    "string<=3 name 'longer'": /longer than 3/,
    "int32[0] none": /cannot be 0/,
    "int32 a\nint32 a": /:2: "a" is there twice/,
  };
  for (const [line, error] of Object.entries(mistakes)) {
    using folder = scratch({ "demo/msg/A.msg": line });
    assert.throws(() => new TypeLibrary("jazzy", [folder.dir]).get("demo/msg/A"), error);
  }
  using folder = scratch({ "demo/msg/A.msg": "float64[] a [1., -.5e1]\nuint8 b 0x10\nint8[] c []\nstring[] d []" });
  const { a, b } = shinarTypeOf("demo/msg/A", new TypeLibrary("jazzy", [folder.dir])).schema.parse({});
  assert.deepEqual([...a, b], [1, -5, 16]);
});

Deno.test("a file as Windows saves it, in a package that its manifest names, is the same type", () => {
  using clean = scratch(PACKAGE);
  const windows = `\ufeff${READING.replaceAll("\n", " \r\n").replaceAll("int64 ", "int64\t")}`;
  using saved = scratch({
    "package.xml": "<package><name>demo</name></package>",
    "msg/Reading.msg": windows,
    "msg/Part.msg": new Uint8Array(Uint16Array.from("\ufefffloat64 weight 1.5", (it) => it.charCodeAt(0)).buffer),
  });
  const [a, b] = [clean, saved].map(({ dir }) => new TypeLibrary("jazzy", [dir]).get("demo/msg/Reading").hash);
  assert.equal(a, b);
});

Deno.test("a type that cannot be used is refused with its place and its cause", () => {
  using folder = scratch({
    "bad/msg/Typo.msg": "int32 a\nflaot64 b",
    "bad/msg/Camel.msg": `int32 ${"a".repeat(60)}B`,
    "bad/msg/Loop.msg": "Loop[] next",
    "bad/msg/Needy.msg": "other_msgs/Thing thing",
    "bad/srv/Half.srv": "int32 a",
  });
  const library = new TypeLibrary("humble", [folder.dir]);
  assert.throws(() => library.get("bad/msg/Typo"), /Typo.msg:2: "flaot64" is no type/);
  assert.throws(() => library.get("bad/msg/Camel"), /Camel.msg:1: .* lower case/);
  assert.throws(() => library.get("bad/msg/Loop"), /holds itself/);
  assert.throws(() => library.get("bad/msg/Needy"), /other_msgs\/msg\/Thing, which bad\/msg\/Needy holds/);
  assert.throws(() => library.get("bad/srv/Half", "_Request"), /---/);
  assert.throws(() => library.get("sensor_msgs/msg/Laserscan"), /Did you mean "sensor_msgs\/msg\/LaserScan"/);
  assert.throws(
    () => library.get("irobot_create_msgs/action/Dock", "_Goal"),
    /not known. List the folder of its package/,
  );
});

Deno.test("the module for plugins has the types that the bridge has", async () => {
  using folder = scratch(PACKAGE);
  const library = new TypeLibrary("jazzy", [folder.dir]),
    names = ["demo/msg/Reading", "nav2_msgs/action/NavigateToPose"];
  const { Reading, NavigateToPose } = await import(folder.write("types.ts", moduleOf(names, library)));
  assert.deepEqual([Reading.name, Reading.layout], [names[0], shinarTypeOf(names[0], library).layout]);
  assert.deepEqual(NavigateToPose.result.parse({}), { error_code: 0, error_msg: "" });
  assert(
    !Reading.schema.safeParse({ flags: 256 }).success && !Reading.schema.safeParse({ parts: [{}, {}, {}] }).success,
  );
});

Deno.test("a type may be written without its kind, as for ROS's own tools", () => {
  const call = (entry) => BridgeParams.safeParse({ call: { it: entry } });
  assert.equal(call({ service: "~/beep", type: "std_srvs/Trigger" }).data.call.it.type, "std_srvs/srv/Trigger");
  assert.equal(call({ action: "go", type: "demo/Go" }).data.call.it.type, "demo/action/Go");
  assert.match(call({ action: "go", type: "demo/srv/Go" }).error.issues[0].message, /such as nav2_msgs\/action/);
});

Deno.test("NaN crosses only as what the config says stands for it", () => {
  assert.throws(() => withFiniteNumbers({ parts: [{ weight: NaN }] }), /weight is NaN/);
  assert.deepEqual(withFiniteNumbers({ a: NaN, b: -Infinity }, -1), { a: -1, b: -Number.MAX_VALUE });
});

Deno.test("the reach is this machine alone, unless the config or ROS's own variables say more", () => {
  const reach = (params, variables) => reachOf(params, (name) => variables[name]);
  const open = { ROS_DOMAIN_ID: "7", ROS_AUTOMATIC_DISCOVERY_RANGE: "SUBNET", ROS_STATIC_PEERS: "a; b" };
  assert.deepEqual(reach({}, {}), { domain: 0, range: "localhost", peers: [] });
  assert.deepEqual(reach({}, open), { domain: 7, range: "subnet", peers: ["a", "b"] });
  assert.deepEqual(reach({ discovery: "localhost", domain: 0 }, open), { domain: 0, range: "localhost", peers: [] });
  assert.deepEqual(reach({}, { ...open, ROS_LOCALHOST_ONLY: "1" }), { domain: 7, range: "localhost", peers: [] });
  assert.throws(() => reach({}, { ROS_DOMAIN_ID: "seven" }), /ROS_DOMAIN_ID is "seven"/);
});
