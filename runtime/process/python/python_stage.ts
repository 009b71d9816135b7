import { fileURLToPath } from "node:url";
import type { Fault } from "../../cell/fault.ts";
import type { Inspector } from "../../cell/inspector.ts";
import { abridge, pack, unpack } from "../../codec/pack.ts";
import { LocalStage } from "../../stage/local_stage.ts";
import type { Description, LoadRequest } from "../../stage/stage.ts";
import { messageOf } from "../../support/errors.ts";
import { ignore } from "../../support/turns.ts";
import { RemoteStage } from "../remote_stage.ts";
import type { Trays } from "../trays.ts";
import { type Declaration, definitionOf } from "./definition.ts";
import type { PythonViz } from "./python_viz.ts";

/**
 * The parent's end of the socket to a Python actor. Python has no zod, so a definition stands in for the class on this
 * side: it checks the parameters, gives the manifest, and answers a console's questions on schemas.
 */
export class PythonStage extends RemoteStage {
  #standIn!: LocalStage;

  constructor(socket: Deno.Conn, trays: Trays, onFault: (fault: Fault) => void) {
    super(socket, trays, onFault, { encode: pack, decode: unpack });
  }

  override async load(request: LoadRequest): Promise<Description> {
    const file = fileURLToPath(request.module), { identity } = request;
    const failed = async (fault: Fault): Promise<Description> => ({ issues: [], fault: await located(fault, file) });
    const declared = await this.#ask<Declaration>("declare", file, identity);
    if (declared.fault) return failed(declared.fault);

    this.#standIn = new LocalStage(ignore, async () => ({ default: await definitionOf(declared.value) }));
    const description = await this.#standIn.load({ ...request, connects: false });
    if (description.fault) return failed({ ...description.fault, stack: [] });
    if (description.issues.length > 0) return description;

    const { value: params } = Object(unpack(await this.#standIn.inspect("params", [])));
    const { fault } = await this.#ask("configure", identity, params, description.manifest);
    return fault ? failed(fault) : this.adopt(description);
  }

  override async inspect(question: keyof Inspector, args: unknown[]): Promise<Uint8Array> {
    switch (question) {
      case "params":
      case "schemas":
      case "prepare":
        return this.#standIn.inspect(question, args);
      case "state": {
        const answer = await this.#ask("state");
        return pack(args[0] ? abridge(answer, 20, 20) : answer);
      }
      case "footprint":
        return pack({ error: "Python has no heap of JavaScript's." });
      default:
        return await this.#askPicture(question, args).then(
          (value) => ({ value }),
          (error) => ({ error: messageOf(error) }),
        ).then(pack);
    }
  }

  async #askPicture(question: keyof PythonViz & keyof Inspector, args: unknown[]): Promise<unknown> {
    const viz = new (await import("./python_viz.ts")).PythonViz(async <Value>(question: string, ...args: unknown[]) => {
      const { value, fault } = await this.#ask<Value>(question, ...args);
      if (fault) throw new Error(fault.reason);
      return value;
    });
    return Reflect.apply(viz[question], viz, args);
  }

  async #ask<Value>(question: string, ...args: unknown[]): Promise<{ value: Value; fault?: Fault }> {
    return Object(unpack(await super.inspect(question as keyof Inspector, args)));
  }
}

/** A mistake in a declaration has no stack, so it is put at the first line that has the word which it quotes. */
async function located(fault: Fault, file: string): Promise<Fault> {
  if (fault.stack.length > 0) return fault;
  const [, word] = /"([^"]+)"/.exec(fault.reason) ?? [];
  const lines = (await Deno.readTextFile(file).catch(() => "")).split("\n");
  const index = [`"${word}"`, `'${word}'`, word ?? "class "]
    .map((text) => lines.findIndex((line) => line.includes(text))).find((index) => index >= 0);
  return index === undefined
    ? fault
    : { ...fault, stack: [`${file}:${index + 1}: ${lines[index].trim().slice(0, 200)}`] };
}
