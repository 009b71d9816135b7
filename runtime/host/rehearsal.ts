import { z } from "zod";
import { message } from "../actor/message.ts";
import { snapshotOf } from "../cell/state.ts";
import { compileEncoder } from "../codec/encoder.ts";
import { createDoorbells } from "../mailbox/doorbell.ts";
import { heading, Kind } from "../mailbox/letter.ts";
import { createRing } from "../mailbox/ring.ts";
import { RingWriter } from "../mailbox/ring_writer.ts";
import { createVitals } from "../mailbox/vitals.ts";
import { ignore } from "../support/turns.ts";
import { LocalStage } from "../stage/local_stage.ts";
import { Runner } from "./runner.ts";

/**
 * Takes a stand-in through a whole life on rings of its own. V8 compiles each function on its first call, and without
 * this those first calls would fall into the pause of a reload, where they are most of it.
 */
export async function rehearse(): Promise<void> {
  const Line = message("shinar/Line", z.object({ n: z.number().default(0) }));
  const heard = Promise.withResolvers<void>();
  const standIn = {
    state: Line.schema,
    inputs: { line: Line },
    outputs: { line: Line },
    start: ({ outputs }: { outputs: { line: { send(line: object): unknown } } }) => ({
      inputs: {
        line(line: object): unknown {
          heard.resolve();
          return outputs.line.send(line);
        },
      },
    }),
  };
  const runner = new Runner(new LocalStage(ignore, () => Promise.resolve({ default: standIn })), Date.now, ignore);
  const params = { values: {}, folder: "", origins: new Map() };
  await runner.load({ module: "about:blank", identity: { name: "", seed: 0, clock: "real" }, params });

  const [input, output] = [1, 2].map((id) => ({ ring: createRing(id, 1, "drop_oldest"), peer: 0 }));
  const encoder = compileEncoder(Line.layout, Line.name);
  new RingWriter(input.ring).offer(heading(Kind.Message), encoder, {}, encoder.measure({}));
  const types = new Map([[0, { from: "", name: Line.name, layout: Line.layout }]]);
  const ports = { inputs: [{ ...input, port: 0 }], outputs: [{ type: 0, lines: [output] }] };
  runner.wire({ seat: 0, types, ...ports, providers: [], callers: [], answers: [] }, false);
  await runner.start({
    commons: { doorbells: createDoorbells(1), vitals: createVitals(1) },
    incarnation: 0,
    inheritance: { snapshot: snapshotOf({}), migrate: true, expendable: false },
    retained: [],
    paused: false,
  });
  await heard.promise;
  await runner.pause();
  await runner.stop();
}
