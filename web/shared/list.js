// @ts-check
// A list of any length stays quick, since only its first items are drawn until more are asked for, or it is printed.
import { field, fill, hint, make } from "./dom.js";
import { fold, formatNumber } from "./text.js";

/**
 * @template Item
 * @typedef {object} Search
 * @property {string} label
 * @property {(item: Item) => string} textOf what is searched
 */

/**
 * @template Item
 * @typedef {object} ListOptions
 * @property {Item[]} items
 * @property {(item: Item) => HTMLElement} draw
 * @property {HTMLElement} container what holds the items
 * @property {HTMLElement} [frame] what holds that, if anything
 * @property {Search<Item>} [search]
 * @property {number} [step] how many are drawn at first
 * @property {string} [ifEmpty]
 */

/** The event by which the lists on a page are told whether it is being printed. */
const printingChanged = "printing-changed";
let isPrinting = false;

/** @param {boolean} printing */
function setPrinting(printing) {
  isPrinting = printing;
  for (const list of document.querySelectorAll(".list")) list.dispatchEvent(new Event(printingChanged));
}
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));

/** @template Item */
export class List {
  /** @type {Map<Item, string>} */
  #foldedTexts = new Map();
  /** @type {Item[]} */
  #found = [];
  #input = make("input", { type: "search", autocomplete: "off", spellcheck: false, oninput: () => this.#find() });
  #status = make("p", { className: "hint", role: "status" });
  #more = make("button", { type: "button", className: "controls", onclick: () => this.#showMore() }, "Show more");
  #options;
  #items;
  #step;
  #limit = 0;

  /** @param {ListOptions<Item>} options */
  constructor(options) {
    this.#options = options;
    this.#items = options.items;
    this.#step = options.step ?? 50;
    const search = options.search && make("div", { className: "controls" }, field(options.search.label, this.#input));
    const footer = make("div", { className: "row" }, this.#more, this.#status);
    this.element = make("div", { className: "list" }, search, options.frame ?? options.container, footer);
    this.element.addEventListener(printingChanged, () => this.draw());
    if (options.items.length === 0 && options.ifEmpty) fill(this.element, [hint(options.ifEmpty)]);
    this.#find();
  }

  /** @param {Item[]} items */
  setItems(items) {
    this.#items = items;
    this.#find();
  }

  /** Draws the items again. */
  draw() {
    const shown = isPrinting ? this.#found : this.#found.slice(0, this.#limit);
    fill(this.#options.container, shown.map(this.#options.draw));
    this.#more.hidden = shown.length === this.#found.length;
    this.#status.textContent = this.#describe(shown.length);
  }

  /** Keeps the items that have every word that was typed. */
  #find() {
    const words = fold(this.#input.value).split(/\s+/).filter(Boolean);
    this.#found = this.#items.filter((item) => words.every((word) => this.#foldedTextOf(item).includes(word)));
    this.#limit = this.#step;
    this.draw();
  }

  /** @param {Item} item */
  #foldedTextOf(item) {
    const text = this.#foldedTexts.get(item) ?? fold(this.#options.search?.textOf(item) ?? "");
    this.#foldedTexts.set(item, text);
    return text;
  }

  #showMore() {
    const mostSteps = 40;
    const firstNew = this.#limit;
    this.#limit += Math.min(2 * this.#limit, mostSteps * this.#step);
    this.draw();
    const item = this.#options.container.children[firstNew];
    if (item instanceof HTMLElement) {
      item.tabIndex = -1;
      item.focus({ preventScroll: true });
    }
  }

  /** @param {number} shown */
  #describe(shown) {
    const typed = this.#input.value.trim();
    const found = this.#found.length;
    const parts = [];
    if (typed) parts.push(`${formatNumber(found)} of ${formatNumber(this.#items.length)} found for “${typed}”.`);
    if (shown < found) parts.push(`Showing the first ${formatNumber(shown)} of ${formatNumber(found)}.`);
    return parts.join(" ");
  }
}
