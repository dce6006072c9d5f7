// @ts-check
// Users' text reaches a page only as text nodes and plain properties, and never as markup.

/** @typedef {Node | string | false | null | undefined} Child What is not a node or a text is left out. */

/**
 * Makes an element.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">>} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, children);
  return element;
}

/**
 * Replaces an element's children, of which there may be any number.
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) {
    if (child) fragment.append(child);
  }
  element.replaceChildren(fragment);
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {Child[]} children */
export function hint(...children) {
  return make("p", { className: "hint" }, ...children);
}

let lastId = 0;

/**
 * Puts a label above a control, and perhaps a note below it.
 * @param {string} label
 * @param {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} control
 * @param {string} [note]
 */
export function field(label, control, note) {
  lastId++;
  control.id ||= `field-${lastId}`;
  const parts = make("div", { className: "field" }, make("label", { htmlFor: control.id }, label), control);
  if (note) {
    parts.append(make("p", { className: "hint", id: `note-${lastId}` }, note));
    control.setAttribute("aria-describedby", `note-${lastId}`);
  }
  return parts;
}

/**
 * Shows something over the page, until it is closed. Its buttons may close it too.
 * @param {string} title
 * @param {Child[]} content
 * @param {HTMLButtonElement[]} [buttons] which stand before the one that closes it
 */
export function showDialog(title, content, buttons = []) {
  const close = make("button", { autofocus: true, onclick: () => dialog.close() }, buttons.length > 0 ? "Go back" : "Close");
  const dialog = make("dialog", { ariaLabel: title, onclose: () => dialog.remove() }, make("h2", {}, title), ...content);
  dialog.append(make("div", { className: "row" }, ...buttons, close));
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Shows why a doctor got their result.
 * @param {string} title
 * @param {string[]} sentences the result, and then a reason for each choice that they ranked higher
 */
export function showExplanation(title, [result, ...reasons]) {
  const list = make("ul");
  fill(
    list,
    reasons.map((reason) => make("li", {}, reason)),
  );
  showDialog(title, [make("p", {}, result), reasons.length > 0 && list, hint("This names nobody else, so it can be sent on as it is.")]);
}
