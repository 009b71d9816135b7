import assert from "node:assert/strict";
import { testActor } from "shinar/testing";
import Camera from "../../actors/drivers/camera/actor.ts";
import { assertNear } from "../support/near.ts";
import { scratch } from "../support/paths.ts";
import { childrenOf } from "../support/processes.ts";
import { run } from "../support/programs.ts";
import { range, rig } from "../support/rig.ts";
import { sleep, until } from "../support/wait.ts";

const FRAMES = 60;

/** Makes a video at 25 frames a second, each of whose frames is grey at four times its number. */
async function video(file, ...encoding) {
  await run(
    "ffmpeg",
    "-f",
    "lavfi",
    "-i",
    "nullsrc=s=160x120:r=25,format=gray,geq=4*N",
    "-frames:v",
    `${FRAMES}`,
    ...encoding,
    `file:${file}`,
  );
  return file;
}
const H264 = ["-c:v", "libx264", "-qp", "4", "-bf", "2", "-pix_fmt", "yuv420p"];
const numbersOf = (images) => images.map(({ samples }) => Math.round(samples[0] / 4));

/** The child process that has this in its command line. */
function ffmpegOf(source) {
  return childrenOf(Deno.pid).find((pid) => {
    try {
      return Deno.readTextFileSync(`/proc/${pid}/cmdline`).includes(source);
    } catch {
      return false;
    }
  });
}

Deno.test("a video gives every frame in order and at its time, whatever its name", async () => {
  using folder = scratch();
  for (
    const [name, channels, ...encoding] of [["-i $(touch x); 'a:b' %d.mp4", 3, ...H264], [
      "grey.mkv",
      1,
      "-c:v",
      "ffv1",
    ]]
  ) {
    await using camera = await testActor(Camera, { params: { file: await video(folder.path(name), ...encoding) } });
    await camera.advance(3);
    assert.deepEqual([numbersOf(camera.sent.image), camera.status], [range(FRAMES), "finished"]);
    assertNear(
      camera.sent.image,
      range(FRAMES).map((frame) => ({ stamp: frame / 25, width: 160, height: 120, channels })),
      1e-5,
    );
  }
});

Deno.test("when ffmpeg is killed, a video goes on with no frame lost or repeated", async () => {
  using folder = scratch();
  const file = await video(folder.path("killed.mp4"), ...H264);
  await using camera = await testActor(Camera, { params: { file } });
  for (const signal of ["SIGKILL", "SIGTERM"]) {
    await camera.advance(0.3);
    Deno.kill(ffmpegOf(file), signal);
    await until(() => camera.advance(0.1).then(() => camera.status === "degraded"));
    await until(() => camera.advance(0.1).then(() => camera.status === "running"));
  }
  await camera.advance(3);
  assert.deepEqual([numbersOf(camera.sent.image), camera.status], [range(FRAMES), "finished"]);
  assert(camera.sent.image.every(({ stamp }, at, all) => at === 0 || stamp > all[at - 1].stamp));
  assert.equal(ffmpegOf(file), undefined);
});

