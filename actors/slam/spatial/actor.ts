import { defineActor, readYaml } from "shinar";
import { PLACES } from "../../interfaces/anchors.ts";
import { LOCALIZATION } from "../../interfaces/localization.ts";
import { MAP_SAVING } from "../../interfaces/map_memory.ts";
import { SLAM } from "../../interfaces/slam.ts";
import { ZONES } from "../../interfaces/zones.ts";
import { checkOutputs } from "../../lib/files/outputs.ts";
import { commonServices, saveAtEnd } from "../common/services.ts";
import { saveMap } from "../../lib/session/saved_map.ts";
import { SpatialController } from "./controller.ts";
import { INPUTS, OUTPUTS, Params, State } from "./ports.ts";
import { describeGraph, reportOf, statisticsOf } from "./report.ts";
import { checkSetting, SpatialPreset, SpatialSettings } from "./settings.ts";

export default defineActor({
  description: "Tracks a 3D lidar or a stereo camera with an IMU in six degrees of freedom, maps, and closes loops",
  followsRename: true,
  params: Params,
  state: State,
  inputs: INPUTS,
  outputs: OUTPUTS,
  offers: [SLAM, LOCALIZATION, PLACES, ZONES, MAP_SAVING],

  async start(context) {
    const { params, state, clock } = context;
    const preset = params.preset ? await readYaml(params.preset, SpatialPreset) : {};
    const settings = SpatialSettings.parse({ ...params, ...preset, ...state.properties });
    if (params.save_session) await checkOutputs([[params.save_session, "a session"]]);
    const slam = new SpatialController(context, settings);
    if (!state.survey) await slam.backup.rescue("The last run ended before its map was saved.");
    if (params.autostart && !state.survey) {
      await slam.open(params.session, params.mode);
      await slam.start();
    }
    await slam.announce();
    clock.every(params.map_period, () => {
      if (!state.survey) return;
      // Frames do not wait for the disk.
      slam.backup.update(state.survey);
      return slam.publisher.refreshMap();
    });

    async function announced<Result>(change: Result | Promise<Result>): Promise<Result> {
      const result = await change;
      await slam.announce();
      return result;
    }

    return {
      inputs: {
        cloud: (message) => slam.take({ input: "cloud", message }),
        left: (message) => slam.take({ input: "left", message }),
        right: (message) => slam.take({ input: "right", message }),
        imu: (message) => slam.take({ input: "imu", message }),
        odometry: (message) => slam.take({ input: "odometry", message }),
      },
      services: {
        ...commonServices(context, slam, { settings, check: checkSetting }, announced),
        saveMap: () => saveMap(context, (file) => slam.save(file).then(() => slam.publisher.wholeMap())),
        getStatistics: () => statisticsOf(slam.engine.survey),
        getReport: () => ({ report: reportOf(slam.engine.survey, settings) }),
        getGraph: () => describeGraph(slam.engine.survey),
      },
      actions: { saveSession: ({ file }, task) => clock.hold(slam.save(file, task)) },
      async end() {
        if (!state.survey) return;
        await slam.finish();
        await saveAtEnd(context, state.survey.atlas.keyframes.length, (file) => slam.save(file));
        await slam.backup.discard();
        // Nothing inherits it, and it may be larger than a state can be.
        state.survey = undefined;
      },
    };
  },
});
