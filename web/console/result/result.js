// @ts-check
// A result: who goes where, and why.
import { matchPath } from "../../shared/api.js";
import { actionButton, badge, errorLine } from "../../shared/controls.js";
import { field, hint, make, showDialog, showExplanation } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { capitalise, countOf } from "../../shared/text.js";
import { Committees } from "../committees.js";
import { canBeListed, eachPlace } from "../market.js";
import { noteInAddress } from "../screen.js";
import { api, isOperator } from "../session.js";
import { drawTabs } from "../tabs.js";
import { drawChanges } from "./changes.js";
import { drawComparison } from "./comparison.js";
import { drawDownloads } from "./downloads.js";
import { canBeSimulated, drawOddsForm } from "./odds.js";
import { drawTotals, drawVerdict, freeSeatsAt } from "./summary.js";
import { drawWaiting } from "./waiting.js";

/**
 * Its assignments are empty if there are too many to list.
 * @typedef {import("../match.js").Shown & {assignments: Api.Assignment[], hospitals: Api.HospitalResult[]}} Result
 */

/**
 * @param {Result} result
 * @param {string} doctor
 */
async function explain({ id, market }, doctor) {
  const pages = await api.pages("explanation", id, { doctor });
  const reasons = pages.flatMap((page) => page.rejections ?? []).map(({ text = "" }) => text);
  showExplanation(market.doctorNameAndId(doctor), [pages[0].text ?? "", ...reasons]);
}

/** @param {Result} result */
function drawLookUp(result) {
  const errors = errorLine();
  const input = make("input", { type: "text" });
  const button = actionButton("Explain", errors, () => explain(result, input.value));
  input.addEventListener("keydown", (event) => event.key === "Enter" && button.click());
  const note = "There are too many to list here. The downloads have them all.";
  return make("div", { className: "list" }, field(`ID of one of the ${result.market.terms.doctors}`, input, note), button, errors);
}

/**
 * Returns the columns that say under which rules a place was given.
 * @param {Result} result
 * @returns {import("../../shared/table.js").Column<Api.Assignment>[]}
 */
function ruleColumns({ market }) {
  return [
    { title: "Priority", value: (a) => market.priorityAt(a), isOptional: true },
    { title: "Category", value: (a) => a.category, isOptional: true },
    { title: "Terms", value: (a) => a.contract, isOptional: true },
    { title: "Applied with", value: (a) => market.familyOf(a.doctor).join(", "), isOptional: true },
  ];
}

/** @param {Result} result */
function drawDoctors(result) {
  const { market, assignments } = result;
  const { terms } = market;
  const errors = errorLine();
  /** @param {Api.Assignment} a */
  const placeOf = (a) => (a.hospital === undefined ? (a.withdrawn && "Withdrawn") || "Unplaced" : market.hospitalName(a.hospital));
  /** @param {Api.Assignment} a */
  const drawName = ({ doctor = "" }) => actionButton(market.doctorName(doctor), errors, () => explain(result, doctor), "link");
  /** @param {Api.Assignment} a */
  const drawPlace = (a) => (a.hospital === undefined ? badge(placeOf(a), a.withdrawn ? "" : "doubt") : placeOf(a));
  /** @param {Api.Assignment} a */
  const noteOn = (a) =>
    [
      a.filled && "given a free seat",
      a.admitted && "on appeal",
      a.accepted && "accepted",
      a.declined && `declined ${market.hospitalName(a.declined)}`,
    ]
      .filter(Boolean)
      .join(", ");
  const label = `Find by name, ID, address or ${terms.hospital}`;
  const table = makeTable(
    capitalise(terms.doctors),
    [
      { title: capitalise(terms.doctor), value: (a) => market.doctorName(a.doctor), draw: drawName },
      { title: "ID", value: (a) => (market.doctorName(a.doctor) === a.doctor ? "" : a.doctor), isOptional: true },
      { title: capitalise(terms.hospital), value: (a) => market.hospitalName(a.hospital), draw: drawPlace },
      { title: "Choice", value: (a) => a.rank, isNumber: true },
      ...ruleColumns(result),
      { title: "Note", value: noteOn, isOptional: true },
    ],
    { items: assignments.flatMap(eachPlace), search: { label, textOf: (a) => `${market.searchTextOf(a.doctor)} ${placeOf(a)}` } },
  );
  return make("div", { className: "list" }, hint("Choose a name to read why they did not get a higher choice."), errors, table);
}

/**
 * @param {Result} result
 * @param {string} hospital
 */
function showRoster(result, hospital) {
  const { market, assignments } = result;
  const items = assignments.flatMap(eachPlace).filter((a) => a.hospital === hospital);
  const { doctor, doctors } = market.terms;
  const table = makeTable(
    capitalise(doctors),
    [
      { title: capitalise(doctor), value: (a) => market.doctorNameAndId(a.doctor) },
      { title: "Choice", value: (a) => a.rank, isNumber: true },
      ...ruleColumns(result),
    ],
    { items, ifEmpty: "Nobody is placed here." },
  );
  showDialog(`${market.hospitalName(hospital)}: ${countOf(items.length, doctor, doctors)}`, [table]);
}

