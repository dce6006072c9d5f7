// @ts-check
// The head of a result: its verdict with any warnings, and its totals.
import { bullets, labelledLine, tonedCard } from "../../shared/controls.js";
import { hint, make } from "../../shared/dom.js";
import { formatNumber, formatShare } from "../../shared/text.js";
import { inWords } from "../advice.js";
import { objectives } from "../options.js";
import { standingOf } from "../state.js";

/** @typedef {import("../market.js").Market} Market */

/**
 * @param {Api.Match} match
 * @param {Api.Terms} terms
 */
function meaningOf({ stability }, { doctors, hospital, hospitals }) {
  switch (stability?.verdict) {
    case "VERDICT_STABLE":
      return `Proved: no ${hospital} can do better with ${doctors} who would rather be there.`;
    case "VERDICT_STABLE_IF_SUBSTITUTABLE":
      return `Proved, provided that the unproved ${hospitals} would never take back a rejection because more had applied.`;
    case "VERDICT_UNSTABLE":
      return `Some ${hospital} or couple can do better with those who would have it, or a rule is broken. Do not publish this as stable.`;
    default:
      return `No fault was found, but the unproved ${hospitals} could not be audited.`;
  }
}

/**
 * @param {Api.Match} match
 * @param {Market} market
 */
function faultsOf({ stability = {} }, market) {
  const { blocks = [], coupleBlocks = [], overCaps = [], unwilling = [] } = stability;
  const names = (/** @type {string[]} */ ids = []) => ids.map((id) => market.doctorName(id)).join(", ") || "nobody";
  const places = (/** @type {string[]} */ ids = []) => ids.map((id) => market.hospitalName(id) || "nowhere").join(" and ");
  return [
    ...blocks.map((block) => `${market.hospitalName(block.hospital)} ${block.brokenRule || `would rather have ${names(block.doctors)}`}.`),
    ...coupleBlocks.map((block) => `The couple ${names(block.doctors)} would rather go to ${places(block.hospitals)}, and would be taken.`),
    ...overCaps.map((id) => `The shared cap ${id} is over its seats.`),
    ...unwilling.map((id) => `${market.doctorName(id)} is placed where they did not ask to be.`),
  ];
}

/** @param {Api.Match} match */
function describeTies({ options = {}, summary = {} }) {
  const objective = objectives.slice(1).find(([value]) => value === options.objective);
  const proof = summary.optimal ? "No stable result does better." : "This is the best that was found.";
  if (objective) return `Ties went by an objective: ${objective[1].toLowerCase()}. ${proof} The seed was “${options.seed}”.`;
  if (options.tieBreak === "TIE_BREAK_LISTED") return "Any ties went by the order listed.";
  return `Any ties went by a lottery, with the seed “${options.seed}”.`;
}

/**
 * @param {Api.Match} match
 * @param {Market} market
 * @param {Api.Problem[]} warnings the match's
 */
export function drawVerdict(match, market, warnings) {
  const { stability = {}, summary = {}, closedHospitals = [] } = match;
  const ofReading = (market.description?.warnings ?? []).filter((warning) => !warnings.some(({ text }) => text === warning));
  const faults = faultsOf(match, market);
  const names = (/** @type {string[]} */ ids = []) => ids.map((id) => market.hospitalName(id)).join(", ");
  const mostPlaced = summary.placeable && `Settling ties by “${objectives[1][1]}” would place at least ${formatNumber(summary.placeable)}.`;
  const { text, tone } = standingOf(match);
  const verdict = tonedCard(
    tone,
    text,
    make("p", {}, meaningOf(match, market.terms)),
    stability.noneExists && make("p", {}, "Proved: no matching of this market is stable."),
    faults.length > 0 && bullets(faults.length > 10 ? [...faults.slice(0, 10), `And ${faults.length - 10} more.`] : faults),
    labelledLine("Unproved", names(stability.unproved)),
    labelledLine("Closed, short of their minimum", names(closedHospitals)),
    ...[...ofReading, ...warnings.map((warning) => inWords(warning, market.terms))].map((text) => labelledLine("Warning", text)),
    labelledLine("Hint", mostPlaced || undefined),
    hint(describeTies(match)),
  );
  verdict.classList.add("verdict");
  return verdict;
}

/**
 * @param {[label: string, count: number, whole: number][]} totals with 0 for a whole of which no share is shown
 */
export function drawCounts(totals) {
  const parts = totals.map(([label, count, whole]) => {
    const number = make("dd", {}, formatNumber(count), " ", make("span", { className: "hint" }, formatShare(count, whole)));
    return make("div", { className: "card" }, make("dt", {}, label), number);
  });
  return make("dl", { className: "totals" }, ...parts);
}

/**
 * Returns how many more could be sent to a hospital, if it states its seats.
 * @param {import("./result.js").Result} result
 * @param {Api.HospitalResult} outcome
 */
export function freeSeatsAt({ match, market }, { hospital, capacity, placed = 0, admitted = 0, closed }) {
  const isShut =
    closed || market.hasWithdrawn(hospital) || match.standIns?.some((standIn) => standIn.hospital === hospital && standIn.closed);
  return capacity === undefined ? undefined : isShut ? 0 : Math.max(0, capacity - placed + admitted);
}

/** @param {import("./result.js").Result} result */
export function drawTotals(result) {
  const { placed = 0, unplaced = 0, withdrawn = 0, ranks = [], byPlaces = [] } = result.match.summary ?? {};
  const takingPart = placed + unplaced;
  const outcomes = byPlaces.reduce((sum, doctors, places) => sum + Math.max(0, places - 1) * doctors, takingPart);
  const withinRank = (/** @type {number} */ worst) =>
    ranks.reduce((sum, { rank = 0, doctors = 0 }) => sum + (rank <= worst ? doctors : 0), 0);
  const seats = result.hospitals.reduce((sum, { capacity = 0 }) => sum + capacity, 0);
  const free = result.hospitals.reduce((sum, hospital) => sum + (freeSeatsAt(result, hospital) ?? 0), 0);
  /** @type {Parameters<typeof drawCounts>[0]} */
  const totals = [
    ["Placed", placed, takingPart],
    ["Unplaced", unplaced, takingPart],
    ["First choice", withinRank(1), outcomes],
    ["First or second", withinRank(2), outcomes],
  ];
  for (const [places, doctors] of byPlaces.entries()) {
    if (places > 0 && doctors > 0) totals.push([places === 1 ? "With 1 place" : `With ${places} places`, doctors, takingPart]);
  }
  if (seats > 0) totals.push(["Free seats", free, seats]);
  if (withdrawn > 0) totals.push(["Withdrawn", withdrawn, 0]);
  return drawCounts(totals);
}
