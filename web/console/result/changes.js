// @ts-check
// Changes seats, withdraws people, and runs the match again.
import { hasStatus } from "../../shared/api.js";
import { actionButton, bullets, errorLine, option, wholeNumberIn } from "../../shared/controls.js";
import { fill, hint, make } from "../../shared/dom.js";
import { List } from "../../shared/list.js";
import { capitalise } from "../../shared/text.js";
import { inPlainWords } from "../advice.js";
import { drawOptions, newId, startMatch } from "../options.js";
import { conflictsWith } from "../rules.js";
import { api } from "../session.js";

// Keeping places writes them into the market as secured ones. So that the next run starts without them, the console
// stores such a market twice: with those places under an id that ends so, and without them under the id alone.
const keptEnding = ".kept";

/**
 * Returns the ids under which the console may have stored the market of one of its matches.
 * @param {string} matchId
 */
export function instanceIdsOf(matchId) {
  return [matchId + keptEnding, matchId];
}

/** @typedef {{id: string, name: string, seats: number | undefined, canWithdraw: boolean}} Holder A hospital, a category or a cap. */

class Changes {
  #result;
  #market;
  /** @type {Map<Holder, HTMLInputElement>} The fields of seats that have been drawn. */
  #seats = new Map();
  /** @type {Set<string>} */
  #leavingDoctors = new Set();
  /** @type {Set<string>} */
  #leavingHospitals = new Set();
  #keepsPlaces = false;
  #summary = make("div", { role: "status" });
  /** @type {Api.Options} */
  #options;

  /** @param {import("./result.js").Result} result */
  constructor(result) {
    this.#result = result;
    this.#market = result.market;
    const { proposer, tieBreak, seed, objective, fill, algorithm, answerTimeout } = result.match.options ?? {};
    this.#options = { proposer, tieBreak, seed, objective, fill, algorithm, answerTimeout };
  }

