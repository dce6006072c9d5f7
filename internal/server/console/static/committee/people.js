// @ts-check
import { make } from "../shared/dom.js";

/** A hospital's applicants, by name. */
export class People {
  #names;

  /** @param {Api.Applicants} about */
  constructor(about) {
    this.#names = new Map((about.applicants ?? []).map(({ id = "", name = "" }) => [id, name]));
    this.ids = [...this.#names.keys()];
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
    return this.nameOf(id) === id ? id : `${this.nameOf(id)} (${id})`;
  }

  /** @param {string} id */
  draw(id) {
    const name = this.nameOf(id);
    return make("span", { className: "who" }, name, name !== id && make("span", { className: "hint" }, ` ${id}`));
  }

  /** @param {string[]} ids */
  list(ids) {
    const most = 40;
    const names = ids
      .slice(0, most)
      .map((id) => this.fullNameOf(id))
      .join(", ");
    return ids.length > most ? `${names} and ${ids.length - most} more` : names || "nobody";
  }
}
