// @ts-check
// Lists what has happened since a result: replies, withdrawals, seats, late applicants and appeals.
import { actionButton, errorLine, messageOf, option, radios, row, select, smallButton, wholeNumberIn } from "../../shared/controls.js";
import { field, hint, make } from "../../shared/dom.js";
import { List } from "../../shared/list.js";
import { capitalise, countOf } from "../../shared/text.js";
import { askForAppeal, askForNewcomer } from "../changes/dialogs.js";
import { ChangeList } from "../changes/list.js";
import { eachPlace } from "../market.js";
import { drawOptions } from "../options.js";
import { holdersOf, rosterOf } from "./holders.js";
import { runRound, runTrial } from "./rerun.js";

/** @typedef {import("./holders.js").Holder} Holder */

class Changes {
  #result;
  #market;
  #list;
  #isTrial = false;
  /** @type {Api.Options} */
  #options;
  /** @type {Map<string, string>} What is wrong with each field of seats that holds no number of them. */
  #faults = new Map();

  /** @param {import("./result.js").Result} result */
  constructor(result) {
    this.#result = result;
    this.#market = result.market;
    this.#list = new ChangeList(`match ${result.id}`);
    const { proposer, tieBreak, seed, objective, fill, algorithm, answerTimeout } = result.match.options ?? {};
    this.#options = { proposer, tieBreak, seed, objective, fill, algorithm, answerTimeout };
  }

