// @ts-check
// The settings of a new season.
import { actionButton, errorLine, messageOf, option, radios, row, wholeNumberIn } from "../../shared/controls.js";
import { field, fill, make } from "../../shared/dom.js";
import { List } from "../../shared/list.js";
import { inPlainWords } from "../advice.js";
import { termsOf } from "../market.js";
import { drawOptions, newId } from "../options.js";
import { api } from "../session.js";
import { silenceField, timeIn, timeInput } from "./fields.js";

/** @typedef {ReturnType<SeasonForm["snapshot"]>} Snapshot */

/** Its fields outlive each new reading of the tables. */
export class SeasonForm {
  /** @type {Api.Options} */
  options = {};
  #readRoster;
  #introduction = make("textarea", { rows: 3 });
  #contact = make("input", { type: "text", inputMode: "email" });
  #close = timeInput();
  #least = make("input", { type: "number", min: "0", step: "1" });
  #most = make("input", { type: "number", min: "1", step: "1" });
  /** @type {Api.Reply} */
  #silence = "REPLY_ACCEPT_AND_WAIT";
  /** @type {"none" | "all" | "some"} */
  #whoRanks = "none";
  /** @type {Set<string>} */
  #ranking = new Set();
  #rankingList = make("div");
  #errors = errorLine();

  /**
   * @param {() => Promise<Api.Import>} readRoster
   * @param {Snapshot | undefined} kept
   */
  constructor(readRoster, kept) {
    this.#readRoster = readRoster;
    if (!kept) return;
    for (const [i, input] of this.#inputs.entries()) input.value = kept.texts[i];
    this.options = kept.options;
    this.#silence = kept.silence;
    this.#ranking = kept.ranking;
    setTimeout(() => this.#setWhoRanks(kept.whoRanks)); // by when the tables are being read
    this.#whoRanks = kept.whoRanks;
  }

  get #inputs() {
    return [this.#introduction, this.#contact, this.#close, this.#least, this.#most];
  }

  /** Returns what has been filled in, in a form that can be stored. */
  snapshot() {
    const texts = this.#inputs.map(({ value }) => value);
    return { texts, options: this.options, silence: this.#silence, whoRanks: this.#whoRanks, ranking: this.#ranking };
  }

  /** @param {Api.Terms} terms */
  draw(terms) {
    const whoRanks = radios(
      "who-ranks",
      `Do the ${terms.hospitals} rank their applicants?`,
      [
        ["none", "No", "They go by any scores or rankings in the tables, and then by lottery."],
        ["all", "Yes, all of them", "Each gets a page of its own."],
        ["some", "Some do"],
      ],
      this.#whoRanks,
      (who) => this.#setWhoRanks(who),
    );
    whoRanks.append(this.#rankingList);
    return [
      field("What participants read first", this.#introduction, "Optional."),
      field("Address for their questions", this.#contact, "Optional."),
      make(
        "div",
        { className: "fields" },
        field("Rankings close", this.#close, "Or leave it blank, and close by hand."),
        field("Fewest choices", this.#least),
        field("Most choices", this.#most),
      ),
      whoRanks,
      silenceField(this.#silence, (reply) => (this.#silence = reply)),
      make("details", {}, make("summary", {}, "Other rules"), drawOptions(this.options, terms, false)),
      this.#errors,
      row(actionButton("Start the season", this.#errors, () => this.#start(), "primary")),
    ];
  }

  /** @param {"none" | "all" | "some"} who */
  async #setWhoRanks(who) {
    this.#whoRanks = who;
    fill(this.#rankingList, []);
    if (who !== "some") return;
    try {
      const items = rankedIn(await this.#readRoster());
      /** @param {{id?: string, name?: string}} hospital */
      const draw = ({ id = "", name }) =>
        option(
          { type: "checkbox", checked: this.#ranking.has(id), onchange: () => this.#ranking.delete(id) || this.#ranking.add(id) },
          name || id,
        );
      if (this.#whoRanks === "some") fill(this.#rankingList, [new List({ items, draw, container: make("div") }).element]);
    } catch (error) {
      this.#errors.textContent = messageOf(inPlainWords(error, termsOf()));
    }
  }

  async #start() {
    const settings = {
      closeTime: timeIn(this.#close),
      minChoices: wholeNumberIn(this.#least, "The fewest choices"),
      maxChoices: wholeNumberIn(this.#most, "The most choices"),
      introduction: this.#introduction.value.trim(),
      contact: this.#contact.value.trim(),
      timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
      silence: this.#silence,
      options: this.options,
    };
    const read = await this.#readRoster();
    const ranks = (/** @type {string} */ id) => this.#whoRanks === "all" || (this.#whoRanks === "some" && this.#ranking.has(id));
    const rankingHospitals = rankedIn(read)
      .map(({ id = "" }) => id)
      .filter(ranks);
    const { instance, descriptions, fixedDoctors, togetherDoctors } = read;
    const id = newId(instance?.title || "season");
    try {
      await api.post("seasons", { ...settings, id, instance, descriptions, fixedDoctors, togetherDoctors, rankingHospitals });
    } catch (error) {
      throw inPlainWords(error, termsOf(instance?.terms));
    }
    location.hash = `#/seasons/${id}`;
  }
}

/** @param {Api.Import} read */
function rankedIn(read) {
  return (read.instance?.hospitals ?? []).filter(({ oracle }) => oracle?.ranked);
}
