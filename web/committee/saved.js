// @ts-check
// Keeps a committee's order in its own browser, so that it outlasts the page. Where a browser keeps nothing, the page still works.

/** @typedef {import("./answers.js").Order & {isAnswering: boolean}} SavedOrder */

export class Saved {
  #key;
  /** @type {SavedOrder} */
  order = { ids: [], seats: 0, isAnswering: false };

  /** @param {import("./link.js").Link} link */
  constructor(link) {
    this.#key = `matchd order ${JSON.stringify([link.match, link.hospital])}`;
    try {
      this.order = JSON.parse(localStorage.getItem(this.#key) ?? "null") ?? this.order;
    } catch {
      // It starts empty.
    }
  }

  /** @param {Partial<SavedOrder>} changes */
  update(changes) {
    this.order = { ...this.order, ...changes };
    try {
      localStorage.setItem(this.#key, JSON.stringify(this.order));
    } catch {
      // It lasts as long as the page.
    }
  }

  forget() {
    try {
      localStorage.removeItem(this.#key);
    } catch {
      // It was never kept.
    }
  }
}
