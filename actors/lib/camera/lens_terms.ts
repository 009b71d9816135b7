/** What the readers of calibration files share. @module */
import type { CameraCalibration } from "../../interfaces/images.ts";
import { Damage } from "../files/damage.ts";
import { parseDecimal } from "../files/decimals.ts";
import { excerpt, notANumber } from "../files/wording.ts";

/** The names that ROS and MRPT have for each model. */
const MODELS = new Map<string, CameraCalibration["model"]>([
  ["none", "plumb_bob"],
  ["plumb_bob", "plumb_bob"],
  ["rational_polynomial", "plumb_bob"],
  ["equidistant", "fisheye"],
  ["fisheye", "fisheye"],
  ["kannala_brandt", "fisheye"],
]);

/** A calibration from the values in a file, if they can be those of a camera. */
export function checkedLens(terms: Omit<CameraCalibration, "model">, modelName = "plumb_bob"): CameraCalibration {
  const { width, height, fx, fy } = terms;
  const name = modelName.toLowerCase() || "plumb_bob";
  const model = MODELS.get(name);
  if (!model) {
    throw new Damage(`its distortion_model is ${excerpt(modelName)}. Choose from: ${[...MODELS.keys()].join(", ")}`);
  }
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
    throw new Damage(`its resolution is ${width} × ${height}`);
  }
  if (!(fx > 0 && fy > 0)) {
    throw new Damage(`its focal lengths are ${fx} and ${fy}, as those of a camera that was never calibrated`);
  }
  const distortion = name === "none" ? [] : terms.distortion;
  const most = model === "fisheye" ? 4 : 8;
  if (distortion.slice(most).some((term) => term !== 0)) {
    throw new Damage(`it has ${distortion.length} terms of distortion, and ${name} takes ${most}`);
  }
  return { ...terms, model, distortion: distortion.slice(0, most) };
}

/** The numbers in a text, which may be in brackets, and have spaces, commas or semicolons between them. */
export function numbersIn(text: string, line: number): number[] {
  return text.split(hasDecimalCommas(text) ? /[\s;[\]]+/ : /[\s,;[\]]+/).filter(Boolean).map((word) => {
    const value = parseDecimal(word);
    if (value === undefined) throw notANumber(word, `on line ${line}`);
    return value;
  });
}

/** A comma between digits parts a list, unless there is no point, and it is the only one or spaces part the rest. */
function hasDecimalCommas(text: string): boolean {
  const isPair = /^\[\s*\d+,\d+\s*\]$/.test(text);
  if (!/\d,\d/.test(text) || /\d\.\d/.test(text) || isPair) return false;
  return text.split(",").length === 2 || /\d +-?\d/.test(text);
}
