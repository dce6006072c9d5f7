// @ts-check
// The dialogs for a late applicant, an appeal, seats and a withdrawal, which a match and a season share.
import { ask, select, wholeNumberIn } from "../../shared/controls.js";
import { field, fill, hint, make } from "../../shared/dom.js";
import { Ordering } from "../../shared/ordering.js";
import { capitalise, countOf, fold, itemsIn } from "../../shared/text.js";
import { randomText } from "../options.js";

/** @typedef {{id?: string, name?: string, address?: string}} Someone */
/** @typedef {"rank" | "score" | "value"} Measure */
/** @typedef {{id: string, name: string, measure?: Measure}} Judge A hospital, a category or a cap that lists those whom it accepts. */
/** @typedef {(change: import("./list.js").Change) => Promise<void> | void} Take */

/**
 * @typedef {object} Roster
 * @property {Api.Terms} terms
 * @property {Someone[]} doctors
 * @property {Someone[]} hospitals
 * @property {boolean} isLate whether there has been a result
 * @property {(hospital: string) => Judge[]} [judgesAt] absent if it is not known how each hospital chooses
 */

/** @param {Someone} someone */
const nameOf = ({ id = "", name }) => name || id;

/**
 * Returns a field that takes someone's id, name or address, and the function that finds whom it names.
 * @param {string} label
 * @param {Someone[]} among
 * @returns {[HTMLElement, () => Someone]}
 */
function whoField(label, among) {
  const input = make("input", { type: "text", autocomplete: "off" });
  const find = () => {
    const typed = input.value.trim();
    const isNamed = (/** @type {Someone} */ { id, name, address }) =>
      [id, name, address].some((text) => text && fold(text) === fold(typed));
    const found = among.some(({ id }) => id === typed) ? among.filter(({ id }) => id === typed) : among.filter(isNamed);
    if (found.length === 1) return found[0];
    const ids = found.map(({ id }) => id).join(" or ");
    throw new Error(found.length === 0 ? `Nobody here is called “${typed}”.` : `“${typed}” could be ${ids}. Give the id.`);
  };
  return [field(label, input, "Their id, full name or address."), find];
}

/**
 * @param {Roster} roster
 * @returns {[HTMLElement, () => {id: string, name: string}]}
 */
function hospitalField({ terms, hospitals }) {
  const control = select(
    hospitals.map((hospital) => [hospital.id ?? "", nameOf(hospital)]),
    "",
    () => {},
  );
  return [field(capitalise(terms.hospital), control), () => ({ id: control.value, name: control.selectedOptions[0].text })];
}

/**
 * @param {Roster} roster
 * @param {Take} take
 */
export function askForAppeal(roster, take) {
  const [who, find] = whoField(capitalise(roster.terms.doctor), roster.doctors);
  const [where, chosen] = hospitalField(roster);
  ask("Grant an appeal", [hint("The place is above the seats, so it costs nobody theirs."), who, where], "Add the appeal", () => {
    const { id = "" } = find();
    const text = `${nameOf(find())} gets a place at ${chosen().name} on appeal.`;
    return take({ key: `appeal ${id}`, text, changes: { admit: { [id]: chosen().id } } });
  });
}

/**
 * @param {Roster} roster
 * @param {Take} take
 */
export function askForSeats(roster, take) {
  const [where, chosen] = hospitalField(roster);
  const category = make("input", { type: "text" });
  const seats = make("input", { type: "number", min: "0", step: "1" });
  const fields = [where, field("Category", category, "Only if its seats are divided."), field("Seats from now on", seats)];
  ask("Change seats", fields, "Change the seats", () => {
    const count = wholeNumberIn(seats, "The seats");
    if (count === undefined) throw new Error("Give the number of seats.");
    const part = category.value.trim() && `/${category.value.trim()}`;
    const id = chosen().id + part;
    return take({
      key: `seats ${id}`,
      text: `${chosen().name}${part} has ${countOf(count, "seat")}.`,
      changes: { seats: { [id]: count } },
    });
  });
}

/**
 * @param {Roster} roster
 * @param {Take} take
 */
export function askForWithdrawal({ terms, doctors, hospitals }, take) {
  const [who, find] = whoField(`${capitalise(terms.doctor)} or ${terms.hospital}`, [...doctors, ...hospitals]);
  ask("Withdraw someone", [who], "Withdraw", () => {
    const list = doctors.includes(find()) ? "withdrawDoctors" : "withdrawHospitals";
    const { id = "" } = find();
    return take({ key: `${list} ${id}`, text: `${nameOf(find())} withdraws.`, changes: { [list]: [id] } });
  });
}

