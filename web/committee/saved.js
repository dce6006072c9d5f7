// @ts-check
// Keeps a committee's order and ticks in its own browser, so that they outlast the page and all its tabs agree. Where a browser keeps
// nothing, the page still works.

/** @typedef {import("./answers.js").Order & {isAnswering: boolean, ticks?: {query?: string, ids: string[]}}} Work */

export class Saved {
  #key;
  /** @type {Work} */
  #work = { ids: [], seats: 0, isAnswering: false };

  /**
   * @param {import("./link.js").Link} link
   * @param {() => void} onChange is told when another tab has changed it
   */
  constructor(link, onChange) {
    this.#key = `matchd order ${JSON.stringify([link.match, link.hospital])}`;
    addEventListener("storage", ({ key }) => key === this.#key && onChange());
  }

  /** It is read each time, since a tab that was asleep may not have been told of a change. */
  get work() {
    try {
      this.#work = JSON.parse(localStorage.getItem(this.#key) ?? "null") ?? this.#work;
    } catch {
      // It is as this page left it.
    }
    return this.#work;
  }

  /** @param {Partial<Work>} changes */
  update(changes) {
    this.#work = { ...this.work, ...changes };
    try {
      localStorage.setItem(this.#key, JSON.stringify(this.#work));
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
