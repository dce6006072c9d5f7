// @ts-check
// Sorts the reader's findings by what the organiser must do about them.

/**
 * @typedef {object} Findings
 * @property {Api.Problem[]} problems which must be put right
 * @property {Api.Problem[]} doubts signs of a misreading, which must be put right or confirmed
 * @property {Api.Problem[]} guesses which could decide places, and so are put as questions
 * @property {Api.Problem[]} repairs what was repaired
 */

/** A layout cannot leave these open, so it would seem to settle them though nobody had looked. */
const codesOnlyOfGuessing = ["RANKINGS_RUN_DOWN", "SECOND_RANKING", "SCORE_UNCLEAR"];

/** @param {Api.Problem} problem */
const decidesPlaces = ({ severity, code }) => severity === "SEVERITY_GUESS" && code !== "ENCODING_GUESSED";

/** @param {Api.Problem} problem */
export const isAboutSeats = ({ remedies = [] }) => remedies.some(({ setting }) => setting === "defaultCapacity");

/**
 * @param {Api.Import} proposal
 * @returns {Findings}
 */
export function findingsIn({ findings = [] }) {
  return {
    problems: findings.filter(({ severity }) => severity === "SEVERITY_ERROR"),
    doubts: findings.filter(({ severity }) => severity === "SEVERITY_DOUBT"),
    guesses: findings.filter(decidesPlaces),
    repairs: findings.filter(
      (problem) => ["SEVERITY_GUESS", "SEVERITY_WARNING"].includes(problem.severity ?? "") && !decidesPlaces(problem),
    ),
  };
}

/**
 * Returns what the reader says only while it guesses, and so would fall silent about once a guess becomes a layout.
 * @param {Api.Import} proposal
 */
export function findingsOfGuess(proposal) {
  const { problems, guesses } = findingsIn(proposal);
  return {
    doubts: problems.filter(({ code = "" }) => codesOnlyOfGuessing.includes(code)),
    guesses: guesses.filter(({ code }) => code !== "NO_SEATS"), // which it says of a layout too
  };
}
