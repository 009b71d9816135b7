import { type ActionContext, defineActor, readYaml } from "shinar";
import { PLACES } from "../interfaces/anchors.ts";
import { LOCALIZATION } from "../interfaces/localization.ts";
import { MAP_MEMORY, MAP_SAVING } from "../interfaces/map_memory.ts";
import { LaserScan, Odometry } from "../interfaces/sensors.ts";
import { type SavedSession, type SaveProgress, SLAM } from "../interfaces/slam.ts";
import { ZONES } from "../interfaces/zones.ts";
import { checkOutputs } from "../lib/files/outputs.ts";
import { readMasks } from "../lib/places/masks.ts";
import { sensorKey } from "../lib/sensing/sensor_watch.ts";
import { commonServices, saveAtEnd } from "./common/services.ts";
import { Memory } from "./memory/memory.ts";
import { jobRunner } from "./offload.ts";
import { describeGraph, reportOf, statisticsOf } from "./report.ts";
import { readContents } from "./session/contents.ts";
import { saveMap } from "../lib/session/saved_map.ts";
import { SessionSaver } from "./session/saver.ts";
import { checkProperty, Preset, Settings } from "./settings.ts";
import { Controller } from "./controller.ts";
import { Panel } from "./panel.ts";
import { OUTPUTS, Params, State } from "./ports.ts";
import { fingerprintOf, Safekeeping } from "./safekeeping.ts";

/** Seconds between two updates of what the console shows. */
const PANEL_PERIOD = 0.5;

export default defineActor({
  description: "Builds an occupancy grid from laser scans, closes loops, and finds the robot in a saved session",
  followsRename: true,
  params: Params,
  state: State,
  inputs: { scan: LaserScan, odometry: { type: Odometry, optional: true } },
  outputs: OUTPUTS,
  offers: [SLAM, LOCALIZATION, PLACES, ZONES, MAP_SAVING, MAP_MEMORY],

  async start(context) {
    const { params, state, clock, log, offload } = context;
    const preset = params.preset ? await readYaml(params.preset, Preset) : {};
    const settings = Settings.parse({ ...params, ...preset, ...state.properties });
    if (params.save_session) await checkOutputs([[params.save_session, "a session"]]);
    const run = jobRunner(offload), saver = new SessionSaver(run), safe = new Safekeeping(context, run);
    const memory = new Memory(context, run);
    await (params.remember ? memory.recall() : safe.recover());
    const slam = new Controller(context, settings, run, safe);
    const { publisher } = slam, panel = new Panel(context, slam, run);
    publisher.masks = await readMasks(params.masks);

    const openedWith = JSON.stringify([params.session, params.mode]);
    if (params.remember) {
      state.openedWith = openedWith;
      await publisher.refreshMap();
    } else if (params.autostart && state.openedWith !== openedWith) {
      await slam.open(params.session, params.mode);
      await slam.start();
      state.openedWith = openedWith;
    }
    await kept(undefined);
    panel.refresh();
    clock.every(params.map_period, () => publisher.refreshMap());
    clock.every(PANEL_PERIOD, () => panel.refresh());

    /** For a service that changes what is announced, or what must outlast a crash. */
    async function kept<Result>(change: Result | Promise<Result>): Promise<Result> {
      const result = await change;
      await Promise.all([safe.keep(), slam.announce()]);
      return result;
    }

    async function save(file: string, task?: ActionContext<SaveProgress>): Promise<SavedSession> {
      const { survey } = slam.engine, fingerprint = fingerprintOf(survey), saved = await saver.save(survey, file, task);
      if (state.survey === survey) state.savedAs = fingerprint;
      return saved;
    }

    return {
      inputs: {
        scan: (scan, envelope) => slam.scan(scan, sensorKey(envelope.from, scan.sensor), envelope),
        odometry: (reading) => slam.odometry(reading),
      },
      services: {
        ...commonServices(context, slam, { settings, check: checkProperty }, kept),
        ...memory.services(slam, kept),
        saveMap: () =>
          saveMap(context, async (file) => {
            await save(file);
            // Saving refines the map, and the two must show the same.
            return (await readContents(file, slam.publisher.map?.resolution ?? params.resolution)).grid;
          }),
        getStatistics: () => statisticsOf(slam.engine.survey),
        getReport: () => ({ report: reportOf(slam.engine.survey, settings) }),
        getGraph: () => describeGraph(slam.engine.survey, run),
      },
      actions: { saveSession: ({ file }, task) => clock.hold(save(file, task)) },
      async end() {
        const { survey } = state;
        if (!survey) return;
        await slam.finish();
        await safe.write();
        if (params.remember) await memory.keepVersion();
        log.debug(reportOf(survey, settings));
        await saveAtEnd(context, survey.atlas.keyframes.length, save);
        // Nothing inherits it, and it may be larger than a state can be.
        state.survey = undefined;
      },
      // The journal outlasts `end`, since those who write the map as the run ends come after this actor.
      stop: () => safe.close(!state.survey && !params.remember),
    };
  },
});
