// @ts-check
// The options of a run, in plain words.
import { option } from "../shared/controls.js";
import { field, make } from "../shared/dom.js";
import { capitalise, fold } from "../shared/text.js";

/** @param {number} length */
export function randomText(length) {
  const letters = "23456789abcdefghjkmnpqrstuvwxyz";
  return [...crypto.getRandomValues(new Uint32Array(length))].map((number) => letters[number % letters.length]).join("");
}

/**
 * Returns an id for a market and its match that a person can recognise.
 * @param {string} title
 */
export function newId(title) {
  const words = fold(title).match(/[a-z0-9]+/g) ?? ["match"];
  return `${words.join("-").slice(0, 40)}-${randomText(6)}`;
}

/** @type {[NonNullable<Api.Options["objective"]>, label: string, note: string][]} */
export const objectives = [
  ["OBJECTIVE_UNSPECIFIED", "A lottery", "The simplest to defend."],
  ["OBJECTIVE_MOST_PLACED", "Place as many as possible", "Then the best choices on average."],
  ["OBJECTIVE_MOST_FIRST_CHOICES", "The most first choices", "After placing as many as possible."],
  ["OBJECTIVE_FEWEST_LAST_CHOICES", "The fewest last choices", "After placing as many as possible."],
];

/**
 * Draws controls that change some options in place.
 * @param {Api.Options} options
 * @param {Api.Terms} terms
 */
export function drawOptions(options, terms, hasSeed = true) {
  /**
   * @param {NonNullable<Api.Options["proposer"]>} value
   * @param {string} label
   * @param {string} note
   */
  const proposer = (value, label, note) => {
    const checked = (options.proposer ?? "PROPOSER_DOCTORS") === value;
    return option({ id: value, type: "radio", name: "proposer", checked, onchange: () => (options.proposer = value) }, label, note);
  };
  const objectiveOptions = objectives.map(([value, label, note]) => {
    const checked = (options.objective ?? "OBJECTIVE_UNSPECIFIED") === value;
    return option({ id: value, type: "radio", name: "objective", checked, onchange: () => (options.objective = value) }, label, note);
  });
  const seed = make("input", { id: "seed", type: "text", value: options.seed ?? "", oninput: () => (options.seed = seed.value.trim()) });
  const fill = { id: "fill", type: "checkbox", checked: Boolean(options.fill), onchange: () => (options.fill = !options.fill) };

  return make(
    "div",
    { className: "pair apart" },
    make(
      "div",
      { className: "stack" },
      make(
        "fieldset",
        {},
        make("legend", {}, "Where several results are stable, favour"),
        proposer("PROPOSER_DOCTORS", `The ${terms.doctors}`, "The usual choice. They apply, best choice first."),
        proposer("PROPOSER_HOSPITALS", `The ${terms.hospitals}`, `${capitalise(terms.hospitals)} make the offers.`),
      ),
      hasSeed &&
        field(
          "Lottery seed",
          seed,
          "Any text. The same tables and seed give the same result. For a draw that anyone can check, " +
            "announce beforehand where the seed will come from.",
        ),
      option(fill, "Give free seats to the unplaced", `Afterwards, at ${terms.hospitals} that they did not ask for.`),
    ),
    make(
      "fieldset",
      {},
      make("legend", {}, "Settle ties by"),
      ...objectiveOptions,
      make("p", { className: "hint" }, "Unlike a lottery, the other three can reward someone who lists fewer choices."),
    ),
  );
}