/** @param {Result} result */
function drawHospitals(result) {
  const { market, hospitals } = result;
  /** @param {Api.HospitalResult} h */
  const drawName = ({ hospital = "" }) => {
    const name = market.hospitalName(hospital);
    return result.assignments.length > 0 ? make("button", { className: "link", onclick: () => showRoster(result, hospital) }, name) : name;
  };
  /** @param {Api.HospitalResult} h */
  const noteOn = (h) => {
    const standIn = result.match.standIns?.find(({ hospital }) => hospital === h.hospital);
    if (standIn) return standIn.closed ? "Closed by the organiser" : "Went by the organiser’s order";
    const isPrivate = market.hospital(h.hospital).oracle?.callback;
    return (
      (market.hasWithdrawn(h.hospital) && "Withdrawn") ||
      (h.closed && "Closed") ||
      (h.block && "Blocked") ||
      (isPrivate && "Chose in private") ||
      ""
    );
  };
  const drawScore = (/** @type {Api.HospitalResult} */ h) => h.scoreCutoff?.toLocaleString("en", { maximumSignificantDigits: 12 });
  const textOf = (/** @type {Api.HospitalResult} */ h) => [market.hospitalName(h.hospital), h.hospital, h.sharedCap, noteOn(h)].join(" ");
  return makeTable(
    capitalise(market.terms.hospitals),
    [
      { title: capitalise(market.terms.hospital), value: (h) => market.hospitalName(h.hospital), draw: drawName },
      { title: "Placed", value: (h) => h.placed, isNumber: true },
      { title: "Seats", value: (h) => h.capacity, isNumber: true },
      { title: "Free", value: (h) => freeSeatsAt(result, h), isNumber: true },
      { title: "Last priority taken", value: (h) => (h.priorityCutoff === "" ? "none" : h.priorityCutoff), isOptional: true },
      { title: "Last score taken", value: (h) => h.scoreCutoff, draw: drawScore, isNumber: true, isOptional: true },
      { title: "Shared cap", value: (h) => h.sharedCap, isOptional: true },
      { title: "Note", value: noteOn, isOptional: true },
    ],
    { items: hospitals, search: { label: "Find by name, ID or note", textOf } },
  );
}

/** @param {Result} result */
function drawCategories({ market, hospitals }) {
  const items = hospitals.flatMap((h) => (h.categories ?? []).map((category) => ({ ...category, at: market.hospitalName(h.hospital) })));
  return makeTable(
    "Categories",
    [
      { title: capitalise(market.terms.hospital), value: (c) => c.at },
      { title: "Category", value: (c) => c.id },
      { title: "Seats", value: (c) => c.seats, isNumber: true },
      { title: "Borrowed", value: (c) => c.borrowed || undefined, isNumber: true, isOptional: true },
      { title: "Lent", value: (c) => c.lent || undefined, isNumber: true, isOptional: true },
      { title: "Placed", value: (c) => c.placed, isNumber: true },
      { title: "Last priority taken", value: (c) => (c.priorityCutoff === "" ? "none" : c.priorityCutoff), isOptional: true },
      { title: "Last score taken", value: (c) => c.scoreCutoff, isNumber: true, isOptional: true },
    ],
    { items, search: { label: "Find by name or category", textOf: (c) => `${c.at} ${c.id}` } },
  );
}

/**
 * @param {import("../match.js").Shown} shown
 * @param {URLSearchParams} parameters which may name a tab, and a match to compare it with
 */
export async function drawResult(shown, parameters) {
  const { id, match, market, step } = shown;
  const isListed = canBeListed(match);
  const [assignmentPages, hospitalPages] = await Promise.all([isListed ? api.pages("assignments", id) : [], api.pages("hospitals", id)]);
  /** @type {Api.Problems} */
  const warnings = match.warnings?.length ? await api.get(matchPath(id, "warnings")) : {};
  const assignments = assignmentPages.flatMap((page) => page.assignments ?? []);
  const hospitals = hospitalPages.flatMap((page) => page.hospitals ?? []);
  const result = { ...shown, assignments, hospitals };
  const before = parameters.get("before");
  const canChange = isOperator() && !step.seasonId;

  /** @type {[isShown: boolean, ...import("../tabs.js").Tab][]} */
  const all = [
    [true, capitalise(market.terms.doctors), () => (isListed ? drawDoctors(result) : drawLookUp(result))],
    [true, capitalise(market.terms.hospitals), () => drawHospitals(result)],
    [hospitals.some((h) => h.categories?.length), "Categories", () => drawCategories(result)],
    [true, "Waiting lists", () => drawWaiting(result)],
    [canChange && market.committees.length > 0, "Committees", () => new Committees(result).draw()],
    [true, "Download", () => drawDownloads(result)],
    [canChange && isListed, "Change and run again", () => drawChanges(result)],
    [isOperator() && canBeSimulated(result), "Odds", () => drawOddsForm(result)],
    [true, "Who moved", () => drawComparison(result, before)],
  ];
  /** @type {import("../tabs.js").Tab[]} */
  const tabs = all.filter(([isShown]) => isShown).map(([, title, draw]) => [title, draw]);
  const first = tabs.findIndex(([title]) => title === (parameters.get("tab") ?? (before && "Who moved")));
  const tabbed = drawTabs(tabs, Math.max(0, first), (title) => noteInAddress("tab", title));
  return [drawVerdict(match, market, warnings.problems ?? []), drawTotals(result), tabbed];
}
