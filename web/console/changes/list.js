// @ts-check
// The changes that an organiser has listed for the next round. They outlast a reload.
import { fill, make } from "../../shared/dom.js";
import { recall, remember } from "../session.js";

/** @typedef {{key: string, text: string, changes: Api.Changes}} Change Of two with one key, the later counts. */

export class ChangeList {
  /** @type {Change[]} */
  all;
  #name;
  #list = make("ul", { ariaLive: "polite" });
  /** Is told when the organiser undoes a change in the list itself. */
  onUndo = () => {};

  /** @param {string} owner names the match or the season */
  constructor(owner) {
    this.#name = `matchd changes ${owner}`;
    this.all = JSON.parse(recall(this.#name) || "[]");
  }

  /** @param {string} key */
  find(key) {
    return this.all.find((change) => change.key === key);
  }

  /** @param {Change} change */
  add(change) {
    if (change.changes.admit && this.find(change.key))
      throw new Error("They have an appeal in this round already. Undo that, or run it first.");
    this.#keep([...this.all.filter(({ key }) => key !== change.key), change]);
  }

  /** @param {string} key */
  remove(key) {
    this.#keep(this.all.filter((change) => change.key !== key));
  }

  clear() {
    this.#keep([]);
  }

  /** @param {Change[]} all */
  #keep(all) {
    this.all = all;
    remember(this.#name, JSON.stringify(all));
    this.draw();
  }

  /** @returns {Api.Changes} */
  merged() {
    const all = this.all.map(({ changes }) => changes);
    return {
      accept: all.flatMap(({ accept = [] }) => accept),
      decline: all.flatMap(({ decline = [] }) => decline),
      addDoctors: all.flatMap(({ addDoctors = [] }) => addDoctors),
      standings: all.flatMap(({ standings = [] }) => standings),
      withdrawDoctors: all.flatMap(({ withdrawDoctors = [] }) => withdrawDoctors),
      withdrawHospitals: all.flatMap(({ withdrawHospitals = [] }) => withdrawHospitals),
      admit: Object.fromEntries(all.flatMap(({ admit = {} }) => Object.entries(admit))),
      seats: Object.fromEntries(all.flatMap(({ seats = {} }) => Object.entries(seats))),
    };
  }

  draw() {
    const entries = this.all.map(({ key, text }) => {
      const onclick = () => {
        this.remove(key);
        this.onUndo();
      };
      return make("li", {}, `${text} `, make("button", { className: "link", ariaLabel: `Undo: ${text}`, onclick }, "Undo"));
    });
    fill(this.#list, entries);
    return this.#list;
  }
}
