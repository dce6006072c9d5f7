// @ts-check
// What an organiser changes beside the replies: late applicants, appeals, seats and withdrawals.
import { row, select, wholeNumberIn } from "../../shared/controls.js";
import { field, fill, hint, make } from "../../shared/dom.js";
import { Ordering } from "../../shared/ordering.js";
import { capitalise, fold } from "../../shared/text.js";
import { randomText } from "../options.js";
import { ask, hospitalItems, idOf, nameOf } from "./fields.js";

/** @typedef {import("./fields.js").Loaded} Loaded */
/** @typedef {{text: string, changes: Api.Changes}} Change */
/** @typedef {"rank" | "score" | "value"} Standing */
/** @typedef {(change: Change) => Promise<void> | void} Take */

/** @type {Map<string, Change[]>} By season. They are kept until a round is published, so a draft that is discarded loses none. */
const waiting = new Map();

/** @param {Loaded} loaded */
export const forgetChanges = ({ id }) => waiting.delete(id);

/**
 * @param {Loaded} loaded
 * @returns {Api.Changes}
 */
export function changesOf({ id }) {
  const all = (waiting.get(id) ?? []).map(({ changes }) => changes);
  return {
    addDoctors: all.flatMap(({ addDoctors = [] }) => addDoctors),
    standings: all.flatMap(({ standings = [] }) => standings),
    withdrawDoctors: all.flatMap(({ withdrawDoctors = [] }) => withdrawDoctors),
    withdrawHospitals: all.flatMap(({ withdrawHospitals = [] }) => withdrawHospitals),
    admit: Object.fromEntries(all.flatMap(({ admit = {} }) => Object.entries(admit))),
    seats: Object.fromEntries(all.flatMap(({ seats = {} }) => Object.entries(seats))),
  };
}

/**
 * Lists the changes for the next round, and offers to add to them.
 * @param {Loaded} loaded
 */
export function drawChanges(loaded) {
  const changes = waiting.get(loaded.id) ?? [];
  waiting.set(loaded.id, changes);
  const list = make("ul", { ariaLive: "polite" });
  const draw = () => {
    const entries = changes.map((change, i) => {
      const onclick = () => {
        changes.splice(i, 1);
        draw();
      };
      return make("li", {}, `${change.text} `, make("button", { className: "link", ariaLabel: `Undo: ${change.text}`, onclick }, "Undo"));
    });
    fill(list, entries);
  };
  draw();
  const buttons = changeButtons(loaded, (change) => {
    changes.push(change);
    draw();
  });
  return make(
    "div",
    { className: "list" },
    make("h3", {}, "Other changes for the next round"),
    list,
    buttons,
    hint("They are stored when you run it. Until then, reloading this page clears them."),
  );
}

/**
 * @param {Loaded} loaded
 * @param {Take} take
 */
export function changeButtons(loaded, take) {
  /**
   * @param {string} label
   * @param {(loaded: Loaded, take: Take) => void} open
   */
  const button = (label, open) => make("button", { className: "small", onclick: () => open(loaded, take) }, label);
  return row(
    button(loaded.published ? "Add a late applicant" : "Add someone", askForNewcomer),
    loaded.published && button("Grant an appeal", askForAppeal),
    button("Change seats", askForSeats),
    button("Withdraw someone", askForWithdrawal),
  );
}

/**
 * Returns a field that takes a participant's id, name or address, and the function that finds whom it names.
 * @param {string} label
 * @param {Api.Participant[]} among
 * @returns {[HTMLElement, () => Api.Participant]}
 */
function whoField(label, among) {
  const input = make("input", { type: "text", autocomplete: "off" });
  const find = () => {
    const typed = input.value.trim();
    const isNamed = (/** @type {Api.Participant} */ p) => [idOf(p), p.name, p.address].some((text) => text && fold(text) === fold(typed));
    const found = among.some((p) => idOf(p) === typed) ? among.filter((p) => idOf(p) === typed) : among.filter(isNamed);
    if (found.length === 1) return found[0];
    throw new Error(
      found.length === 0 ? `Nobody here is called “${typed}”.` : `“${typed}” could be ${found.map(idOf).join(" or ")}. Give the id.`,
    );
  };
  return [field(label, input, "Their id, full name or address."), find];
}

/** @param {Loaded} loaded */
const doctorsOf = ({ participants }) => participants.filter(({ doctor }) => doctor !== undefined);

/** @param {Loaded} loaded */
function hospitalField(loaded) {
  const control = select(
    hospitalItems(loaded).map(({ key, name }) => [key, name]),
    "",
    () => {},
  );
  return /** @type {const} */ ([field(capitalise(loaded.terms.hospital), control), control]);
}

