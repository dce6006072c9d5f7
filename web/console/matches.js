// @ts-check
// The list of matches, as a history for each market.
import { pause } from "../shared/api.js";
import { badge, errorLine, formatTime, listFirst, row } from "../shared/controls.js";
import { fill, hint, make } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { makeTable } from "../shared/table.js";
import { lastPublished, listHistories, whatChanged } from "./history.js";
import { addressOf } from "./screen.js";
import { isOperator } from "./session.js";
import { hasEnded, hasResult, placedIn, standingOf, stateBadge, stopOrRetryButton } from "./state.js";

/** @typedef {import("./history.js").History} History */
/** @typedef {import("./history.js").Step} Step */

function drawWelcome() {
  return make(
    "section",
    { className: "card welcome" },
    make("h2", {}, "Place people by what everyone asked for"),
    make(
      "p",
      {},
      "Drop in a table of people with their choices, and one of places with their seats. " +
        "matchd finds a stable matching, proves it, and can tell everyone why they got what they got.",
    ),
    row(
      make("a", { className: "button primary", href: "#/new?example=course" }, "Try an example"),
      make("a", { className: "button", href: "#/new" }, "Use my own tables"),
    ),
    make(
      "p",
      {},
      "No choices yet? Let matchd collect them, publish the results and follow the replies: ",
      make("a", { href: "#/new-season?example=season" }, "play through a small season"),
      ".",
    ),
  );
}

/**
 * @param {History} history
 * @param {() => void} reload
 */
function drawHistory(history, reload) {
  const { title, steps } = history;
  const errors = errorLine();
  /** @param {Step} step */
  const drawName = ({ id, name, match }) =>
    make("div", {}, make("a", { href: addressOf(id) }, name), make("div", { className: "hint" }, formatTime(match.createTime ?? "")));
  /** @param {Step} step */
  const drawChange = (step) => {
    const origin = steps.find(({ id }) => id === step.originId)?.name ?? "a match that has been deleted";
    return make("div", {}, whatChanged(step), step.originId && hint(`From ${origin}`));
  };
  /** @param {Step} step */
  const drawState = ({ id, match, publishTime }) => {
    const button = stopOrRetryButton(match, errors, reload);
    button?.classList.add("small");
    if (button) button.ariaLabel = `${button.textContent} ${id}`;
    return row(stateBadge(match), publishTime && badge("Published", "good"), button);
  };

  const table = makeTable(
    title,
    [
      { title: "Match", value: (step) => steps.indexOf(step), draw: drawName },
      { title: "What changed", value: (step) => whatChanged(step) || step.originId, draw: drawChange, isOptional: true },
      { title: "State", value: ({ match }) => standingOf(match).text, draw: drawState },
      { title: "Waiting for", value: ({ match }) => listFirst(match.waitingFor ?? [], 3), isOptional: true },
      {
        title: "Placed",
        value: ({ match }) => match.summary?.placed,
        draw: ({ match }) => (hasResult(match) ? placedIn(match) : ""),
        isNumber: true,
      },
    ],
    { items: steps },
  );
  const latest = lastPublished(history) ?? steps.filter(({ match }) => hasResult(match)).at(-1) ?? steps[steps.length - 1];
  return make("section", { className: "card" }, make("h2", {}, make("a", { href: addressOf(latest.id) }, title)), errors, table);
}

/**
 * @param {History[]} histories
 * @param {() => void} reload
 */
function drawHistories(histories, reload) {
  const textOf = (/** @type {History} */ { title, steps }) => [title, ...steps.flatMap(({ id, name }) => [id, name])].join(" ");
  const search = histories.length > 5 ? { label: "Find a match", textOf } : undefined;
  const container = make("div", { className: "stack" });
  return new List({ items: histories, search, step: 20, container, draw: (history) => drawHistory(history, reload) }).element;
}

/** @param {import("./screen.js").Screen} screen */
export async function showMatches(screen) {
  let histories = await listHistories();
  if (histories.length === 0) {
    screen.show("No matches yet", "", isOperator() && drawWelcome());
    return;
  }
  const list = make("div", {}, drawHistories(histories, screen.reload));
  const start = isOperator() && make("div", {}, make("a", { className: "button primary", href: "#/new" }, "New match"));
  screen.show("Matches", "", start, list);

  const matchesIn = (/** @type {History[]} */ all) => all.flatMap(({ steps }) => steps.map(({ match }) => match));
  /** @param {History[]} all */
  const states = (all) => JSON.stringify(matchesIn(all).map((match) => [match.id, standingOf(match).text, match.waitingFor]));
  while (!matchesIn(histories).every(hasEnded)) {
    await pause(3000);
    if (screen.isLeft) return;
    const latest = await listHistories().catch(() => histories); // The next look may work.
    if (states(latest) !== states(histories) && !list.contains(document.activeElement)) {
      histories = latest;
      fill(list, [drawHistories(histories, screen.reload)]);
    }
  }
}
