import type { Past } from "./free_space.ts";
import type { Leg } from "./legs.ts";

/** A leg, what earlier scans showed at its place, and if there is a map, whether that has open floor there. */
export type Sighting = Leg & { past: Past; unmapped?: boolean };

/** What the map adds to the log-odds of a leg: one on open floor, and one where the map has something. */
const MAP_ODDS = { unmapped: 5, mapped: -2 };

/** So few echoes say nothing of a shape, and so many say all. With the fewest, open floor alone gives these log-odds. */
const BLURRED = { fewest: 2, enough: 8, odds: 6 };

/** The log-odds that something is a leg, by its looks and by the map. */
export function oddsOf({ odds, echoes, unmapped }: Sighting): number {
  if (!unmapped) return odds + (unmapped === undefined ? 0 : MAP_ODDS.mapped);
  const sharpness = Math.max(0, Math.min(1, (echoes - BLURRED.fewest) / (BLURRED.enough - BLURRED.fewest)));
  return sharpness * (odds + MAP_ODDS.unmapped) + (1 - sharpness) * BLURRED.odds;
}

/** A walker has moved in so many scans and by so many metres, and its better leg has had at least these mean odds. */
const WALK = { moves: 2, travel: 0.6, odds: -2.5 };

/** Less way will do for what has moved in most scans and never stayed. A track that hops along chair legs has not. */
const STEP = { moves: 3, travel: 0.2, odds: -2, share: 0.6 };

/** What has not walked is a person once its looks add up to so much. */
const CONVINCING = 18;

/** Looks fade in so many seconds, and a scan counts in full after so many. */
const FADE = 0.8, FRESH = 0.13;

/** The odds that are no evidence, for one leg and for two. */
const LONE_ODDS = 1.5, PAIR_ODDS = 2;

export function hasMoved({ past, apart }: Sighting): boolean {
  return apart && past === "come";
}

export function mayHaveMoved({ past, apart }: Sighting): boolean {
  return apart && past !== "stayed";
}

/** What the scans have shown of one track. Each `travel` is how far that is from where it began, in metres. */
export class Evidence {
  #scans = 0;
  #moves = 0;
  #stays = 0;
  #staysNow = false;
  #sumOfOdds = 0;
  /** How much it has lately looked like a person's legs: a fading sum of log-odds. */
  #looks = 0;
  #convinced = false;

  /** Takes the track's one or two legs in a scan, `seconds` after the last that had any. */
  add(legs: Sighting[], seconds: number): void {
    const odds = legs.reduce((sum, leg) => sum + oddsOf(leg), legs.length === 2 ? -PAIR_ODDS : -LONE_ODDS);
    const share = this.#scans++ === 0 ? 1 : Math.min(1, seconds / FRESH);
    this.#looks = this.#looks * Math.exp(-seconds / FADE) + share * Math.max(-2, odds);
    this.#convinced ||= this.#looks >= CONVINCING;
    this.#sumOfOdds += Math.max(...legs.map(({ odds }) => odds));
    this.#staysNow = legs.every(({ past }) => past === "stayed");
    if (this.#staysNow) this.#stays++;
    if (legs.some(hasMoved)) this.#moves++;
  }

  /** Furniture may look like legs from one side, so what is a person by looks alone has to keep half of them. */
  get looksRight(): boolean {
    return this.#looks > (this.#convinced && this.#moves < WALK.moves ? CONVINCING / 2 : 0);
  }

  hasWalked(travel: number): boolean {
    return this.#meets(WALK, travel) || this.#steps(travel);
  }

  isOfPerson(travel: number): boolean {
    const walks = this.#meets(WALK, travel) && !this.#staysNow && this.#meanOdds > WALK.odds;
    return walks || this.#steps(travel) || this.#convinced;
  }

  get #meanOdds(): number {
    return this.#sumOfOdds / this.#scans;
  }

  #steps(travel: number): boolean {
    const steady = this.#stays === 0 && this.#moves >= STEP.share * this.#scans;
    return steady && this.#meets(STEP, travel) && this.#meanOdds > STEP.odds;
  }

  #meets(least: { moves: number; travel: number }, travel: number): boolean {
    return this.#moves >= least.moves && travel >= least.travel;
  }
}
