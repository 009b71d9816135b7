import assert from "node:assert/strict";
import { testActor } from "shinar/testing";
import { readRosMap } from "../../actors/lib/formats/ros_map.ts";
import { Cells, SOLID } from "../../actors/lib/grid/cells.ts";
import { readContents } from "../../actors/slam/session/contents.ts";
import MapServer from "../../actors/maps/map_server.ts";
import { ROOT } from "../support/paths.ts";

Deno.test("a fixed map is saved as it is, and as a session that has its floor, its places and its zones", async () => {
  const map = await readRosMap(`${ROOT}/configs/maps/office.yaml`), cells = new Cells(map);
  const anchors = [{ name: "desk", pose: { x: 2, y: 3, theta: 1 } }];
  const points = [{ x: 1, y: 1 }, { x: 2, y: 1 }, { x: 2, y: 2 }];
  await using saver = await testActor(MapServer, { params: { file: `${ROOT}/configs/maps/office.yaml` } });
  await saver.send("anchors", { anchors });
  await saver.send("zones", { zones: [{ name: "stairs", kind: "keep_out", points }] });
  const { folder } = await saver.call.saveMap({});

  assert.deepEqual((await readRosMap(`${folder}/map.yaml`)).cells, map.cells);
  const session = await readContents(`${folder}/map.session`), saved = new Cells(session.grid);
  const valueAt = ({ x, y }) => session.grid.cells[saved.at(x, y)];
  const floor = [...map.cells.keys()].filter((cell) => map.cells[cell] === 0).map((cell) =>
    valueAt(cells.centre(cell))
  );
  assert(floor.filter((value) => value >= 0 && value < SOLID).length > 0.97 * floor.length);
  assert.deepEqual([session.anchors[0].pose, session.zones[0].points], [anchors[0].pose, points]);
});
