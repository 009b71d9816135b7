import { defineActor, suggest } from "shinar";
import { Georeference, GpsFix, Imu, Odometry, PoseEstimate, SensorFailure, Trajectory } from "../interfaces/mod.ts";
import { sensorKey, SensorWatch } from "../lib/sensing/sensor_watch.ts";
import { type Fused, Fusion, FusionState, MAX_SOURCES } from "./fusion.ts";
import { opinionOf } from "./opinions.ts";
import { FusionParams } from "./params.ts";

/** The seconds in which every source should have started. A receiver takes longest. */
const START = 60;

export default defineActor({
  description: "Fuses odometries, IMUs and GPS fixes into a smooth odometry and a pose, and learns their errors",
  params: FusionParams,
  state: FusionState,
  inputs: {
    odometry: { type: Odometry, size: 256, optional: true },
    imu: { type: Imu, size: 1024, optional: true },
    fix: { type: GpsFix, optional: true },
    georeference: { type: Georeference, optional: true },
  },
  outputs: {
    odometry: Odometry,
    pose: PoseEstimate,
    georeference: { type: Georeference, retain: true },
    trajectory: Trajectory,
    failure: SensorFailure,
  },

  async start(context) {
    const { params, state, outputs, clock, log, viz, checkpoint } = context;
    const fusion = new Fusion(params, state);
    const hindsight = params.hindsight ? new (await import("./hindsight.ts")).Hindsight(fusion.beliefs) : undefined;
    fusion.onPose = hindsight?.keep.bind(hindsight);
    const problems = () => [fusion.isCrowded ? `It fuses only the first ${MAX_SOURCES} sources.` : undefined];
    const watch = new SensorWatch(context, { problems });
    const told = new Set<string>();
    let map: Georeference | undefined;
    let panel = { size: 0, window: viz.window({ title: "Fusion", widgets: [] }) };

    async function publish({ odometry, pose }: Fused): Promise<void> {
      if (fusion.locator.georeference !== map) {
        map = state.georeference = fusion.locator.georeference!;
        checkpoint();
        log.info(`The map's datum is at latitude ${map.latitude}, longitude ${map.longitude}.`);
        await outputs.georeference.send(map);
      }
      if (odometry) await outputs.odometry.send({ ...odometry, fused: true });
      if (pose) await outputs.pose.send(pose);
    }

    function tellFindings(): void {
      for (const [id, { findings }] of fusion.sources) {
        for (const [topic, finding] of findings) {
          if (!told.has(`${id} ${topic}`)) log.warn(finding);
          told.add(`${id} ${topic}`);
        }
      }
    }

    function tellUnknownSources(): void {
      const keys = [...fusion.sources.values()].map(({ key }) => key);
      for (const key of Object.keys(params.sources).filter((key) => !keys.includes(key) && !told.has(key))) {
        log.warn(`The parameter "sources" names "${key}", but nothing has come from it.${suggest(key, keys)}`);
        told.add(key);
      }
    }

    function show(): void {
      if (panel.size !== fusion.sources.size) {
        panel.window.close();
        const widgets = [...fusion.sources].map(([id, { name }]) => ({ kind: "label" as const, id, label: name }));
        panel = { size: widgets.length, window: viz.window({ title: "Fusion", widgets }) };
      }
      for (const [id, source] of fusion.sources) panel.window.update(id, { value: opinionOf(source, fusion) });
    }

    checkpoint();
    clock.after(START, tellUnknownSources);
    clock.every(1, () => {
      tellFindings();
      show();
      checkpoint();
    });
    return {
      inputs: {
        odometry(reading, { from }) {
          watch.heard(from);
          return publish(fusion.hearOdometry(reading, from));
        },
        imu(sample, { from }) {
          watch.heard(sensorKey(from, sample.sensor));
          fusion.hearImu(sample, from);
        },
        fix(fix, { from }) {
          watch.heard(sensorKey(from, fix.sensor));
          return publish(fusion.hearFix(fix, from));
        },
        georeference(georeference) {
          fusion.locator.setMap(georeference);
          return publish({});
        },
      },
      async end() {
        const path = hindsight?.path();
        if (path) await outputs.trajectory.send(path);
        if (hindsight?.isFull && map) log.warn("The run is too long to smooth, so each pose knows only earlier fixes.");
        tellFindings();
        tellUnknownSources();
        for (const source of fusion.sources.values()) log.info(`${source.name}: ${opinionOf(source, fusion)}.`);
      },
    };
  },
});