/**
 * @param {Loaded} loaded
 * @param {Take} take
 */
function askForAppeal(loaded, take) {
  const [who, find] = whoField(capitalise(loaded.terms.doctor), doctorsOf(loaded));
  const [where, hospital] = hospitalField(loaded);
  ask("Grant an appeal", [hint("The place is above the seats, so it costs nobody theirs."), who, where], "Add the appeal", () =>
    take({
      text: `${nameOf(find())} gets a place at ${loaded.hospitalName(hospital.value)} on appeal.`,
      changes: { admit: { [idOf(find())]: hospital.value } },
    }),
  );
}

/**
 * @param {Loaded} loaded
 * @param {Take} take
 */
function askForSeats(loaded, take) {
  const [where, hospital] = hospitalField(loaded);
  const category = make("input", { type: "text" });
  const seats = make("input", { type: "number", min: "0", step: "1" });
  const fields = [where, field("Category", category, "Only if its seats are divided."), field("Seats from now on", seats)];
  ask("Change seats", fields, "Change the seats", () => {
    const count = wholeNumberIn(seats, "The seats");
    if (count === undefined) throw new Error("Give the number of seats.");
    const part = category.value.trim() && `/${category.value.trim()}`;
    return take({
      text: `${loaded.hospitalName(hospital.value)}${part} has ${count} seats.`,
      changes: { seats: { [hospital.value + part]: count } },
    });
  });
}

/**
 * @param {Loaded} loaded
 * @param {Take} take
 */
function askForWithdrawal(loaded, take) {
  const [who, find] = whoField(`${capitalise(loaded.terms.doctor)} or ${loaded.terms.hospital}`, loaded.participants);
  ask("Withdraw someone", [who], "Withdraw", () => {
    const { doctor, hospital = "" } = find();
    return take({
      text: `${nameOf(find())} withdraws.`,
      changes: doctor === undefined ? { withdrawHospitals: [hospital] } : { withdrawDoctors: [doctor] },
    });
  });
}

/**
 * @param {Loaded} loaded
 * @param {Take} take
 */
function askForNewcomer(loaded, take) {
  const { terms, published } = loaded;
  const [id, name, address, tags] = [0, 1, 2, 3].map(() => make("input", { type: "text", autocomplete: "off" }));
  /** @type {Standing} */
  let kind = "rank";
  /** @type {Map<string, HTMLInputElement>} */
  const numbers = new Map();
  const standingFields = make("div", { className: "fields" });
  const drawStandings = () => {
    const fields = ordering.chosen.map((item) => {
      const input = numbers.get(item.key) ?? make("input", { type: "number", step: "any" });
      numbers.set(item.key, input);
      return field(`At ${item.name}`, input);
    });
    fill(standingFields, fields);
  };
  const ordering = new Ordering({ items: hospitalItems(loaded), chosen: [], plural: terms.hospitals, onChange: drawStandings });
  /** @type {[Standing, string][]} */
  const kinds = [
    ["rank", "A position in its order"],
    ["score", "A score"],
    ["value", "A value"],
  ];

  const content = [
    field("Name", name),
    field("Address", address),
    field("Id", id, published ? "Optional. For someone on the roster who never ranked, give theirs." : "Optional."),
    field("Tags", tags, "Optional, with commas between."),
    make("h3", {}, published ? "Their ranking" : "Their ranking, unless they will enter it themselves"),
    ordering.element,
    ordering.others,
    field(
      "Where they stand",
      select(kinds, kind, (chosen) => (kind = chosen)),
      `Leave blank the ${terms.hospitals} that take anyone.`,
    ),
    standingFields,
  ];
  ask(published ? "Add a late applicant" : "Add someone", content, "Add them", () => {
    const doctor = {
      id: id.value.trim() || `id-${randomText(6)}`,
      name: name.value.trim(),
      address: address.value.trim(),
      tags: tags.value.split(",").flatMap((tag) => tag.trim() || []),
      ranking: ordering.chosen.map(({ key }) => key),
    };
    if (!doctor.name && !id.value.trim()) throw new Error("Give their name.");
    if (published && doctor.ranking.length === 0) throw new Error("Give their ranking.");
    const standings = doctor.ranking.flatMap((hospital) => {
      const input = numbers.get(hospital);
      return input?.value ? [{ doctor: doctor.id, hospital, [kind]: input.valueAsNumber }] : [];
    });
    return take({ text: `${doctor.name || doctor.id} joins.`, changes: { addDoctors: [doctor], standings } });
  });
}
