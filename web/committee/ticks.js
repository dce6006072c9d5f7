// @ts-check
// The screen on which a committee ticks whom it keeps.
import { actionButton, badge, card, confirmFirst, errorLine } from "../shared/controls.js";
import { hint, make } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { countOf } from "../shared/text.js";
import { keeping, settledBy } from "./answers.js";

/**
 * @typedef {object} Question
 * @property {Api.Query} query
 * @property {import("./answers.js").Choice | undefined} last
 * @property {import("./people.js").People} people
 * @property {import("./saved.js").Saved} saved
 * @property {(answer: Api.Answer) => Promise<void>} send
 */

/** @param {Question} question */
export function drawTicks({ query, last, people, saved, send }) {
  const offer = query.choose?.doctors ?? [];
  const settled = settledBy(query, last);
  const open = offer.filter((id) => !settled.rejected.has(id));
  const { ticks } = saved.work;
  const earlier = ticks && ticks.query === query.id ? new Set(ticks.ids) : last?.chosen;
  const ticked = new Set(open.filter((id) => earlier?.has(id) || settled.kept.has(id)));
  const required = new Set(query.choose?.required);
  const seats = query.capacity ?? Infinity;
  const count = make("span", { role: "status" });
  const showCount = () =>
    (count.textContent = `${ticked.size} of ${open.length} ticked${seats < Infinity ? `, for ${countOf(seats, "seat")}` : ""}`);
  showCount();

  /** @param {string} id */
  function drawApplicant(id) {
    const box = make("input", { type: "checkbox", checked: ticked.has(id), disabled: settled.kept.has(id) });
    box.onchange = () => {
      if (box.checked) ticked.add(id);
      else ticked.delete(id);
      saved.update({ ticks: { query: query.id, ids: [...ticked] } });
      showCount();
    };
    const isNew = last && !last.offered.has(id);
    const mark = required.has(id)
      ? badge("Holds a place", "good")
      : last?.chosen.has(id)
        ? badge("Kept last time", "good")
        : isNew && badge("New", "doubt");
    return make("label", { className: "person" }, box, people.draw(id), mark);
  }

  async function confirmAndSend() {
    if (ticked.size > seats) throw new Error(`You have ${countOf(seats, "seat")}, so untick ${ticked.size - seats}.`);
    const [kept, others] = [true, false].map((isKept) => open.filter((id) => ticked.has(id) === isKept));
    const lines = [
      `You keep: ${people.list(kept)}.`,
      `You pass over: ${people.list(others)}.`,
      "You can take it back until the match is over, which this answer may bring about.",
    ];
    if (await confirmFirst(`Keep ${people.count(kept.length)}?`, lines, "Send")) await send(keeping(query, ticked));
  }

  // Those kept last time come first, so that nobody is kept unseen.
  const items = [...open].sort((a, b) => Number(ticked.has(b)) - Number(ticked.has(a)));
  const search = people.searchAmong(open.length);
  const errors = errorLine();
  const awaited = people.holders.filter((id) => !offer.includes(id));
  return card(
    "Whom do you keep?",
    hint(describe(last, settled.kept.size - required.size, people.plural)),
    awaited.length > 0 &&
      hint(
        `These hold a place with you, and are trying for one that they like better: ${people.list(awaited)}. If they come back, they go first.`,
      ),
    new List({ items, search, step: 300, draw: drawApplicant, container: make("div") }).element,
    settled.rejected.size > 0 && hint(`Turned down earlier, which stands: ${people.list([...settled.rejected])}.`),
    errors,
    make("div", { className: "row spread send" }, count, actionButton("Send this answer", errors, confirmAndSend, "primary")),
  );
}

/**
 * @param {import("./answers.js").Choice | undefined} last
 * @param {number} settledKept
 * @param {string} plural
 */
function describe(last, settledKept, plural) {
  if (!last) return "Tick those whom you would take if nobody else applied, and no more than you have room for. You may be asked again.";
  if (settledKept > 0) return `Some ${plural} have gone elsewhere. Those whom you kept stay, and you may tick others in their place.`;
  return `Other ${plural} have applied. Tick those whom you would take now; you may let go of someone to make room for another.`;
}
