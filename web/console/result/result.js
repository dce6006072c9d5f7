// @ts-check
// A result: who goes where, and why.
import { matchPath } from "../../shared/api.js";
import { actionButton, badge, errorLine } from "../../shared/controls.js";
import { field, hint, make, showDialog, showExplanation } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { capitalise, countOf } from "../../shared/text.js";
import { drawChanges } from "./changes.js";
import { drawComparison } from "./comparison.js";
import { drawDownloads } from "./downloads.js";
import { eachPlace, mostDoctorsListed } from "../market.js";
import { api } from "../session.js";
import { drawTotals, drawVerdict } from "./summary.js";
import { drawTabs } from "../tabs.js";

/**
 * @typedef {object} Result
 * @property {string} id
 * @property {Api.Match} match
 * @property {import("../market.js").Market} market
 * @property {Api.Assignment[]} assignments empty if there are too many to list
 * @property {Api.HospitalResult[]} hospitals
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
  input.onkeydown = (event) => event.key === "Enter" && button.click();
  const note = "There are too many to list here. The downloads have them all.";
  return make("div", { className: "list" }, field(`ID of one of the ${result.market.terms.doctors}`, input, note), button, errors);
}

/** @type {import("../../shared/table.js").Column<Api.Assignment>[]} */
const termsColumns = [
  { title: "Category", value: (a) => a.category, isOptional: true },
  { title: "Terms", value: (a) => a.contract, isOptional: true },
];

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
  const noteOn = (a) => (a.filled && "given a free seat") || (a.declined && `declined ${market.hospitalName(a.declined)}`);
  const label = `Find by name, ID or ${terms.hospital}`;
  const table = makeTable(
    capitalise(terms.doctors),
    [
      { title: capitalise(terms.doctor), value: (a) => market.doctorName(a.doctor), draw: drawName },
      { title: "ID", value: (a) => (market.doctorName(a.doctor) === a.doctor ? "" : a.doctor), isOptional: true },
      { title: capitalise(terms.hospital), value: (a) => market.hospitalName(a.hospital), draw: drawPlace },
      { title: "Choice", value: (a) => a.rank, isNumber: true },
      ...termsColumns,
      { title: "Note", value: noteOn, isOptional: true },
    ],
    { items: assignments.flatMap(eachPlace), search: { label, textOf: (a) => `${market.doctorNameAndId(a.doctor)} ${placeOf(a)}` } },
  );
  return make("div", { className: "list" }, hint("Choose a name to read why they did not get a higher choice."), errors, table);
}

/**
 * @param {Result} result
 * @param {string} hospital
 */
function showRoster({ market, assignments }, hospital) {
  const items = assignments.flatMap(eachPlace).filter((a) => a.hospital === hospital);
  const { doctor, doctors } = market.terms;
  const table = makeTable(
    capitalise(doctors),
    [
      { title: capitalise(doctor), value: (a) => market.doctorNameAndId(a.doctor) },
      { title: "Choice", value: (a) => a.rank, isNumber: true },
      ...termsColumns,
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
    const { withdrawn, oracle } = market.hospital(h.hospital);
    return (withdrawn && "Withdrawn") || (h.closed && "Closed") || (h.block && "Blocked") || (oracle?.callback && "Chose in private") || "";
  };
  const drawScore = (/** @type {Api.HospitalResult} */ h) => h.scoreCutoff?.toLocaleString("en", { maximumSignificantDigits: 12 });
  const textOf = (/** @type {Api.HospitalResult} */ h) => [market.hospitalName(h.hospital), h.hospital, h.sharedCap, noteOn(h)].join(" ");
  return makeTable(
    capitalise(market.terms.hospitals),
    [
      { title: capitalise(market.terms.hospital), value: (h) => market.hospitalName(h.hospital), draw: drawName },
      { title: "Placed", value: (h) => h.placed, isNumber: true },
      { title: "Seats", value: (h) => h.capacity, isNumber: true },
      { title: "Free", value: (h) => (h.capacity === undefined ? undefined : Math.max(0, h.capacity - (h.placed ?? 0))), isNumber: true },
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
 * @param {Api.Match} match
 * @param {import("../market.js").Market} market
 * @param {string | null} before the match to compare it with
 */
export async function drawResult(match, market, before) {
  const id = match.id ?? "";
  const isListed = (match.summary?.doctors ?? 0) <= mostDoctorsListed;
  const [assignmentPages, hospitalPages] = await Promise.all([isListed ? api.pages("assignments", id) : [], api.pages("hospitals", id)]);
  /** @type {Api.Problems} */
  const warnings = match.warnings?.length ? await api.get(matchPath(id, "warnings")) : {};
  const assignments = assignmentPages.flatMap((page) => page.assignments ?? []);
  const hospitals = hospitalPages.flatMap((page) => page.hospitals ?? []);
  const result = { id, match, market, assignments, hospitals };

  /** @type {import("../tabs.js").Tab[]} */
  const tabs = [
    [capitalise(market.terms.doctors), () => (isListed ? drawDoctors(result) : drawLookUp(result))],
    [capitalise(market.terms.hospitals), () => drawHospitals(result)],
    ["Download", () => drawDownloads(result)],
  ];
  if (hospitals.some((h) => h.categories?.length)) tabs.splice(2, 0, ["Categories", () => drawCategories(result)]);
  if (market.canBeChanged && isListed) tabs.push(["Change and run again", () => drawChanges(result)]);
  tabs.push(["Who moved", () => drawComparison(result, before)]);
  return [drawVerdict(match, market, warnings.problems ?? []), drawTotals(match, hospitals), drawTabs(tabs, before ? tabs.length - 1 : 0)];
}
