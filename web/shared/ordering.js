// @ts-check
// Puts some of many things in order. It has only buttons, so that it works alike by touch, keyboard and screen reader.
import { keepingFocus, row } from "./controls.js";
import { fill, hint, make } from "./dom.js";
import { List } from "./list.js";

/** @typedef {{key: string, name: string, note?: string, description?: string}} Item */

/**
 * @typedef {object} OrderingOptions
 * @property {Item[]} items all that can be added
 * @property {Item[]} chosen those in the order at first
 * @property {string} plural what the items are
 * @property {number} [most] 0 is no limit
 * @property {() => void} [onChange]
 */

let lastOrdering = 0;

export class Ordering {
  /** @type {Item[]} */
  chosen;
  #options;
  #prefix = `ordering-${++lastOrdering}`;
  /** @type {Map<string, number>} Each key's number, for the ids of its buttons. */
  #numbers = new Map();
  #ordered = make("ol", { className: "plain", tabIndex: -1, ariaLabel: "The order" });
  #told = make("p", { className: "unseen", role: "status" });
  #full = make("p", { className: "error", role: "alert" });
  #others;

  /** @param {OrderingOptions} options */
  constructor(options) {
    this.#options = options;
    this.chosen = options.chosen;
    const textOf = (/** @type {Item} */ item) => `${item.name} ${item.note ?? ""} ${item.description ?? ""}`;
    const search = options.items.length > 6 ? { label: `Search the ${options.plural}`, textOf } : undefined;
    this.#others = new List({ items: [], search, step: 30, draw: (item) => this.#drawOther(item), container: make("div") });
    /** The order so far. */
    this.element = make("div", {}, this.#ordered, this.#told);
    /** What can be added to it. */
    this.others = make("div", {}, this.#full, this.#others.element);
    for (const part of [this.element, this.others]) ignoreDoubleTaps(part);
    this.#draw();
  }

  get #rest() {
    const keys = new Set(this.chosen.map(({ key }) => key));
    return this.#options.items.filter(({ key }) => !keys.has(key));
  }

  /** @param {Item} item */
  add(item) {
    const { most } = this.#options;
    if (most && this.chosen.length >= most) {
      this.#full.textContent = `You can have ${most} at most. Take one out before you add another.`;
      this.#full.scrollIntoView({ block: "nearest" });
    } else if (this.chosen.some(({ key }) => key === item.key)) {
      this.#full.textContent = "That is in your list already.";
    } else {
      this.#move(item, this.chosen.length);
    }
  }

  addTheRest() {
    this.chosen = [...this.chosen, ...this.#rest];
    this.#changed(`The list now has ${this.chosen.length}.`);
  }

  /**
   * @param {Item} item
   * @param {number} [place] from 0; without one it is taken out
   */
  #move(item, place) {
    this.chosen = this.chosen.filter(({ key }) => key !== item.key);
    if (place !== undefined) this.chosen.splice(Math.max(0, place), 0, item);
    const number = this.chosen.indexOf(item) + 1;
    this.#changed(`${item.name} is ${number ? `number ${number} of ${this.chosen.length}` : "out of the list"}.`);
  }

  /** @param {string} news */
  #changed(news) {
    this.#full.textContent = "";
    keepingFocus(() => this.#draw());
    this.#told.textContent = news;
    this.#options.onChange?.();
  }

  #draw() {
    const entries = this.chosen.map((item, place) => this.#drawChosen(item, place));
    fill(this.#ordered, entries.length > 0 ? entries : [make("li", { className: "hint" }, "The list is empty. Add to it below.")]);
    this.#others.setItems(this.#rest);
  }

  /**
   * @param {string} action
   * @param {Item} item
   */
  #idOf(action, { key }) {
    if (!this.#numbers.has(key)) this.#numbers.set(key, this.#numbers.size);
    return `${this.#prefix}-${action}-${this.#numbers.get(key)}`;
  }

  /**
   * @param {Item} item
   * @param {number} place
   */
  #drawChosen(item, place) {
    const takeOut = () => {
      this.#ordered.focus({ preventScroll: true }); // since its own button is about to go
      this.#move(item);
    };
    const buttons = row(
      make("button", { id: this.#idOf("up", item), ariaLabel: `Move ${item.name} up`, onclick: () => this.#move(item, place - 1) }, "↑"),
      make(
        "button",
        { id: this.#idOf("down", item), ariaLabel: `Move ${item.name} down`, onclick: () => this.#move(item, place + 1) },
        "↓",
      ),
      make("button", { ariaLabel: `Take ${item.name} out`, onclick: takeOut }, "✕"),
    );
    const who = make("span", { className: "who" }, item.name, item.note && make("span", { className: "hint" }, item.note));
    return make("li", { className: "person" }, make("span", { className: "place" }, `${place + 1}`), who, buttons);
  }

  /** @param {Item} item */
  #drawOther(item) {
    const add = make("button", { id: this.#idOf("add", item), ariaLabel: `Add ${item.name}` }, "Add");
    const who = make("div", { className: "who" }, make("strong", {}, item.name), item.note && hint(item.note), describe(item));
    const element = make("div", { className: "person" }, who, add);
    add.onclick = () => {
      const neighbour = (element.nextElementSibling ?? element.previousElementSibling)?.querySelector("button");
      (neighbour ?? this.#ordered).focus({ preventScroll: true });
      this.add(item);
    };
    return element;
  }
}

/**
 * Folds a description away if it would fill a phone's screen.
 * @param {Item} item
 */
function describe({ name, description = "" }) {
  const text = description && make("p", { className: "prose" }, description);
  return description.length > 200 ? make("details", {}, make("summary", { className: "hint" }, `About ${name}`), text) : text;
}

/**
 * A press moves the list, so the second of a double tap would land on someone else's button.
 * @param {HTMLElement} part
 */
function ignoreDoubleTaps(part) {
  const quickestMeant = 350;
  let lastTouch = -Infinity;
  let isTooSoon = false;
  part.addEventListener("pointerdown", ({ pointerType, timeStamp }) => {
    isTooSoon = pointerType === "touch" && timeStamp - lastTouch < quickestMeant; // Not every phone counts taps.
    lastTouch = timeStamp;
  });
  part.addEventListener("click", (event) => (event.detail > 1 || (event.detail === 1 && isTooSoon)) && event.stopPropagation(), true);
}
