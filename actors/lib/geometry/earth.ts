import type { Point } from "../../interfaces/geometry.ts";
import type { Georeference } from "../../interfaces/layered_map.ts";
import { DEGREE } from "../support/units.ts";
import { composeRigid, IDENTITY, invertRigid, rigidFromAngles } from "./rigid.ts";

/** The radius of WGS 84 at the equator, in metres, and the square of its eccentricity. */
const RADIUS = 6378137, ECCENTRICITY_SQUARED = 6.69437999014e-3;

/** In degrees on WGS 84. */
export interface Place {
  latitude: number;
  longitude: number;
}

/** Where a place is on a map. It is taken to be as high as the map's datum, since a receiver's height is poor. */
export function placeOnMap({ latitude, longitude }: Place, datum: Georeference): Point {
  const from = meridianPoint(datum.latitude, datum.altitude), to = meridianPoint(latitude, datum.altitude);
  const eastwards = (longitude - datum.longitude) * DEGREE;
  const outwards = to.x * Math.cos(eastwards) - from.x, upwards = to.y - from.y;
  const east = to.x * Math.sin(eastwards);
  const north = upwards * Math.cos(datum.latitude * DEGREE) - outwards * Math.sin(datum.latitude * DEGREE);
  // The plane bends each distance down to its sine, which would bring the far side of the Earth near.
  const stretch = Math.hypot(east, outwards, upwards) / Math.hypot(east, north) || 1;
  const inEnu = { ...IDENTITY, x: east * stretch, y: north * stretch, z: datum.mapInEnu.z };
  const { x, y } = composeRigid(invertRigid(rigidFromAngles(datum.mapInEnu)), inEnu);
  return { x, y };
}

/** The distances from the Earth's axis and from the plane of the equator. */
function meridianPoint(latitude: number, altitude: number): Point {
  const sin = Math.sin(latitude * DEGREE), normal = RADIUS / Math.sqrt(1 - ECCENTRICITY_SQUARED * sin * sin);
  return {
    x: (normal + altitude) * Math.cos(latitude * DEGREE),
    y: (normal * (1 - ECCENTRICITY_SQUARED) + altitude) * sin,
  };
}
