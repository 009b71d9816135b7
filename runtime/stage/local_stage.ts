import { z } from "zod";
import { checkDefinition, manifestOf, portsOf, withGroups } from "../actor/manifest.ts";
import { parseParams } from "../actor/params.ts";
import { bundled } from "../bundle/twins.ts";
import { ActorCell } from "../cell/actor_cell.ts";
import type { Briefing, Outlet } from "../cell/contract.ts";
import { type Fault, type FaultKind, faultOf } from "../cell/fault.ts";
import type { Inspector } from "../cell/inspector.ts";
import { LoadedActor } from "../cell/loaded_actor.ts";
import { neverPause } from "../support/keep_heap_small.ts";
import { preview } from "../support/text.ts";
import type { Description, LoadRequest, Stage } from "./stage.ts";

/** Loads and runs an actor's code on this thread. */
export class LocalStage implements Stage {
  readonly remote = false;
  readonly foreign = false;
  /** The latest run. */
  cell: ActorCell | undefined;
  /** Looks for a fault that raised no event. */
  onProbe: (() => void) | undefined;
  #actor: LoadedActor | undefined;

  /** `onEarlyFault` hears of faults before the first run, such as from a timer that the module set as it loaded. */
  constructor(
    private readonly onEarlyFault: (fault: Fault) => void,
    private readonly importModule: (url: string) => Promise<{ default?: unknown }> = (url) => import(url),
  ) {}

  async load({ module, identity, params: given, connects, document }: LoadRequest): Promise<Description> {
    try {
      const written = (await this.importModule(bundled(module).href)).default;
      checkDefinition(written);
      const { params, issues, ...notes } = parseParams(written.params, given);
      const grouped = [written.offers, written.uses].some((groups) => groups instanceof Function);
      if (grouped && issues.length > 0) return { issues };
      const own = withGroups(written, params);
      const actor = connects ? (await import("./switchboard.ts")).withSwitchboard(own) : own;
      const description: Description = {
        description: actor.description?.slice(0, 2000),
        followsRename: actor.followsRename === true,
        urgent: actor.offers?.some((group) => group.urgent) === true,
        issues,
        ...notes,
      };
      if (description.urgent) neverPause();
      if (document && actor.params) {
        const schema = z.toJSONSchema(actor.params, { io: "input", unrepresentable: "any" });
        description.paramsSchema = JSON.parse(JSON.stringify(schema));
      }
      if (issues.length > 0 && [actor.inputs, actor.outputs].some((ports) => ports instanceof Function)) {
        return description;
      }
      const ports = portsOf(actor, params);
      const manifest = manifestOf(actor, ports);
      this.#actor = new LoadedActor(identity, actor, params, ports, manifest);
      return { ...description, manifest };
    } catch (error) {
      return { issues: [], fault: faultOf("load", error) };
    }
  }

  brief({ types, wired }: Briefing): void {
    this.#actor!.wired = wired;
    this.#actor!.decoders.learn(types);
  }

  open(outlet: Outlet): ActorCell {
    return this.cell = new ActorCell(this.#actor!, outlet);
  }

  probe(withState: boolean): Promise<string | undefined> {
    this.onProbe?.();
    return Promise.resolve(withState && this.cell ? preview(this.cell.state) : undefined);
  }

  async inspect(question: keyof Inspector, args: unknown[]): Promise<Uint8Array> {
    const { answer, Inspector } = await import("../cell/inspector.ts");
    return answer(new Inspector(this.#actor!, this.cell!), question, args);
  }

  crash(kind: FaultKind, error: unknown): void {
    if (this.cell) this.cell.crash(kind, error);
    else this.onEarlyFault(faultOf(kind, error));
  }
}
