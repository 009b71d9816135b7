/** Phrases that the messages about many kinds of file share. @module */
import { Damage } from "./damage.ts";

/** The most characters of a file's own text that a message shows. */
const EXCERPT = 40;

/** The start of a text from a file, in quotes. */
export function excerpt(text: string): string {
  return JSON.stringify(text.slice(0, EXCERPT));
}

/** `where` is such as "on line 3". */
export function notANumber(word: string, where: string): Damage {
  const advice = /\d,\d/.test(word) ? ": decimals need a point, not a comma" : "";
  return new Damage(`${excerpt(word)} ${where} is not a number${advice}`);
}
