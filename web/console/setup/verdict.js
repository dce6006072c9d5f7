// @ts-check
// Says whether the tables can be read, and offers the way to put each problem right.
import { option, tonedCard } from "../../shared/controls.js";
import { hint, make } from "../../shared/dom.js";
import { countOf } from "../../shared/text.js";
import { inWords } from "../advice.js";
import { allUses, uses } from "../uses.js";
import { forgetMissing } from "./entries.js";
import { isAboutSeats } from "./findings.js";
import { keyOf } from "./places.js";
import { hasOpenQuestions } from "./questions.js";
import { drawDefaultSeats } from "./settings.js";

/** @typedef {import("./work.js").Work} Work */

/**
 * Returns the corrections that can be made for a problem at one press, each with what its button says.
 * @param {Work} work
 * @param {Api.Problem} problem
 * @returns {[string, () => void][]}
 */
function quickCorrections({ reading }, { code, field = "", table: place = {}, remedies = [] }) {
  const tables = reading.tables.filter((table) => keyOf(table) === keyOf(place));
  const entryNumber = /^layout\.tables\[(\d+)\]/.exec(field)?.[1];
  if (code === "NO_SUCH_TABLE" && entryNumber) {
    return [["Go on without that table", () => reading.dropEntries((_, index) => index === Number(entryNumber))]];
  }
  if (code === "NO_SUCH_COLUMN" && !remedies.some(({ setting }) => setting) && tables.length > 0) {
    return [
      ["Go on without it", () => tables.forEach((table) => forgetMissing(reading.entryToChange(table), table, reading.rowsOf(table)))],
    ];
  }
  return remedies.flatMap((remedy) => {
    const use = allUses.find((other) => other === remedy.use);
    const column = remedy.column ? tables[0]?.columns?.find(({ name }) => name === remedy.column) : undefined;
    if (!use || !column || use === "score" || tables.length > 1) return [];
    const label = `${column.header || column.name}: ${uses[use][0].toLowerCase()}`;
    return [/** @type {[string, () => void]} */ ([label, () => reading.setUse(tables[0], column, use)])];
  });
}

/**
 * @param {Work} work
 * @param {Api.Problem[]} problems
 */
function drawProblems(work, problems) {
  /**
   * @param {string} text
   * @param {() => void} onclick
   */
  const link = (text, onclick) => [" ", make("button", { className: "link", onclick }, text)];
  const items = problems.map((problem) => {
    const { table: place } = problem;
    const corrections = quickCorrections(work, problem).flatMap(([text, correction]) => link(text, () => work.correct(correction)));
    const isInSight = place && (place.row || place.column);
    return make("li", {}, inWords(problem, work.terms), ...(isInSight ? link("Show me", () => work.reveal(place)) : []), ...corrections);
  });
  return make("ul", {}, ...items);
}

/**
 * Says where some problems can be put right, since a cell cannot be changed on the screen.
 * @param {Api.Problem[]} problems
 */
function whereToCorrect(problems) {
  const isInCell = (/** @type {Api.Problem} */ { table, remedies = [] }) =>
    Boolean(table?.row) && remedies.every(({ kind }) => kind === "KIND_RESPELL");
  const inFile = "A cell can be changed only in your file: save that, and drop it in again. To leave a row out, untick it below.";
  return hint(!problems.every(isInCell) && "How the tables are read can be corrected below. ", problems.some(isInCell) && inFile);
}

/** @param {Work} work */
export const areDoubtsConfirmed = ({ findings, reading }) => findings.doubts.every(({ text }) => reading.settled.has(text));

/** @param {Work} work */
export const asksForSeats = ({ findings, reading }) => reading.defaultCapacity !== undefined || findings.problems.some(isAboutSeats);

/** @param {Work} work */
function drawConfirmation(work) {
  const checked = areDoubtsConfirmed(work);
  const onchange = () => {
    for (const { text } of work.findings.doubts) work.reading.settled[checked ? "delete" : "add"](text);
    work.redraw();
  };
  const box = { id: "confirm", type: "checkbox", checked, onchange };
  return option(box, "I have checked, and the reading below is what I mean", "Otherwise correct it there, or in your file.");
}

/**
 * @param {Work} work
 * @param {import("../../shared/dom.js").Child} retry
 */
export function drawVerdict(work, retry) {
  const { reading } = work;
  const { problems, doubts, repairs } = work.findings;
  const undo = () => {
    document.getElementById("choose")?.focus({ preventScroll: true });
    work.correct(() => reading.forgetCorrections());
  };
  const repaired = make("summary", {}, `${countOf(repairs.length, "thing was", "things were")} repaired or passed over`);
  const details = [
    retry,
    asksForSeats(work) && drawDefaultSeats(work),
    repairs.length > 0 && make("details", { open: repairs.length <= 8 }, repaired, drawProblems(work, repairs)),
    reading.isCorrected && make("p", {}, make("button", { className: "link", id: "undo", onclick: undo }, "Undo my corrections")),
  ];

  if (problems.length > 0) {
    const title = `${countOf(problems.length, "thing")} to put right`;
    return tonedCard("bad", title, drawProblems(work, problems), !retry && whereToCorrect(problems), ...details);
  }
  if (doubts.length > 0)
    return tonedCard("bad", "The tables may be misread", drawProblems(work, doubts), drawConfirmation(work), ...details);
  const advice = hint("Look over each column’s use. The result is only as right as this reading.");
  return tonedCard(repairs.length > 0 || hasOpenQuestions(work) ? "doubt" : "good", "The tables can be read", advice, ...details);
}
