import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileProblem, InputError, type ServiceHandlers } from "shinar";
import type { MAP_MEMORY } from "../../interfaces/map_memory.ts";
import { type Atlas, emptyAtlas, poseOf } from "../../lib/session/atlas.ts";
import type { Controller } from "../controller.ts";
import { decodeJournal } from "../journal/format.ts";
import type { RunJob } from "../offload.ts";
import { openSurvey } from "../opening.ts";
import type { SlamContext } from "../ports.ts";
import { fingerprintOf } from "../safekeeping.ts";
import { addPlace, placeAt } from "../scan_path.ts";
import { beginSurvey, placedAtlas, type Survey } from "../survey.ts";
import { Archive, setAside } from "./archive.ts";

/** Seconds between two looks at whether the map has come to rest in a state that no version has. */
const PERIOD = 30;

/** What `GraphSLAM` has of its map besides the one in use: the last run's, and the earlier versions. */
export class Memory {
  readonly #archive: Archive;
  #archived = "";

  constructor(private readonly context: SlamContext, private readonly run: RunJob) {
    this.#archive = new Archive(join(context.stateDir, "maps"), context.log);
  }

  /** Goes on from the last run, or else from the version before that, the config's session, or nothing. */
  async recall(): Promise<void> {
    const { params, state, clock, name } = this.context;
    if (!params.journal || (params.mode && params.mode !== "slam" && params.mode !== "multi_session")) {
      throw new InputError(
        `Cannot remember ${params.journal ? `in the mode ${params.mode}` : `without ${name}.journal`}.`,
      );
    }
    state.survey ??= this.#fromJournal() ?? await this.#fromArchive() ?? await openSurvey(params.session, params.mode);
    state.running = params.autostart;
    await this.keepVersion();
    let seen = "";
    clock.every(PERIOD, () => {
      const isAtRest = seen === (seen = state.survey ? fingerprintOf(state.survey) : "");
      if (isAtRest && seen !== this.#archived) void clock.hold(this.keepVersion());
    });
  }

  /** It never fails: a full disk is no reason to stop. */
  keepVersion(): Promise<void> {
    return this.#store().catch((error) => this.context.log.warn(`Cannot keep a version of the map. ${error.message}`));
  }

  /** `kept` puts a change on the disk. */
  services(
    slam: Controller,
    kept: (change: unknown) => Promise<unknown>,
  ): ServiceHandlers<typeof MAP_MEMORY.methods> {
    const replace = async (atlas: Atlas): Promise<void> => {
      await this.#store({ keep: true });
      await slam.adopt(beginSurvey(atlas.keyframes.length > 0 ? "multi_session" : "slam", atlas));
      await kept(slam.start());
    };
    return {
      listMaps: async () => ({ maps: await this.#archive.list() }),
      restoreMap: async ({ version }) => replace(await this.#archive.read(version)),
      newMap: () => replace(emptyAtlas()),
    };
  }

  async #store(options?: { keep: boolean }): Promise<void> {
    const { survey } = this.context.state, atlas = survey && placedAtlas(survey);
    if (!atlas?.keyframes.length) return;
    this.#archived = fingerprintOf(survey!);
    await this.#archive.add(await this.run("encodeSession", atlas), options);
  }

  #fromJournal(): Survey | undefined {
    const { stateDir, log } = this.context, path = join(stateDir, "journal");
    if (!existsSync(path)) return undefined;
    try {
      const found = decodeJournal(Deno.readFileSync(path));
      if (!found || found.isDamaged) throw new Error("it is damaged");
      const { survey: last } = found, atlas = placedAtlas(last);
      const survey = { ...beginSurvey("slam", atlas), searched: Math.min(last.searched, atlas.nodes.length) };
      if (last.path.length > 0 && atlas.keyframes.length > 0) {
        const place = placeAt(last.path, last.path.length - 1);
        addPlace(survey.path, { stamp: place.stamp, keyframe: -1, offset: poseOf(last.atlas, place) });
      }
      return survey;
    } catch (error) {
      log.error(`Cannot use the remembered map: ${fileProblem(error)}. It is set aside as ${setAside(path)}`);
    }
  }

  async #fromArchive(): Promise<Survey | undefined> {
    const found = await this.#archive.newest();
    if (found) this.context.log.warn(`Going on from version ${found.version} of the map.`);
    return found && beginSurvey("slam", found.atlas);
  }
}
