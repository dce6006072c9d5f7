// @ts-check
// What a layout says of the whole market.
import { field, make } from "../../shared/dom.js";
import { itemsIn } from "../../shared/text.js";
import { folded, listField, numberField, selectOrAsk, textField } from "./fields.js";

/** @typedef {import("./work.js").Work} Work */

/** @type {[NonNullable<Api.Layout["cutoffTies"]>, string][]} */
const cutoffTies = [
  ["CUTOFF_TIES_UNSPECIFIED", "A lottery decides"],
  ["CUTOFF_TIES_ADMIT_ALL", "All get in, even past the seats"],
  ["CUTOFF_TIES_REFUSE_ALL", "None gets in, even if seats stay empty"],
];

/** @param {keyof Api.Layout} name */
const control = (name) => ({ id: name, name });

/** @param {Work} work */
export function drawDefaultSeats({ reading, correct }) {
  const seats = reading.proposal.layout?.defaultCapacity ?? reading.defaultCapacity;
  return numberField(control("defaultCapacity"), "Seats, where no table gives any", seats, (count) => {
    correct(() => reading.setDefaultCapacity(count));
  });
}

/**
 * @param {Work} work
 * @param {boolean} withSeats whether the seats for all are not asked for elsewhere
 */
export function drawMarketSettings(work, withSeats) {
  const { reading, terms } = work;
  const layout = reading.proposal.layout ?? {};
  const change = (/** @type {Api.Layout} */ settings) => work.correct(() => Object.assign(reading.stopGuessing(), settings));

  const wordings = (layout.priorities ?? []).map((tag) => {
    const onChange = (/** @type {string} */ words) => {
      const others = Object.entries(layout.terms?.priorities ?? {}).filter(([other]) => other !== tag);
      change({ terms: { ...layout.terms, priorities: Object.fromEntries(words ? [...others, [tag, words]] : others) } });
    };
    const known = new Map(Object.entries(layout.terms?.priorities ?? {}));
    const properties = { id: `wording-${encodeURIComponent(tag)}`, name: "terms" };
    return textField(properties, `Explanations call “${tag}”`, known.get(tag), onChange, "Such as: from the walk zone");
  });

  const pairs = Object.entries(layout.otherNames ?? {}).map((pair) => pair.join(" = "));
  const otherNames = make("textarea", { ...control("otherNames"), rows: 2, value: pairs.join("\n") });
  otherNames.onchange = () => {
    const typed = itemsIn(otherNames.value, "\n").map((line) => itemsIn(line, "="));
    otherNames.setCustomValidity(typed.every((pair) => pair.length === 2) ? "" : "Write each line as: other name = ID");
    if (otherNames.reportValidity()) change({ otherNames: Object.fromEntries(typed) });
  };

  const fields = make(
    "div",
    { className: "fields" },
    withSeats && drawDefaultSeats(work),
    listField(
      control("priorities"),
      "Priorities, in order",
      layout.priorities,
      (priorities) => {
        // The one guess that is at no table is of these.
        for (const { table, text } of work.findings.guesses) if (!table) reading.settled.add(text);
        change({ priorities });
      },
      "Tags that go first, such as: sibling; walk zone. A column’s use says who has each tag.",
    ),
    ...wordings,
    field(
      "Those tied for the last seat",
      selectOrAsk(control("cutoffTies"), cutoffTies, layout.cutoffTies ?? cutoffTies[0][0], (cutoffTies) => change({ cutoffTies })),
    ),
    field(`Other names for ${terms.hospitals}`, otherNames, "One on each line, such as: Bio lab = B12"),
  );
  return make("section", { className: "card" }, folded("rules", `Rules for all the ${terms.hospitals}`, fields));
}
