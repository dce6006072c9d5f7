// @ts-check
import { listFirst } from "../shared/controls.js";
import { make } from "../shared/dom.js";
import { countOf, nameAndId } from "../shared/text.js";

/** A hospital's applicants, by name. */
export class People {
  #names;

  /** @param {Api.Applicants} about */
  constructor(about) {
    this.#names = new Map((about.applicants ?? []).map(({ id = "", name = "" }) => [id, name]));
    this.ids = [...this.#names.keys()];
    this.holders = (about.applicants ?? []).filter(({ holdsPlace }) => holdsPlace).map(({ id = "" }) => id);
    this.singular = about.terms?.doctor ?? "applicant";
    this.plural = about.terms?.doctors ?? "applicants";
  }

  /** @param {number} count */
  count(count) {
    return countOf(count, this.singular, this.plural);
  }

  /** @param {string} id */
  nameOf(id) {
    return this.#names.get(id) || id;
  }

  /**
   * Returns a name and an id, which tell any two applicants apart.
   * @param {string} id
   */
  fullNameOf(id) {
    return nameAndId({ id, name: this.#names.get(id) });
  }

  /** @param {string} id */
  draw(id) {
    const name = this.nameOf(id);
    return make("span", { className: "who" }, name, name !== id && make("span", { className: "hint" }, ` ${id}`));
  }

  /** @param {string[]} ids */
  list(ids) {
    return listFirst(ids, 40, (id) => this.fullNameOf(id)) || "nobody";
  }

  /**
   * Returns the search for a list of so many applicants, unless it is short.
   * @param {number} count
   */
  searchAmong(count) {
    return count > 15 ? { label: `Find one of the ${this.plural}`, textOf: (/** @type {string} */ id) => this.fullNameOf(id) } : undefined;
  }
}
