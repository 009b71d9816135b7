import type { Point } from "../interfaces/geometry.ts";
import type { LaserScan } from "../interfaces/sensors.ts";
import { findClusters } from "./clusters.ts";
import { evaluate, featuresOf } from "./leg_classifier.ts";
import network from "./leg_network.json" with { type: "json" };

/** Something of a leg's size, in the robot's frame. */
export interface Leg extends Point {
  /** The log-odds that it is a leg, by how it looks in this one scan. */
  odds: number;
  /** How many echoes that is judged by. */
  echoes: number;
  /** Whether it is clear of all that is too wide for a leg. A scrap of a wall or a shelf is not. */
  apart: boolean;
}

/** In metres. */
const ROOM = 0.3;

/** Finds what may be legs between two ranges, and the echoes of all that is too wide. */
export function findLegs(scan: LaserScan, minRange: number, maxRange: number): { legs: Leg[]; walls: Point[] } {
  const { clusters, walls } = findClusters(scan, minRange, maxRange);
  const legs = clusters.map((cluster) => {
    const { x, y, toWall } = cluster;
    return {
      x,
      y,
      odds: evaluate(network, featuresOf(cluster)).odds,
      echoes: cluster.echoes.length,
      apart: toWall > ROOM,
    };
  });
  return { legs, walls };
}
