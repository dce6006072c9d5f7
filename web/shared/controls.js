// @ts-check
// The controls that the console, the committees' page and the participants' page are made of.
import { make, showDialog } from "./dom.js";
import { capitalise, formatNumber } from "./text.js";

/** @param {unknown} error */
export function messageOf(error) {
  return capitalise(error instanceof Error ? error.message : String(error));
}

export function errorLine() {
  return make("p", { className: "error", role: "alert" });
}

/**
 * @param {string} text
 * @param {() => void} onclick
 */
export function smallButton(text, onclick) {
  return make("button", { className: "small", onclick }, text);
}

/**
 * Makes a button whose work takes time and may fail. It takes no second press meanwhile, and keeps the focus.
 * @param {string} text
 * @param {HTMLElement} errors where a failure is told
 * @param {() => Promise<void> | void} work
 */
export function actionButton(text, errors, work, className = "") {
  const button = make("button", { type: "button", className }, text);
  button.onclick = async () => {
    if (button.ariaDisabled === "true") return;
    button.ariaDisabled = "true";
    button.ariaBusy = "true";
    errors.textContent = "";
    try {
      await work();
    } catch (error) {
      errors.textContent = messageOf(error);
      errors.scrollIntoView({ block: "nearest" });
    } finally {
      button.ariaDisabled = null;
      button.ariaBusy = null;
    }
  };
  return button;
}

/**
 * Asks before something that cannot be undone.
 * @param {string} title
 * @param {string[]} paragraphs
 * @param {string} yes
 * @returns {Promise<boolean>}
 */
export function confirmFirst(title, paragraphs, yes) {
  const button = make("button", { className: "primary", onclick: () => dialog.close("yes") }, yes);
  const dialog = showDialog(
    title,
    paragraphs.map((text) => make("p", {}, text)),
    [button],
  );
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes")));
}

/**
 * Shows a form over the page, which closes once its work is done.
 * @param {string} title
 * @param {import("./dom.js").Child[]} content
 * @param {string} verb
 * @param {() => Promise<void> | void} work
 */
export function ask(title, content, verb, work) {
  const errors = errorLine();
  const run = async () => {
    await work();
    dialog.close();
  };
  const dialog = showDialog(title, [...content, errors], [actionButton(verb, errors, run, "primary")]);
}

/**
 * @param {string} title
 * @param {import("./dom.js").Child[]} content
 */
export function card(title, ...content) {
  return make("section", { className: "card" }, make("h2", {}, title), ...content);
}

/**
 * Makes a card whose colour says how things stand.
 * @param {"good" | "doubt" | "bad"} tone
 * @param {string} title
 * @param {import("./dom.js").Child[]} content
 */
export function tonedCard(tone, title, ...content) {
  const made = card(title, ...content);
  made.classList.add(tone);
  return made;
}

/** @param {import("./dom.js").Child[]} content */
export function row(...content) {
  return make("div", { className: "row" }, ...content);
}

/**
 * @param {string} text
 * @param {string} tone
 */
export function badge(text, tone = "") {
  return make("span", { className: `badge ${tone}` }, text);
}

/**
 * Makes a line that stands out, such as a warning, or nothing if there is no text.
 * @param {string} label
 * @param {string | undefined} text
 */
export function labelledLine(label, text) {
  return text && make("p", { className: "warning" }, make("strong", {}, `${label}: `), text);
}

/** @param {string[]} texts */
export function bullets(texts) {
  return make("ul", {}, ...texts.map((text) => make("li", {}, text)));
}

/**
 * Makes a tick box or a radio button, with its label and perhaps a note.
 * @param {Partial<HTMLInputElement>} properties
 * @param {string} label
 * @param {string} [note]
 */
export function option(properties, label, note) {
  const text = make("span", {}, label, note && make("span", { className: "hint" }, note));
  return make("label", { className: "option" }, make("input", properties), text);
}

/**
 * Makes a question with a radio button for each answer.
 * @template {string} Value
 * @param {string} name which no other question on the page has
 * @param {string} legend
 * @param {[value: Value, label: string, note?: string][]} choices
 * @param {Value} chosen
 * @param {(value: Value) => void} onChange
 */
export function radios(name, legend, choices, chosen, onChange) {
  const options = choices.map(([value, label, note]) =>
    option({ id: `${name}-${value}`, type: "radio", name, checked: value === chosen, onchange: () => onChange(value) }, label, note),
  );
  return make("fieldset", {}, make("legend", {}, legend), ...options);
}

/**
 * @template {string} Value
 * @param {[Value, string][]} choices each value, with its text
 * @param {Value} chosen
 * @param {(value: Value) => void} onChange
 */
export function select(choices, chosen, onChange) {
  const options = choices.map(([value, text]) => make("option", { value, selected: value === chosen }, text));
  const control = make("select", { onchange: () => onChange(choices[control.selectedIndex][0]) }, ...options);
  return control;
}

/**
 * Returns the whole number in a field, or nothing if it is blank. Anything else is an error.
 * @param {HTMLInputElement} input
 * @param {string} what
 */
export function wholeNumberIn(input, what) {
  const most = input.max === "" ? 1e9 : Number(input.max); // The API's whole numbers end a little higher.
  if (input.valueAsNumber > most) throw new Error(`${what} can be ${formatNumber(most)} at most.`);
  if (!input.validity.valid) throw new Error(`${what} must be a whole number, ${input.min} or more.`);
  return input.value === "" ? undefined : input.valueAsNumber;
}

/**
 * Draws part of a page again, and gives the focus back to the control that had it, if that has an id.
 * @param {() => void} draw
 * @param {FocusOptions} [options]
 */
export function keepingFocus(draw, options) {
  const id = document.activeElement?.id;
  draw();
  if (id) document.getElementById(id)?.focus(options);
}

/** @param {string} time as the API gives it */
export function formatTime(time) {
  return new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}

/**
 * Lists the first few names, and counts the rest.
 * @param {string[]} ids
 * @param {number} most
 * @param {(id: string) => string} nameOf
 */
export function listFirst(ids, most, nameOf = (id) => id) {
  const names = ids.slice(0, most).map((id) => nameOf(id));
  return names.join(", ") + (ids.length > most ? ` and ${ids.length - most} more` : "");
}
