// @ts-check
// Sorts the reader's messages by what the organiser must do about them.
import { withoutQuotations } from "./advice.js";

/**
 * @typedef {object} Findings
 * @property {string[]} problems which must be put right
 * @property {string[]} doubts signs of a misreading, which must be put right or confirmed
 * @property {string[]} repairs what was repaired or guessed
 */

/**
 * @param {RegExp} pattern
 * @returns {(message: string) => boolean}
 */
const says = (pattern) => (message) => pattern.test(withoutQuotations(message));

const isDoubt = says(/keep(ing)? the layout in matchd\.yaml|; check that this is meant$/);
const isAboutAGuess = says(/--[a-z]|matchd\.yaml/);
/** These leave something undecided in the layout, or are found again when it is followed. */
const isRaisedAgain = says(
  /--(ignore|matrix|default-capacity|capacity-column|doctors|encoding)|laterRowCounts|`levels`|`role|is the only table|that R makes up/,
);

export const isAboutSeats = says(/--default-capacity|`defaultCapacity`/);

/**
 * @param {Api.Import} proposal
 * @returns {Findings}
 */
export function findingsIn({ problems = [], warnings = [] }) {
  const others = warnings.slice(0, warnings.length - problems.length);
  return {
    problems: problems.filter((message) => !isDoubt(message)),
    doubts: warnings.filter(isDoubt),
    repairs: others.filter((message) => !isDoubt(message)),
  };
}

/**
 * Returns what the reader says only while it guesses, and so would fall silent about once a guess becomes a layout.
 * @param {Api.Import} proposal
 */
export function findingsOfGuess(proposal) {
  const { problems, repairs } = findingsIn(proposal);
  return {
    doubts: problems.filter((message) => isAboutAGuess(message) && !isRaisedAgain(message)),
    guesses: repairs.filter(isAboutAGuess),
  };
}
