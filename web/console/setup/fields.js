// @ts-check
// The controls by which a layout's settings are made. Each control's name is that of its setting.
import { messageOf, select, wholeNumberIn } from "../../shared/controls.js";
import { field, make } from "../../shared/dom.js";
import { itemsIn } from "../../shared/text.js";

/** What the organiser has unfolded, by id, which stays so when the tables are drawn again. */
const unfolded = new Set();

/**
 * @param {string} id
 * @param {string} title
 * @param {import("../../shared/dom.js").Child[]} content
 */
export function folded(id, title, ...content) {
  const details = make(
    "details",
    { open: unfolded.has(id), ontoggle: () => (details.open ? unfolded.add(id) : unfolded.delete(id)) },
    make("summary", { className: "hint", id }, title),
    ...content,
  );
  return details;
}

/**
 * Makes a list to choose from, which asks for a choice if none has been made.
 * @template {string} Value
 * @param {{id: string, name?: string}} properties
 * @param {[Value, string][]} choices
 * @param {string | undefined} chosen
 * @param {(value: Value) => void} onChange
 */
export function selectOrAsk(properties, choices, chosen, onChange) {
  const known = choices.find(([value]) => value === chosen);
  if (known) return Object.assign(select(choices, known[0], onChange), properties);
  /** @type {[Value | "", string][]} */
  const all = [["", "Choose…"], ...choices];
  return Object.assign(
    select(all, "", (value) => value && onChange(value)),
    properties,
  );
}

/**
 * @param {{id: string, name: string}} properties
 * @param {string} label
 * @param {number | undefined} value
 * @param {(value: number | undefined) => void} onChange
 * @param {string} [note]
 */
export function numberField(properties, label, value, onChange, note) {
  const input = make("input", { ...properties, type: "number", min: "0", step: "1", value: `${value ?? ""}` });
  input.onchange = () => {
    input.setCustomValidity("");
    try {
      onChange(wholeNumberIn(input, "This"));
    } catch (error) {
      input.setCustomValidity(messageOf(error));
      input.reportValidity();
    }
  };
  return field(label, input, note);
}

/**
 * @param {{id: string, name: string}} properties
 * @param {string} label
 * @param {string | undefined} value
 * @param {(value: string) => void} onChange
 * @param {string} [note]
 */
export function textField(properties, label, value, onChange, note) {
  const input = make("input", { ...properties, type: "text", value: value ?? "", onchange: () => onChange(input.value.trim()) });
  return field(label, input, note);
}

/**
 * Makes a field for several texts, with semicolons between them.
 * @param {{id: string, name: string}} properties
 * @param {string} label
 * @param {string[] | undefined} items
 * @param {(items: string[]) => void} onChange
 * @param {string} [note]
 */
export function listField(properties, label, items, onChange, note) {
  return textField(properties, label, items?.join("; "), (text) => onChange(itemsIn(text)), note);
}
