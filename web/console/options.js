// @ts-check
// The options of a run, in plain words.
import { option, radios } from "../shared/controls.js";
import { field, hint, make } from "../shared/dom.js";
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
  const proposer = radios(
    "proposer",
    "Where several results are stable, favour",
    [
      ["PROPOSER_DOCTORS", `The ${terms.doctors}`, "The usual choice. They apply, best choice first."],
      ["PROPOSER_HOSPITALS", `The ${terms.hospitals}`, `${capitalise(terms.hospitals)} make the offers.`],
    ],
    options.proposer ?? "PROPOSER_DOCTORS",
    (value) => (options.proposer = value),
  );
  const objective = radios(
    "objective",
    "Settle ties by",
    objectives,
    options.objective ?? "OBJECTIVE_UNSPECIFIED",
    (value) => (options.objective = value),
  );
  objective.append(hint("Unlike a lottery, the other three can reward someone who lists fewer choices."));
  const seed = make("input", { id: "seed", type: "text", value: options.seed ?? "", oninput: () => (options.seed = seed.value.trim()) });
  const fill = { id: "fill", type: "checkbox", checked: Boolean(options.fill), onchange: () => (options.fill = !options.fill) };

  return make(
    "div",
    { className: "pair apart" },
    make(
      "div",
      { className: "stack" },
      proposer,
      hasSeed &&
        field(
          "Lottery seed",
          seed,
          "Any text. The same tables and seed give the same result. For a draw that anyone can check, " +
            "announce beforehand where the seed will come from.",
        ),
      option(fill, "Give free seats to the unplaced", `Afterwards, at ${terms.hospitals} that they did not ask for.`),
    ),
    objective,
  );
}
