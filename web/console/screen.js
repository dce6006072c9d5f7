// @ts-check
import { byId, fill, hint, make } from "../shared/dom.js";

/** One visit to a screen. Once the user has left it, whatever it was still loading is never shown. */
export class Screen {
  isLeft = false;
  #isFirst;

  /**
   * @param {boolean} isFirst whether the page has just loaded, and so the browser has placed the focus
   * @param {() => void} reload opens the same address again
   */
  constructor(isFirst, reload) {
    this.#isFirst = isFirst;
    this.reload = reload;
  }

  leave() {
    this.isLeft = true;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  }

  /**
   * @param {string} title
   * @param {string} subtitle
   * @param {import("../shared/dom.js").Child[]} content
   */
  show(title, subtitle, ...content) {
    if (this.isLeft) return;
    const heading = make("h1", { tabIndex: -1 }, title);
    fill(byId("main"), [make("header", {}, heading, subtitle && hint(subtitle)), ...content]);
    document.title = `${title} – matchd`;
    if (!this.#isFirst) heading.focus();
    this.#isFirst = false;
  }
}

/**
 * @param {string} id
 * @param {string} [before] the match to compare it with
 */
export function addressOf(id, before) {
  return `#/matches/${encodeURIComponent(id)}${before ? `?${new URLSearchParams({ before })}` : ""}`;
}

/**
 * Notes in the address what a screen shows, so that a reload or coming back shows the same.
 * @param {string} name
 * @param {string} value
 */
export function noteInAddress(name, value) {
  const [path, query] = location.hash.split("?");
  const parameters = new URLSearchParams(query);
  parameters.set(name, value);
  history.replaceState(null, "", `${path}?${parameters}`);
}
