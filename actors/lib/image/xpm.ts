import cssColors from "color-name";
import { detectEncoding } from "shinar";
import { Damage } from "../files/damage.ts";
import { excerpt } from "../files/wording.ts";
import { checkSize, type Raster } from "./raster.ts";

/** X11's names are those of CSS, but for these. */
const NAMED = new Map<string, readonly number[]>(Object.entries({
  ...cssColors,
  none: [0, 0, 0, 0],
  gray: [190, 190, 190],
  grey: [190, 190, 190],
  green: [0, 255, 0],
  maroon: [176, 48, 96],
  purple: [160, 32, 240],
}));

/** Decodes an X pixmap, which is C source: an array of strings. */
export function decodeXpm(bytes: Uint8Array): Raster {
  const tokens = new TextDecoder(detectEncoding(bytes)).decode(bytes).match(/\/\*[^]*?(?:\*\/|$)|"[^"\n]*"/g) ?? [];
  return decodeXpmStrings(tokens.filter((token) => token.startsWith('"')).map((token) => token.slice(1, -1)));
}

export function decodeXpmStrings(strings: readonly string[]): Raster {
  const [width, height, colors, letters] = (strings[0] ?? "").match(/\d+/g)?.map(Number) ?? [];
  if (!(colors > 0 && letters > 0)) throw new Damage("its first string is not its width, height, colours and letters");
  checkSize(width, height);
  if (strings.length < 1 + colors + height) throw new Damage("it is cut off");
  const palette = new Map(
    strings.slice(1, 1 + colors).map((line) => [line.slice(0, letters), colorOf(line.slice(letters))]),
  );
  const channels = palette.values().some(({ length }) => length === 4) ? 4 : 3;
  const samples = new Uint8Array(channels * width * height);
  strings.slice(1 + colors, 1 + colors + height).forEach((line, row) => {
    if (line.length !== width * letters) {
      throw new Damage(`its row ${row + 1} has ${line.length} letters, and not ${width * letters}`);
    }
    for (let column = 0, at = channels * width * row; column < width; column++) {
      const key = line.slice(column * letters, (column + 1) * letters);
      const color = palette.get(key);
      if (!color) throw new Damage(`its row ${row + 1} has ${excerpt(key)}, which is none of its colours`);
      for (let channel = 0; channel < channels; channel++) samples[at++] = color[channel] ?? 255;
    }
  });
  return { width, height, channels, maxValue: 255, samples };
}

/** A colour is given for some kinds of screen, each after its key: `c` is colour, `g` and `g4` grey, and `m` mono. */
function colorOf(definition: string): readonly number[] {
  const parts = definition.toLowerCase().split(/(?<=^|\s)(c|g|g4|m|s)(?=\s)/);
  const key = ["c", "g", "g4", "m"].find((key) => parts.includes(key));
  const name = key ? parts[parts.indexOf(key) + 1].replace(/\s/g, "") : "";
  if (/^#([\da-f]{3}){1,4}$/.test(name)) {
    const digits = (name.length - 1) / 3;
    return [0, 1, 2].map((nth) =>
      Math.round(255 * parseInt(name.slice(1 + nth * digits).slice(0, digits), 16) / (16 ** digits - 1))
    );
  }
  const color = /^gr[ae]y(\d\d?|100)$/.test(name)
    ? Array(3).fill(Math.round(2.55 * Number(name.slice(4))))
    : NAMED.get(name);
  if (!color) throw new Damage(`its colour ${excerpt(definition.trim())} is unknown`);
  return color;
}