Deno.test("two videos pair frame by frame, and a damaged one is named", async () => {
  using folder = scratch({ "text.mp4": "no video" });
  const file = await video(folder.path("whole.avi"), "-c:v", "mjpeg"),
    bytes = Deno.readFileSync(await video(folder.path("whole.mkv"), "-c:v", "ffv1"));
  await using camera = await testActor(Camera, {
    params: { file, right: { file: folder.write("cut.mkv", bytes.slice(0, 0.7 * bytes.length)) } },
  });
  await camera.advance(3);
  const count = camera.sent.left.length;
  assert(count > 10 && count < FRAMES);
  assert.deepEqual([numbersOf(camera.sent.left), numbersOf(camera.sent.right)], [range(count), range(count)]);
  assert(camera.logs.some(({ message }) => /cut.mkv" is damaged/.test(message)));
  await assert.rejects(
    testActor(Camera, { params: { file: folder.path("text.mp4") } }),
    /text.mp4": ffmpeg finds no video in it/,
  );
});

/** Answers as a network camera does, with the JPEG files that a generator gives. */
function motionJpeg(jpegs) {
  async function* parts() {
    for await (const jpeg of jpegs) {
      yield new TextEncoder().encode(
        `\r\n--frame\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`,
      );
      yield jpeg;
    }
  }
  const headers = { "content-type": "multipart/x-mixed-replace;boundary=frame" };
  return new Response(ReadableStream.from(parts()), { headers });
}

Deno.test("a live stereo stream is degraded while it is refused or silent, and comes back", async () => {
  using folder = scratch();
  await video(folder.path("%02d.jpg"));
  let mode = "refusing";
  const began = performance.now(), stopped = new AbortController();
  async function* jpegs() {
    for (let last = -1; !stopped.signal.aborted; await sleep(0.005)) {
      const frame = Math.floor((performance.now() - began) / 40) % FRAMES;
      if (mode !== "sending" || last === (last = frame)) continue;
      yield Deno.readFileSync(folder.path(`${`${frame + 1}`.padStart(2, "0")}.jpg`));
    }
  }
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => mode === "refusing" ? new Response("", { status: 503 }) : motionJpeg(jpegs()),
  );
  using _ = { [Symbol.dispose]: () => stopped.abort() };

  const url = `http://user:secret@127.0.0.1:${server.addr.port}/video`;
  const params = { url: `${url}?key=secret`, right: { url }, timeout: 1 };
  await using robot = await rig({ actors: { camera: { type: "HAD_Generic_Camera", params } } }, {
    hear: ["camera.left", "camera.right"],
  });
  const { "camera.left": left, "camera.right": right } = robot.heard;
  for (
    const [next, reason] of [["refusing", /Cannot read the stream http:\/\/127.0.0.1:\d+\/video: .*5/], [
      "silent",
      /no frame came for 1 s/,
    ]]
  ) {
    mode = next;
    await until(() => reason.test(robot.status("camera").reason));
    const before = right.length;
    mode = "sending";
    await until(() => right.length > before + 20 && robot.status("camera").status === "running");
  }
  await until(() => numbersOf(left).at(right.length - 1) === numbersOf(right).at(-1));
  assertNear(right.at(-1).stamp, robot.system.now(), 3);
  assert(!robot.said().some((message) => message.includes("secret")));
});

Deno.test("the frames of MJPEG over HTTP, which has no times, are stamped when they come", async () => {
  using folder = scratch();
  await video(folder.path("%02d.jpg"));
  const jpeg = Deno.readFileSync(folder.path("01.jpg")), stopped = new AbortController();
  // At 5 frames a second, ffmpeg's own 25 would put the stamps 0.04 s apart, and then leap.
  async function* jpegs() {
    for (; !stopped.signal.aborted; await sleep(0.2)) yield jpeg;
  }
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => motionJpeg(jpegs()));
  using _ = { [Symbol.dispose]: () => stopped.abort() };
  const params = { url: `http://127.0.0.1:${server.addr.port}/video` };
  await using robot = await rig({ actors: { camera: { type: "HAD_Generic_Camera", params } } }, {
    hear: ["camera.image"],
  });
  await until(() => robot.heard["camera.image"].length >= 14);
  const stamps = robot.heard["camera.image"].slice(-8).map(({ stamp }) => stamp);
  const gaps = stamps.slice(1).map((stamp, index) => stamp - stamps[index]).sort((a, b) => a - b);
  assert(gaps[3] > 0.1, `${gaps}`);
});

Deno.test("a device that is not plugged in is degraded, and not a crash", async () => {
  using folder = scratch();
  await using robot = await rig({
    actors: { camera: { type: "HAD_Generic_Camera", params: { device: folder.path("video0"), rate: 15 } } },
  });
  await until(() => robot.status("camera").status === "degraded");
  assert.match(robot.status("camera").reason, /Cannot read the camera .*video0: No such file or directory/);
});
