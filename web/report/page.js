// @ts-check
// Draws the report's long lists. The types here are those of lists.go.
import { byId, fill, hint, make, showExplanation } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { makeTable } from "../shared/table.js";
import { capitalise, countOf, formatNumber, formatShare, nameAndId } from "../shared/text.js";

/**
 * @typedef {object} Doctor One place, or a doctor who has none.
 * @property {number} number the doctor's
 * @property {string} id
 * @property {string} [name]
 * @property {number} at
 * @property {number} [rank]
 * @property {string} [category]
 * @property {string} [contract]
 * @property {string} [note]
 * @property {boolean} [withdrawn]
 */
/**
 * @typedef {object} Hospital
 * @property {string} id
 * @property {string} label
 * @property {number} placed
 * @property {number} [seats]
 * @property {number} free
 * @property {number} firstChoices
 * @property {number} applicants
 * @property {number} [cutoff]
 * @property {string} [cutoffText]
 * @property {string} [cap]
 * @property {string} [note]
 */
/** @typedef {{at: number, id: string, seats: number, borrowed?: number, lent?: number, placed: number, cutoffText?: string}} Category */
/** @typedef {{id: string, seats: number, placed: number, hospitals: string}} Cap */
/** @typedef {{doctor: string, doctors: string, hospital: string, hospitals: string}} Terms */
/** @typedef {{terms: Terms, doctors: Doctor[], hospitals: Hospital[], caps: Cap[], categories?: Category[]}} Lists */

/**
 * Returns the gzipped JSON that an element carries.
 * @param {string} id
 * @returns {Promise<unknown>}
 */
