import type { z } from "zod";
import { disagreement } from "../codec/agreement.ts";
import { compileDecoder, type Decoder } from "../codec/decoder.ts";
import type { Layout } from "../codec/layout.ts";
import type { Letter, WireType } from "../mailbox/letter.ts";
import { expectBlock } from "../support/allocator.ts";
import { issuesOf } from "../support/schema.ts";

/** Decodes letters of any known type as whatever their reader expects, and compiles each pairing once. */
export class Decoders {
  readonly #types = new Map<number, WireType & { decoders: Map<Layout, Decoder> }>();

  learn(types: Map<number, WireType>): void {
    for (const [id, type] of types) if (!this.#types.has(id)) this.#types.set(id, { ...type, decoders: new Map() });
  }

  typeOf(letter: Letter): WireType {
    return this.#types.get(letter.type)!;
  }

  /** Throws if the letter is not a `wanted`. A foreign one must also pass the refinements of `schema`. */
  decode(letter: Letter, wanted: Layout, schema?: z.ZodType): unknown {
    const { layout, decoders } = this.#types.get(letter.type)!;
    let decoder = decoders.get(wanted);
    if (!decoder) {
      // A letter can outlive a reload that changed what its reader wants.
      const problem = disagreement(layout, wanted);
      if (problem) throw new TypeError(`It no longer fits: ${problem}.`);
      decoders.set(wanted, decoder = compileDecoder(layout, wanted));
    }
    expectBlock(letter.end - letter.start);
    const value = decoder(letter);
    if (letter.foreign && schema && !schema.safeParse(value).success) {
      throw new TypeError(issuesOf(schema.safeParse(value, { reportInput: true }).error, "field")[0]?.message);
    }
    return value;
  }

  /** Shows what can be made of a letter that its reader refused. */
  salvage(letter: Letter): unknown {
    try {
      return this.decode(letter, this.typeOf(letter).layout);
    } catch {
      return `${letter.end - letter.start} malformed bytes`;
    }
  }
}