  draw() {
    const { terms } = this.#market;
    const errors = errorLine();
    this.#describe();
    return make(
      "div",
      { className: "stack" },
      hint("This makes a new match. The one that you are looking at stays as it is."),
      make("div", { className: "pair apart" }, this.#drawHolders(), this.#drawDoctors()),
      this.#summary,
      this.#drawKeeping(),
      make("details", {}, make("summary", {}, "Seed and other options"), drawOptions(this.#options, terms)),
      errors,
      make(
        "div",
        {},
        actionButton("Run again", errors, () => this.#run(), "primary"),
      ),
    );
  }

  /**
   * @param {Set<string>} leaving
   * @param {string} id
   * @param {string} name
   */
  #drawWithdraw(leaving, id, name) {
    const onchange = () => {
      if (!leaving.delete(id)) leaving.add(id);
      this.#describe();
    };
    return option({ type: "checkbox", checked: leaving.has(id), ariaLabel: `Withdraw ${name}`, onchange }, "Withdraw");
  }

  #drawHolders() {
    const market = this.#market;
    const hospitals = (market.content.hospitals ?? [])
      .filter(({ withdrawn }) => !withdrawn)
      .flatMap(({ id = "", oracle }) => {
        const name = market.hospitalName(id);
        const categories = (oracle?.ranked?.categories ?? []).map((category) => ({
          id: `${id}/${category.id}`,
          name: `${name}: ${category.id}`,
          seats: category.seats,
          canWithdraw: false,
        }));
        const seats = categories.length > 0 ? undefined : (oracle?.ranked ?? oracle?.valuation)?.capacity;
        return [{ id, name, seats, canWithdraw: true }, ...categories];
      });
    const caps = (market.content.sharedCaps ?? []).map(({ id = "", capacity }) => ({
      id,
      name: `${id} (shared cap)`,
      seats: capacity,
      canWithdraw: false,
    }));
    /** @param {Holder} holder */
    const whyNoSeats = ({ id }) => (market.hospital(id).oracle?.ranked?.categories?.length ? "by category" : "not stated");
    /** @param {Holder} holder */
    const draw = (holder) =>
      make(
        "div",
        { className: "person" },
        make("span", { className: "who" }, holder.name),
        holder.canWithdraw && this.#drawWithdraw(this.#leavingHospitals, holder.id, holder.name),
        holder.seats === undefined ? make("span", { className: "hint no-seats" }, whyNoSeats(holder)) : this.#seatsField(holder),
      );
    const search = {
      label: `Find one of the ${market.terms.hospitals}`,
      textOf: (/** @type {Holder} */ holder) => `${holder.name} ${holder.id}`,
    };
    const list = new List({ items: [...hospitals, ...caps], search, step: 8, draw, container: make("div") });
    return make("fieldset", { className: "list" }, make("legend", {}, make("h3", {}, "Seats")), list.element);
  }

  /** @param {Holder} holder */
  #seatsField(holder) {
    const properties = { type: "number", min: "0", step: "1", value: `${holder.seats}`, ariaLabel: `Seats of ${holder.name}` };
    const input = this.#seats.get(holder) ?? make("input", { ...properties, oninput: () => this.#describe() });
    this.#seats.set(holder, input);
    return input;
  }

  #drawDoctors() {
    const market = this.#market;
    /** @param {Api.Assignment} assignment */
    const draw = ({ doctor = "", hospital }) => {
      const name = market.doctorNameAndId(doctor);
      const who = make(
        "span",
        { className: "who" },
        name,
        make("span", { className: "hint" }, ` ${market.hospitalName(hospital) || "Unplaced"}`),
      );
      return make("div", { className: "person" }, who, this.#drawWithdraw(this.#leavingDoctors, doctor, name));
    };
    const items = this.#result.assignments.filter(({ withdrawn }) => !withdrawn);
    const search = {
      label: `Find one of the ${market.terms.doctors}`,
      textOf: (/** @type {Api.Assignment} */ a) => market.doctorNameAndId(a.doctor),
    };
    const list = new List({ items, search, step: 6, draw, container: make("div") });
    return make("fieldset", { className: "list" }, make("legend", {}, make("h3", {}, capitalise(market.terms.doctors))), list.element);
  }

  #drawKeeping() {
    const { callbackCount, severalPlacesCount, contractsCount } = this.#market.description ?? {};
    const whyNot =
      ((severalPlacesCount || contractsCount) && "Several places, or places with terms, cannot be kept.") ||
      (callbackCount && conflictsWith("secured", "notASpec") && "A committee cannot promise places.");
    this.#keepsPlaces = !whyNot;
    const radio = { type: "radio", name: "keep" };
    return make(
      "fieldset",
      {},
      make("legend", {}, "Places in this result"),
      option(
        { ...radio, checked: !whyNot, disabled: Boolean(whyNot), onchange: () => (this.#keepsPlaces = true) },
        "Keep them",
        whyNot || "For a result that is published. People move only up, unless their seat has gone.",
      ),
      option(
        { ...radio, checked: Boolean(whyNot), onchange: () => (this.#keepsPlaces = false) },
        "Start afresh",
        `For asking “what if?”. Anyone may move, up or down.${callbackCount ? " Committees are asked again, through new links." : ""}`,
      ),
    );
  }

  #changedSeats() {
    return [...this.#seats].filter(([holder, input]) => input.valueAsNumber !== holder.seats);
  }

  /** Lists the changes, since a search may have hidden some. */
  #describe() {
    const market = this.#market;
    const lines = [
      ...this.#changedSeats().map(([holder, input]) => `${holder.name}: from ${holder.seats} to ${input.value || "…"} seats.`),
      ...[...this.#leavingHospitals].map((id) => `${market.hospitalName(id)} withdraws.`),
      ...[...this.#leavingDoctors].map((id) => `${market.doctorNameAndId(id)} withdraws.`),
    ];
    fill(this.#summary, [make("h3", {}, "Your changes"), lines.length > 0 ? bullets(lines) : hint("None yet.")]);
  }

  /** @returns {Api.Changes} */
  #changes() {
    const seats = this.#changedSeats().map(([holder, input]) => {
      const count = wholeNumberIn(input, `The seats of ${holder.name}`);
      if (count === undefined) throw new Error(`The seats of ${holder.name} are blank.`);
      return [holder.id, count];
    });
    return { seats: Object.fromEntries(seats), withdrawDoctors: [...this.#leavingDoctors], withdrawHospitals: [...this.#leavingHospitals] };
  }

  async #run() {
    const changes = this.#changes();
    const before = this.#result.id;
    const instanceId = this.#result.match.instanceId ?? "";
    const withNoKeptPlaces = instanceId === before + keptEnding ? before : instanceId;
    const revise = `instances/${withNoKeptPlaces}/revise`;
    const id = newId(this.#market.title);
    try {
      await api.post(revise, { revisedId: id, changes });
      if (this.#keepsPlaces) await api.post(revise, { revisedId: id + keptEnding, keepMatchId: before, changes });
      await startMatch({ id, instanceId: this.#keepsPlaces ? id + keptEnding : id, options: this.#options }, before);
    } catch (error) {
      if (hasStatus(error, 400)) await Promise.allSettled(instanceIdsOf(id).map((unused) => api.delete(`instances/${unused}`)));
      throw inPlainWords(error, this.#market.terms);
    }
  }
}

/** @param {import("./result.js").Result} result */
export function drawChanges(result) {
  return new Changes(result).draw();
}
