// @ts-check
// A guess that could decide who goes where is put to the organiser, who must answer before the run.
import { card, option, row, smallButton } from "../../shared/controls.js";
import { hint, make } from "../../shared/dom.js";
import { inWords } from "../advice.js";
import { keyOf } from "./places.js";

/** @typedef {import("./work.js").Work} Work */
/** @typedef {{table: Api.TablePreview, column: Api.ColumnPreview}} Candidate */

/**
 * Returns every column with its table.
 * @param {Work} work
 * @returns {Candidate[]}
 */
function allColumns({ reading }) {
  return reading.tables.flatMap((table) => (table.columns ?? []).map((column) => ({ table, column })));
}

/**
 * Returns the column that a problem is at, if it is at one.
 * @param {Work} work
 * @param {Api.Problem} problem
 */
function columnOf(work, { table: place }) {
  return place && allColumns(work).find(({ table, column }) => keyOf(table) === keyOf(place) && column.position === place.column);
}

/**
 * Returns the columns by which every hospital might order its applicants, if that is how they choose.
 * @param {Work} work
 */
function scoreCandidates(work) {
  const ofDoctors = allColumns(work).filter(({ table }) => {
    const { role, hospital } = work.reading.entryOf(table) ?? {};
    return !hospital && (role === "ROLE_DOCTORS" || role === "ROLE_DOCTOR_DETAILS");
  });
  const isNumbers = (/** @type {string[]} */ cells = []) => cells.some(Boolean) && cells.every((cell) => /^-?[\d.,]*$/.test(cell.trim()));
  const spare = ofDoctors.filter(({ column }) => column.name && (!column.use || column.use === "ignore") && isNumbers(column.cells));
  const scores = ofDoctors.filter(({ column }) => column.use === "score");
  const isOpen = work.findings.problems.some(mayBeOfScore) || work.reading.settled.has(byLottery);
  const mostSpare = 5;
  return scores.length > 0 || isOpen ? ofDoctors.filter((one) => scores.includes(one) || spare.slice(0, mostSpare).includes(one)) : [];
}

/** What is settled when the organiser says that no score counts, so that the question stays in sight. */
const byLottery = "no score";

/** @param {Api.Problem} problem */
const mayBeOfScore = ({ code, remedies = [] }) => code === "SCORE_UNCLEAR" || remedies.some(({ use }) => use === "score");

/**
 * @param {Work} work
 * @param {Api.Problem} guess
 */
const isOfScore = (work, guess) => guess.code === "USE_GUESSED" && columnOf(work, guess)?.column.use === "score";

/**
 * @param {Work} work
 * @param {Candidate[]} candidates
 */
function drawScoreQuestion(work, candidates) {
  const { reading, terms } = work;
  const isOpen =
    work.findings.problems.some(mayBeOfScore) || work.findings.guesses.some((g) => isOfScore(work, g) && !reading.settled.has(g.text));
  /**
   * @param {Candidate} [chosen]
   * @param {Api.TableLayout["scoreOrder"]} [scoreOrder]
   */
  const answer = (chosen, scoreOrder) =>
    work.correct(() => {
      for (const { table, column } of candidates) reading.setUse(table, column, column === chosen?.column ? "score" : "ignore");
      if (chosen) reading.change(chosen.table, { scoreOrder });
      else reading.settled.add(byLottery);
      reading.earlier.doubts = reading.earlier.doubts.filter(({ code }) => code !== "SCORE_UNCLEAR");
    });

  const radio = { type: "radio", name: "who-goes-first" };
  const byScore = candidates.flatMap((candidate, i) =>
    /** @type {const} */ (["ORDER_SCORES", "ORDER_RANKS"]).map((order) => {
      const { table, column } = candidate;
      const checked = !isOpen && column.use === "score" && reading.entryOf(table)?.scoreOrder === order;
      const label = `Those with the ${order === "ORDER_SCORES" ? "highest" : "lowest"} “${column.header || column.name}”`;
      return option({ ...radio, id: `first-${i}-${order}`, checked, onchange: () => answer(candidate, order) }, label);
    }),
  );
  const checked = !isOpen && candidates.every(({ column }) => column.use !== "score");
  return make(
    "fieldset",
    {},
    make("legend", {}, `When too many ${terms.doctors} want one ${terms.hospital}, who gets in?`),
    ...byScore,
    option(
      { ...radio, id: "first-none", checked, onchange: () => answer() },
      "None of these counts",
      "Any rankings and priorities decide, and then a lottery.",
    ),
  );
}

/**
 * @param {Work} work
 * @param {Api.Problem} guess
 * @param {number} number
 */
function drawQuestion(work, guess, number) {
  const { reading, correct, reveal } = work;
  const at = columnOf(work, guess);
  const checked = reading.settled.has(guess.text);
  const onchange = () => {
    if (!reading.settled.delete(guess.text)) reading.settled.add(guess.text);
    work.redraw();
  };
  const isOfOrder = guess.remedies?.some(({ setting }) => setting === "order");
  const { table: place } = guess;
  return make(
    "fieldset",
    {},
    make("legend", {}, `${inWords({ ...guess, remedies: [] }, work.terms)} Is that right?`),
    row(
      option({ id: `answer-${number}`, type: "checkbox", checked, onchange }, "Yes, that is right"),
      at && isOfOrder && smallButton("No, higher is better", () => correct(() => reading.change(at.table, { order: "ORDER_SCORES" }))),
      at &&
        guess.code === "USE_GUESSED" &&
        smallButton("No, do not use that column", () => correct(() => reading.setUse(at.table, at.column, "ignore"))),
      place?.file ? smallButton("No, show me where to correct it", () => reveal(place)) : hint("If not, see the rules below the tables."),
    ),
  );
}

/** @param {Work} work */
export function drawQuestions(work) {
  const { reading, findings } = work;
  const candidates = scoreCandidates(work);
  // One that the organiser has corrected is no longer so. One that they have confirmed stays until then, in case they think again.
  const isCurrent = (/** @type {Api.Problem} */ guess) => !reading.settled.has(guess.text) || !reading.earlier.guesses.includes(guess);
  const guesses = findings.guesses.filter((guess) => isCurrent(guess) && !isOfScore(work, guess));
  if (candidates.length + guesses.length === 0) return undefined;
  const questions = card(
    "Questions that decide places",
    candidates.length > 0 && drawScoreQuestion(work, candidates),
    ...guesses.map((guess, number) => drawQuestion(work, guess, number)),
  );
  questions.id = "questions";
  questions.classList.toggle("doubt", hasOpenQuestions(work));
  return questions;
}

/** @param {Work} work */
export function hasOpenQuestions({ findings, reading }) {
  return findings.guesses.some(({ text }) => !reading.settled.has(text));
}