  draw() {
    const { terms } = this.#market;
    const errors = errorLine();
    const lists = [this.#listHolders(), this.#listDoctors()];
    this.#list.onUndo = () => lists.forEach((list) => list.draw());
    /**
     * @param {string} title
     * @param {HTMLElement} list
     */
    const titled = (title, list) => make("fieldset", { className: "list" }, make("legend", {}, make("h3", {}, title)), list);
    /**
     * @param {string} label
     * @param {typeof askForAppeal} open
     */
    const dialogButton = (label, open) =>
      smallButton(label, () => open(rosterOf(this.#result, this.#list.merged().addDoctors), (change) => this.#list.add(change)));
    const options = make("details", { hidden: true }, make("summary", {}, "Seed and other options"), drawOptions(this.#options, terms));
    const name = make("input", { type: "text", maxLength: 200 });

    return make(
      "div",
      { className: "stack" },
      hint("This makes a new match. The one that you are looking at stays as it is."),
      make("div", { className: "pair apart" }, titled("Seats", lists[0].element), titled(capitalise(terms.doctors), lists[1].element)),
      row(dialogButton("Add a late applicant", askForNewcomer), dialogButton("Grant an appeal", askForAppeal)),
      make("div", { className: "changes" }, make("h3", {}, "Your changes"), this.#list.draw()),
      this.#drawKind(options),
      options,
      field("Name", name, "Optional."),
      errors,
      row(actionButton("Run again", errors, () => this.#run(name.value.trim()), "primary")),
    );
  }

  #listHolders() {
    /** @param {Holder} holder */
    const draw = (holder) =>
      make(
        "div",
        { className: "person" },
        make("span", { className: "who" }, holder.name),
        holder.canWithdraw && this.#drawWithdraw(holder),
        typeof holder.seats === "number" ? this.#drawSeats(holder) : make("span", { className: "hint no-seats" }, holder.seats),
      );
    const search = {
      label: `Find one of the ${this.#market.terms.hospitals}`,
      textOf: (/** @type {Holder} */ holder) => `${holder.name} ${holder.id}`,
    };
    return new List({ items: holdersOf(this.#result), search, step: 8, draw, container: make("div") });
  }

  /** @param {Holder} holder */
  #drawWithdraw({ id, name }) {
    const key = `withdrawHospitals ${id}`;
    const onchange = () =>
      this.#list.find(key)
        ? this.#list.remove(key)
        : this.#list.add({ key, text: `${name} withdraws.`, changes: { withdrawHospitals: [id] } });
    return option({ type: "checkbox", checked: Boolean(this.#list.find(key)), ariaLabel: `Withdraw ${name}`, onchange }, "Withdraw");
  }

  /** @param {Holder} holder */
  #drawSeats({ id, name, seats }) {
    const key = `seats ${id}`;
    const [value = seats] = Object.values(this.#list.find(key)?.changes.seats ?? {});
    const input = make("input", { type: "number", min: "0", step: "1", value: `${value}`, ariaLabel: `Seats of ${name}` });
    this.#faults.delete(id);
    input.oninput = () => {
      this.#list.remove(key);
      this.#faults.delete(id);
      try {
        const count = wholeNumberIn(input, `The seats of ${name}`);
        if (count === undefined) throw new Error(`The seats of ${name} are blank.`);
        if (count !== seats)
          this.#list.add({ key, text: `${name}: from ${seats} to ${countOf(count, "seat")}.`, changes: { seats: { [id]: count } } });
      } catch (error) {
        this.#faults.set(id, messageOf(error));
      }
    };
    return input;
  }

  #listDoctors() {
    const market = this.#market;
    /** @param {Api.Assignment} assignment */
    const draw = (assignment) => {
      const places = eachPlace(assignment).map(({ hospital }) => market.hospitalName(hospital));
      const where = make("span", { className: "hint" }, ` ${places.join(", ") || "Unplaced"}${assignment.accepted ? ", accepted" : ""}`);
      const who = make("span", { className: "who" }, market.doctorNameAndId(assignment.doctor), where);
      return make("div", { className: "person" }, who, this.#drawReply(assignment));
    };
    const items = this.#result.assignments.filter(({ withdrawn }) => !withdrawn);
    const search = {
      label: `Find one of the ${market.terms.doctors}`,
      textOf: (/** @type {Api.Assignment} */ a) => market.searchTextOf(a.doctor),
    };
    return new List({ items, search, step: 6, draw, container: make("div") });
  }

  /** @param {Api.Assignment} assignment */
  #drawReply(assignment) {
    const { doctor = "", accepted } = assignment;
    const name = this.#market.doctorNameAndId(doctor);
    const key = `reply ${doctor}`;
    const places = eachPlace(assignment).flatMap(({ hospital }) => hospital ?? []);
    /** @type {[label: string, text: string, changes: Api.Changes][]} */
    const replies = places.map((hospital) => {
      const place = this.#market.hospitalName(hospital);
      const text = `${name} declines ${place}, and keeps waiting.`;
      return places.length > 1
        ? [`Declines ${place}`, text, { decline: [`${doctor}=${hospital}`] }]
        : ["Declines", text, { decline: [doctor] }];
    });
    if (places.length > 0 && !accepted) replies.unshift(["Accepts", `${name} accepts, and stops waiting.`, { accept: [doctor] }]);
    replies.push(["Withdraws", `${name} withdraws.`, { withdrawDoctors: [doctor] }]);

    /** @type {[string, string][]} */
    const choices = [["", "No change"], ...replies.map(([label, text]) => /** @type {[string, string]} */ ([text, label]))];
    const control = select(choices, this.#list.find(key)?.text ?? "", (text) => {
      const [, , changes] = replies.find((reply) => reply[1] === text) ?? [];
      if (changes) this.#list.add({ key, text, changes });
      else this.#list.remove(key);
    });
    control.ariaLabel = `Reply of ${name}`;
    return control;
  }

  /** @param {HTMLElement} options which only a trial may change */
  #drawKind(options) {
    const asksAgain = this.#market.committees.length > 0 ? " Committees are asked again, through new links." : "";
    /** @type {["round" | "trial", string, string][]} */
    const kinds = [
      ["round", "Keep them, as the next round", `For a result that people have been told. They move only up.${asksAgain}`],
      ["trial", "Start afresh, as a trial", `For asking “what if?”. Anyone may move, up or down.${asksAgain}`],
    ];
    return radios("keep", "Places in this result", kinds, "round", (kind) => {
      this.#isTrial = kind === "trial";
      options.hidden = !this.#isTrial;
    });
  }

  /** @param {string} name */
  async #run(name) {
    const [fault] = this.#faults.values();
    if (fault) throw new Error(fault);
    await (this.#isTrial ? runTrial(this.#result, this.#list, name, this.#options) : runRound(this.#result, this.#list, name));
  }
}

/** @param {import("./result.js").Result} result */
export function drawChanges(result) {
  return new Changes(result).draw();
}