/** The fields that say where a newcomer stands with the hospitals that they rank. */
class Standings {
  element = make("div", { className: "fields" });
  #roster;
  /** @type {Measure} That of every hospital, where the roster does not know each one's. */
  #measure = "rank";
  /** @type {Map<string, HTMLInputElement>} By their labels. */
  #inputs = new Map();
  /** @type {Judge[]} */
  #judges = [];

  /** @param {Roster} roster */
  constructor(roster) {
    this.#roster = roster;
  }

  /** @param {Judge} judge */
  #labelOf({ name, measure }) {
    return measure ? { score: "Their score", rank: `Position at ${name}`, value: `Value to ${name}` }[measure] : `At ${name}`;
  }

  /** @param {import("../../shared/ordering.js").Item[]} ranking */
  draw(ranking) {
    const { judgesAt, terms } = this.#roster;
    const judges = ranking.flatMap(({ key, name }) => judgesAt?.(key) ?? [{ id: key, name }]);
    this.#judges = [...new Map(judges.map((judge) => [judge.id, judge])).values()];
    const fields = [...new Set(this.#judges.map((judge) => this.#labelOf(judge)))].map((label) => {
      const input = this.#inputs.get(label) ?? make("input", { type: "number", step: "any" });
      this.#inputs.set(label, input);
      return field(label, input, label.startsWith("Position") ? "1 is first. If blank, it takes them only if it takes anyone." : undefined);
    });
    /** @type {[Measure, string][]} */
    const measures = [
      ["rank", "A position in its order"],
      ["score", "A score"],
      ["value", "A value"],
    ];
    const choice = select(measures, this.#measure, (measure) => (this.#measure = measure));
    fill(this.element, [!judgesAt && field("Where they stand", choice, `Leave blank the ${terms.hospitals} that take anyone.`), ...fields]);
  }

  /** @param {string} doctor */
  of(doctor) {
    return this.#judges.flatMap((judge) => {
      const label = this.#labelOf(judge);
      const input = this.#inputs.get(label);
      const measure = judge.measure ?? this.#measure;
      if (!input?.value && judge.measure === "score") throw new Error("Give their score.");
      if (!input?.value) return [];
      Object.assign(input, measure === "rank" ? { min: "1", step: "1" } : { min: "", step: "any" });
      return [{ doctor, hospital: judge.id, [measure]: measure === "rank" ? wholeNumberIn(input, label) : input.valueAsNumber }];
    });
  }
}

/**
 * @param {Roster} roster
 * @param {Take} take
 */
export function askForNewcomer(roster, take) {
  const { terms, isLate } = roster;
  const [id, name, address, tags] = [0, 1, 2, 3].map(() => make("input", { type: "text", autocomplete: "off" }));
  const standings = new Standings(roster);
  const items = roster.hospitals.map((hospital) => ({ key: hospital.id ?? "", name: nameOf(hospital) }));
  const ordering = new Ordering({ items, chosen: [], plural: terms.hospitals, onChange: () => standings.draw(ordering.chosen) });
  standings.draw([]);

  const content = [
    field("Name", name),
    field("Address", address),
    field("Id", id, isLate && !roster.judgesAt ? "Optional. For someone on the roster who never ranked, give theirs." : "Optional."),
    field("Tags", tags, "Optional, with commas between. Priorities and categories go by these."),
    make("h3", {}, isLate ? "Their ranking" : "Their ranking, unless they will enter it themselves"),
    ordering.element,
    ordering.others,
    standings.element,
  ];
  ask(isLate ? "Add a late applicant" : "Add someone", content, "Add them", () => {
    const doctor = {
      id: id.value.trim() || `id-${randomText(6)}`,
      name: name.value.trim(),
      address: address.value.trim(),
      tags: itemsIn(tags.value, ","),
      ranking: ordering.chosen.map(({ key }) => key),
    };
    if (!doctor.name && !id.value.trim()) throw new Error("Give their name.");
    if (isLate && doctor.ranking.length === 0) throw new Error("Give their ranking.");
    const changes = { addDoctors: [doctor], standings: standings.of(doctor.id) };
    return take({ key: `join ${doctor.id}`, text: `${nameOf(doctor)} joins.`, changes });
  });
}
