import { type Camera, Scene, type SceneObject, type Texture, type Viewport } from "shinar";
import type { Pixels } from "../../../interfaces/images.ts";
import type { ByteSource } from "../../files/byte_source.ts";
import type { Cursor } from "../../files/cursor.ts";
import { checkFinite, Damage } from "../../files/damage.ts";
import { DEGREE } from "../../support/units.ts";
import { type Classes, readObject, readOptional, versions } from "../mrpt/archive.ts";
import { readCalibration, readStoredImage } from "../mrpt/images.ts";
import { at, decimals, hexOf, readDrawable, type Shape } from "./drawable.ts";
import { SOLIDS } from "./read_solids.ts";
import { VERTEX_SETS } from "./read_vertices.ts";

const MAX_DEPTH = 100;

/** The window against which a viewport that is placed in pixels is measured. */
const WINDOW = [800, 600];

/** Reads MRPT's `.3Dscene`. */
export async function readMrptScene(source: ByteSource): Promise<Scene> {
  const { scene, textures } = await source.parse((cursor) => new SceneParser(cursor, source.path));
  for (const load of textures) await load();
  checkFinite(scene.viewports);
  for (const { name } of scene.viewports) scene.objects(name);
  return scene;
}

class SceneParser {
  readonly scene = new Scene();
  /** Each fills in a texture, which takes decoding and perhaps another file. */
  readonly textures: (() => Promise<unknown>)[] = [];
  readonly #drawables: Classes<SceneObject>;
  #depth = 0;

  constructor(private readonly cursor: Cursor, private readonly path: string) {
    const shapes: Classes<Shape> = {
      ...SOLIDS,
      ...VERTEX_SETS,
      CSetOfObjects: versions(0, 0, () => ({ kind: "group", children: this.#objects() })),
      CTexturedPlane: versions(2, 2, () => this.#plane()),
    };
    this.#drawables = Object.fromEntries(
      Object.entries(shapes).map(([name, { oldest, latest, read }]) => [
        name,
        versions(oldest, latest, (_, version) => readDrawable(cursor, () => read(cursor, version))),
      ]),
    );
    readObject(cursor, { Scene: versions(0, 1, (_, version) => this.#scene(version)) });
  }

  #scene(version: number): void {
    const { cursor, scene } = this;
    if (version === 0) return scene.insert(this.#objects());
    scene.followCamera = cursor.bool();
    const classes = { Viewport: versions(0, 10, (_, version) => this.#viewport(version)) };
    const viewports = cursor.list(cursor.u32(), () => readObject(cursor, classes));
    for (const { name } of viewports) scene.createViewport(name);
    for (const { name, ...settings } of viewports) scene.createViewport(name, settings);
  }

  #viewport(version: number): Viewport {
    const { cursor } = this;
    const camera = readObject(cursor, { CCamera: versions(0, 4, readCamera) });
    const cloned = cursor.bool();
    cursor.bool();
    const original = cursor.string();
    const name = cursor.string();
    const transparent = cursor.bool();
    cursor.skip(4);
    const [left, bottom, width, height] = cursor.list(4, (index) => {
      const value = cursor.f64();
      const share = Math.abs(value) > 1 ? value / WINDOW[index % 2] : value;
      return share < 0 ? Math.max(0, 1 + share) : share;
    });
    if (version >= 1 && version < 7) cursor.skip(1);
    const background = hexOf(version >= 1 ? cursor.list(4, () => Math.round(255 * cursor.f32())) : [102, 102, 102]);
    const objects = this.#objects();
    this.#skipExtras(version);
    const area: Viewport["area"] = [left, 1 - bottom - height, width, height];
    return { name, camera, area, objects, ...!transparent && { background }, ...cloned && { cloneOf: original } };
  }

  /** Passes over what a scene has no place for: lights, text on the screen, a backdrop, shadows and clipping. */
  #skipExtras(version: number): void {
    const { cursor } = this;
    if (version >= 2) cursor.skip(1);
    if (version >= 3) cursor.skip([60, 40, 52, 64][Math.min(3, cursor.u8())]);
    cursor.list(version >= 4 ? cursor.u32() : 0, () => {
      cursor.skip(20);
      cursor.string();
      cursor.string();
      cursor.skip(54);
    });
    if (version >= 5 && cursor.bool()) readObject(cursor, this.#drawables);
    if (version >= 6) cursor.string();
    cursor.skip(version >= 10 ? 26 : version >= 9 ? 25 : version >= 8 ? 9 : 0);
  }

  #objects(): SceneObject[] {
    const { cursor } = this;
    if (++this.#depth > MAX_DEPTH) throw new Damage(`its groups are nested more than ${MAX_DEPTH} deep`);
    // A camera may stand among the objects, and draws nothing.
    const classes = { ...this.#drawables, CCamera: versions(0, 4, (_, version) => void readCamera(cursor, version)) };
    const objects = cursor.list(cursor.u32(), () => readObject<SceneObject | undefined>(cursor, classes));
    this.#depth--;
    return objects.filter((object) => object !== undefined);
  }

  #plane(): Shape {
    const { cursor, path } = this;
    const [left, right, bottom, top] = decimals(cursor, 4);
    const version = cursor.u8(), hasAlpha = cursor.bool();
    cursor.skip(version >= 3 ? 2 : 1);
    const colours = readStoredImage(cursor, path);
    const alpha = hasAlpha ? readStoredImage(cursor, path) : undefined;
    const texture = version < 1 || cursor.bool() ? { width: 0, height: 0, pixels: new Uint8Array() } : undefined;
    if (version >= 2) cursor.skip(2);
    if (texture) {
      this.textures.push(async () => Object.assign(texture, textureOf(await colours(), await alpha?.(), top > bottom)));
    }
    const size: [number, number] = [Math.abs(right - left), Math.abs(top - bottom)];
    return { kind: "plane", size, ...texture && { texture }, offset: at((left + right) / 2, (bottom + top) / 2, 0) };
  }
}

function readCamera(cursor: Cursor, version: number): Camera {
  const [x, y, z, distance, azimuth, elevation] = decimals(cursor, 6);
  const orthographic = version >= 1 && !cursor.bool();
  const degrees = version >= 1 ? cursor.f32() : 30;
  if (version >= 2) readOptional(cursor, () => readCalibration(cursor));
  cursor.skip([0, 0, 0, 1, 5][version]);
  return {
    lookAt: [x, y, z],
    distance: Math.max(0.01, distance),
    azimuth: azimuth * DEGREE,
    elevation: elevation * DEGREE,
    orthographic,
    fieldOfView: Math.max(0.01, Math.min(179, degrees)) * DEGREE,
  };
}

/** MRPT draws the first row of an image at the first y of its plane, and keeps alpha in an image of its own. */
function textureOf({ width, height, channels, samples }: Pixels, alpha: Pixels | undefined, flipped: boolean): Texture {
  if (samples instanceof Uint16Array || (alpha && alpha.samples.length !== width * height)) {
    throw new Damage("a texture has 16 bits, or an alpha of another size");
  }
  const depth = alpha ? 4 : channels;
  const pixels = new Uint8Array(depth * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const from = flipped ? (height - 1 - Math.floor(pixel / width)) * width + pixel % width : pixel;
    for (let part = 0; part < depth; part++) {
      pixels[depth * pixel + part] = alpha && part === 3
        ? alpha.samples[from]
        : samples[channels * from + part % channels];
    }
  }
  return { width, height, pixels };
}
