// @ts-check
// The dialogs in which an organiser reopens a committee's answer, or goes on without it.
import { choiceIn } from "../committee/answers.js";
import { matchPath } from "../shared/api.js";
import { ask, confirmFirst, listFirst, option, smallButton, wholeNumberIn } from "../shared/controls.js";
import { field, hint, make } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { Ordering } from "../shared/ordering.js";
import { nameAndId } from "../shared/text.js";
import { inPlainWords } from "./advice.js";
import { startFurtherMatch } from "./further.js";
import { addressOf } from "./screen.js";
import { api } from "./session.js";

/** @typedef {import("./match.js").Shown} Shown */

/**
 * Makes a correction. A result never changes, so for a match that has one by now, it starts another.
 * @param {Shown} shown
 * @param {{route: string, body: object, earlierAnswers: Api.EarlierAnswers, note: string}} correction
 * @param {() => void} afterwards
 */
async function correct(shown, { route, body, earlierAnswers, note }, afterwards) {
  const { id, step, market } = shown;
  /** @type {Api.Match} */
  const { state } = await api.get(matchPath(id));
  if (state !== "STATE_SUCCEEDED") {
    await api.post(matchPath(id, route), body).catch((error) => Promise.reject(inPlainWords(error, market.terms)));
    afterwards();
  } else if (step.seasonId) {
    throw new Error("This round of a season has a result. Discard its draft, and draw again.");
  } else {
    const labels = { name: `${step.name.slice(0, 180)}, reopened`, note };
    location.hash = addressOf(await startFurtherMatch(shown, labels, { earlierAnswers: { ...earlierAnswers, matchId: id } }));
  }
}

/**
 * @param {Api.JournalEntry} entry
 * @param {import("./market.js").Market} market
 */
function describe({ query = {}, answer = {} }, market) {
  const names = (/** @type {{doctors?: string[]} | undefined} */ set) =>
    listFirst(set?.doctors ?? [], 12, (id) => market.doctorName(id)) || "nobody";
  if (query.choose) return [`Kept ${names(answer.chosen)}`, `From ${names(query.choose)}`];
  if (query.verify) return [`${answer.verified ? "Would" : "Would not"} take all of ${names(query.verify)}`];
  if (query.value) return [`Valued ${names(query.value)} at ${answer.value ?? "nothing"}`];
  const [a, b] = [names(query.compare?.a), names(query.compare?.b)];
  if (answer.preference === "PREFERENCE_TIE") return [`Found ${a} as good as ${b}`];
  return [answer.preference === "PREFERENCE_A" ? `Preferred ${a} to ${b}` : `Preferred ${b} to ${a}`];
}

/**
 * @param {Shown} shown
 * @param {string} hospital
 * @param {() => void} afterwards
 */
export async function askToReopen(shown, hospital, afterwards) {
  const name = shown.market.hospitalName(hospital);
  const entries = (await api.pages("journal", shown.id)).flatMap((page) => page.entries ?? []);
  const items = entries.filter((entry) => entry.hospital === hospital && entry.answer && !entry.answer.byOrder).reverse();
  if (items.length === 0) throw new Error(`${name} has given no answer of its own.`);

  let [chosen] = items;
  /** @param {Api.JournalEntry} entry */
  const draw = (entry) => {
    const [text, note] = describe(entry, shown.market);
    return option({ type: "radio", name: "reopen", checked: entry === chosen, onchange: () => (chosen = entry) }, text, note);
  };
  const content = [
    hint("They are asked again, and the match goes on from there. Every other answer that still applies is kept."),
    make(
      "fieldset",
      {},
      make("legend", {}, "Its answers, the latest first"),
      new List({ items, step: 8, draw, container: make("div") }).element,
    ),
  ];
  ask(`Reopen an answer of ${name}`, content, "Reopen it", () => {
    const queryId = chosen.query?.id ?? "";
    const earlierAnswers = { reopen: [queryId], withoutOrders: [hospital] };
    return correct(shown, { route: "take-back", body: { hospital, queryId }, earlierAnswers, note: `${name} answers again.` }, afterwards);
  });
}

/**
 * @param {Shown} shown
 * @param {string} hospital
 * @param {() => void} afterwards
 */
export async function letAnswerAgain(shown, hospital, afterwards) {
  const name = shown.market.hospitalName(hospital);
  if (!(await confirmFirst(`Let ${name} answer again?`, ["What the order answered for them is taken back."], "Let it answer"))) return;
  const earlierAnswers = { withoutOrders: [hospital] };
  await correct(shown, { route: "order", body: { hospital }, earlierAnswers, note: `${name} answers for itself.` }, afterwards);
}

/**
 * @param {Shown} shown
 * @param {string} hospital
 * @param {() => void} afterwards
 */
export async function askToGoOnWithout({ id, market }, hospital, afterwards) {
  const { doctors } = market.terms;
  const pages = await api.pages("applicants", id, { hospital });
  const stated = pages[0].seats;
  const items = pages.flatMap(({ applicants = [] }) => applicants.map(({ id = "", name }) => ({ key: id, name: nameAndId({ id, name }) })));
  const ordering = new Ordering({ items, chosen: [], plural: doctors });
  const seats = make("input", { type: "number", min: "0", max: `${stated ?? ""}`, step: "1", value: `${stated ?? ""}` });
  const addAll = smallButton("Add the rest, as listed", () => ordering.addTheRest());
  const last = pages[0].lastAnswered?.answer?.byOrder ? undefined : choiceIn(pages[0].lastAnswered);
  const namesOf = (/** @type {string[]} */ ids) => listFirst(ids, 20, (id) => market.doctorName(id)) || "nobody";
  const earlier =
    last &&
    hint(
      `It has kept ${namesOf([...last.chosen])}. Anyone in your order comes before those of them whom you leave out. `,
      `It has turned down ${namesOf([...last.offered].filter((id) => !last.chosen.has(id)))}, which stands.`,
    );
  const standIn = make(
    "div",
    { className: "list", hidden: true },
    earlier,
    field("Seats", seats),
    ordering.element,
    addAll,
    ordering.others,
  );
  const radio = { type: "radio", name: "without" };
  const content = [
    option(
      { ...radio, checked: true, onchange: () => (standIn.hidden = true) },
      "Close it",
      "It takes nobody but those who hold an offer there.",
    ),
    option(
      { ...radio, onchange: () => (standIn.hidden = false) },
      "Give an order in its place",
      "The order answers the questions that are left.",
    ),
    standIn,
    hint(`The result says so, and so does the explanation of each of the ${doctors} whom it does not take.`),
  ];
  ask(`Go on without ${market.hospitalName(hospital)}?`, content, "Go on without it", async () => {
    const ranking = ordering.chosen.map(({ key }) => key);
    if (!standIn.hidden && ranking.length === 0) throw new Error(`Add the ${doctors} whom it is to take, best first.`);
    const order = standIn.hidden ? { closed: true } : { ranking, seats: wholeNumberIn(seats, "The seats") };
    await api.post(matchPath(id, "order"), { hospital, order }).catch((error) => Promise.reject(inPlainWords(error, market.terms)));
    afterwards();
  });
}