function unpack(id) {
  const text = atob((byId(id).dataset.packed ?? "").replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const lists = /** @type {Lists} */ (await unpack("lists"));
const { terms, doctors, hospitals } = lists;

/** @type {Promise<string[][]> | undefined} */
let reasons;

/** @param {Doctor} doctor */
async function explain(doctor) {
  reasons ??= /** @type {Promise<string[][]>} */ (unpack("reasons"));
  showExplanation(nameAndId(doctor), (await reasons)[doctor.number]);
}

/** @param {Doctor} doctor */
function doctorButton(doctor, text = doctor.name || doctor.id) {
  return make("button", { className: "link", onclick: () => explain(doctor) }, text);
}

/** @type {import("../shared/table.js").Column<Doctor>[]} */
const whoColumns = [
  { title: capitalise(terms.doctor), value: (d) => d.name || d.id, draw: doctorButton },
  { title: "ID", value: (d) => (d.name ? d.id : ""), isOptional: true },
];

function drawDoctors() {
  /** @param {Doctor} doctor */
  const placeOf = (doctor) => hospitals[doctor.at]?.label ?? (doctor.withdrawn ? "Withdrawn" : "Unplaced");
  return makeTable(
    capitalise(terms.doctors),
    [
      ...whoColumns,
      { title: capitalise(terms.hospital), value: (d) => hospitals[d.at]?.label, draw: placeOf },
      { title: "Choice", value: (d) => d.rank, isNumber: true },
      { title: "Category", value: (d) => d.category, isOptional: true },
      { title: "Terms", value: (d) => d.contract, isOptional: true },
      { title: "Note", value: (d) => d.note, isOptional: true },
    ],
    { items: doctors, search: { label: `Find by name, ID or ${terms.hospital}`, textOf: (d) => `${nameAndId(d)} ${placeOf(d)}` } },
  );
}

function drawUnplaced() {
  const items = doctors.filter((doctor) => doctor.at < 0 && !doctor.withdrawn);
  return makeTable(`Unplaced ${terms.doctors}`, whoColumns, { items, step: 15, ifEmpty: "Everyone is placed." });
}

function drawFreeSeats() {
  return makeTable(
    "Free seats",
    [
      { title: capitalise(terms.hospital), value: (h) => h.label },
      { title: "Free", value: (h) => h.free, isNumber: true },
      { title: "Note", value: (h) => h.note, isOptional: true },
    ],
    { items: hospitals.filter((h) => h.free > 0), step: 15, ifEmpty: "No seat is free." },
  );
}

/** @param {{placed: number, seats?: number}} holder */
function placedWithShare({ placed, seats }) {
  return make("span", {}, formatNumber(placed), make("span", { className: "hint share" }, formatShare(placed, seats ?? 0)));
}

function drawHospitals() {
  return makeTable(
    capitalise(terms.hospitals),
    [
      { title: capitalise(terms.hospital), value: (h) => h.label },
      { title: "Seats", value: (h) => h.seats, isNumber: true },
      { title: "Placed", value: (h) => h.placed, draw: placedWithShare, isNumber: true },
      { title: "Listed by", value: (h) => h.applicants, isNumber: true },
      { title: "First choice of", value: (h) => h.firstChoices, isNumber: true },
      { title: "Demand", value: (h) => (h.seats ? h.firstChoices / h.seats : undefined), draw: drawDemand, isNumber: true },
      { title: "Cutoff", value: (h) => h.cutoff ?? h.cutoffText, draw: (h) => h.cutoffText, isNumber: true, isOptional: true },
      { title: "Shared cap", value: (h) => h.cap, isOptional: true },
      { title: "Note", value: (h) => h.note, isOptional: true },
    ],
    { items: hospitals, search: { label: "Find by name, ID or note", textOf: (h) => [h.label, h.id, h.cap, h.note].join(" ") } },
  );
}

/** @param {Hospital} hospital */
function drawDemand({ firstChoices, seats }) {
  return seats ? make(firstChoices > seats ? "strong" : "span", {}, `${(firstChoices / seats).toFixed(1)}×`) : "";
}

function drawCategories() {
  /** @param {Category} category */
  const hospitalOf = (category) => hospitals[category.at].label;
  return makeTable(
    "Categories",
    [
      { title: capitalise(terms.hospital), value: hospitalOf },
      { title: "Category", value: (category) => category.id },
      { title: "Seats", value: (category) => category.seats, isNumber: true },
      { title: "Borrowed", value: (category) => category.borrowed, isNumber: true, isOptional: true },
      { title: "Lent", value: (category) => category.lent, isNumber: true, isOptional: true },
      { title: "Placed", value: (category) => category.placed, isNumber: true },
      { title: "Cutoff", value: (category) => category.cutoffText, isOptional: true },
    ],
    {
      items: lists.categories ?? [],
      search: { label: `Find by ${terms.hospital} or category`, textOf: (c) => `${hospitalOf(c)} ${c.id}` },
    },
  );
}

function drawCaps() {
  return makeTable(
    "Shared caps",
    [
      { title: "Cap", value: (cap) => cap.id },
      { title: "Seats", value: (cap) => cap.seats, isNumber: true },
      { title: "Placed", value: (cap) => cap.placed, draw: placedWithShare, isNumber: true },
      { title: capitalise(terms.hospitals), value: (cap) => cap.hospitals },
    ],
    { items: lists.caps },
  );
}

/** @param {{hospital: Hospital, members: Doctor[]}} roster */
function drawRoster({ hospital, members }) {
  const filled = hospital.seats === undefined ? `${members.length} placed` : `${members.length} of ${countOf(hospital.seats, "seat")}`;
  const list = make("ul");
  fill(
    list,
    members.map((doctor) => {
      const choice = doctor.rank === undefined ? doctor.note : `choice ${doctor.rank}`;
      const about = [...new Set([choice, doctor.category, doctor.contract])].filter(Boolean).join(", ");
      return make("li", {}, doctorButton(doctor, nameAndId(doctor)), make("span", { className: "hint" }, about));
    }),
  );
  return make("div", {}, make("h3", {}, hospital.label), hint([filled, hospital.note].filter(Boolean).join(". ")), list);
}

function drawRosters() {
  const items = hospitals.map((hospital) => ({ hospital, members: /** @type {Doctor[]} */ ([]) }));
  for (const doctor of doctors) items[doctor.at]?.members.push(doctor);
  const rowsAtFirst = 400;
  const step = Math.max(3, Math.ceil((rowsAtFirst * hospitals.length) / Math.max(doctors.length, hospitals.length, 1)));
  /** @param {typeof items[number]} roster */
  const textOf = ({ hospital, members }) => [hospital.label, hospital.id, ...members.map(nameAndId)].join(" ");
  const search = { label: `Find by ${terms.hospital} or ${terms.doctor}`, textOf };
  return new List({ items, step, search, draw: drawRoster, container: make("div", { className: "rosters" }) }).element;
}

byId("unplaced").append(drawUnplaced());
byId("free").append(drawFreeSeats());
byId("hospitals").append(drawHospitals());
document.getElementById("categories")?.append(drawCategories());
document.getElementById("caps")?.append(drawCaps());
byId("rosters").append(drawRosters());
byId("doctors").append(drawDoctors());

// On paper nothing can be unfolded.
const details = /** @type {HTMLDetailsElement} */ (byId("details"));
addEventListener("beforeprint", () => {
  const wasOpen = details.open;
  details.open = true;
  addEventListener("afterprint", () => (details.open = wasOpen), { once: true });
});

// A link that ends in #doctor=ID opens on that doctor.
const linkedId = new URLSearchParams(location.hash.slice(1)).get("doctor");
const linked = doctors.find((doctor) => doctor.id === linkedId);
if (linked) await explain(linked);
