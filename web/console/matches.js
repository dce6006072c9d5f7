// @ts-check
// The list of matches.
import { hasStatus, pause } from "../shared/api.js";
import { errorLine, formatTime, listFirst, row } from "../shared/controls.js";
import { fill, make } from "../shared/dom.js";
import { makeTable } from "../shared/table.js";
import { formatNumber } from "../shared/text.js";
import { addressOf } from "./screen.js";
import { api } from "./session.js";
import { hasEnded, standingOf, stateBadge, stopOrRetryButton } from "./state.js";

/** @typedef {Api.Match & {title: string}} TitledMatch */

/**
 * Returns every match, the newest first.
 * @returns {Promise<TitledMatch[]>}
 */
export async function listMatches() {
  const [pages, titles] = await Promise.all([api.pages("matches"), listTitles()]);
  const matches = pages.flatMap((page) => page.matches ?? []).reverse();
  return matches.map((match) => ({ ...match, title: titles.get(match.instanceId) || (match.id ?? "") }));
}

async function listTitles() {
  try {
    const instances = (await api.pages("instances")).flatMap((page) => page.instances ?? []);
    return new Map(instances.map(({ id, title }) => [id, title]));
  } catch (error) {
    if (hasStatus(error, 403)) return new Map(); // The key reads only results.
    throw error;
  }
}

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
 * @param {TitledMatch[]} matches
 * @param {() => void} reload
 */
function drawTable(matches, reload) {
  const errors = errorLine();
  /** @param {TitledMatch} match */
  const drawTitle = ({ id = "", title }) =>
    make("div", {}, make("a", { href: addressOf(id) }, title), title !== id && make("div", { className: "hint" }, id));
  /** @param {TitledMatch} match */
  const drawState = (match) => {
    const button = stopOrRetryButton(match, errors, reload);
    button?.classList.add("small");
    if (button) button.ariaLabel = `${button.textContent} ${match.id}`;
    return row(stateBadge(match), button);
  };
  /** @param {TitledMatch} match */
  const drawPlaced = ({ state, summary }) =>
    state === "STATE_SUCCEEDED" ? `${formatNumber(summary?.placed ?? 0)} of ${formatNumber(summary?.doctors ?? 0)}` : "";
  /** @param {TitledMatch} match */
  const waitingFor = ({ waitingFor = [] }) => listFirst(waitingFor, 3);

  const search =
    matches.length > 10 ? { label: "Find a match", textOf: (/** @type {TitledMatch} */ m) => `${m.title} ${m.id}` } : undefined;
  const table = makeTable(
    "Matches",
    [
      { title: "Match", value: (match) => match.title, draw: drawTitle },
      { title: "State", value: (match) => standingOf(match).text, draw: drawState },
      { title: "Waiting for", value: waitingFor, isOptional: true },
      { title: "Placed", value: (match) => match.summary?.placed, draw: drawPlaced, isNumber: true },
      { title: "Started", value: (match) => Date.parse(match.createTime ?? ""), draw: (match) => formatTime(match.createTime ?? "") },
    ],
    { items: matches, search },
  );
  return [errors, table];
}

/** @param {import("./screen.js").Screen} screen */
export async function showMatches(screen) {
  let matches = await listMatches();
  if (matches.length === 0) {
    screen.show("No matches yet", "", drawWelcome());
    return;
  }
  const list = make("div", { className: "card" }, ...drawTable(matches, screen.reload));
  screen.show("Matches", "", make("div", {}, make("a", { className: "button primary", href: "#/new" }, "New match")), list);

  /** @param {TitledMatch[]} all */
  const states = (all) => JSON.stringify(all.map((match) => [match.id, standingOf(match).text, match.waitingFor]));
  while (!matches.every(hasEnded)) {
    await pause(3000);
    if (screen.isLeft) return;
    const latest = await listMatches().catch(() => matches); // The next look may work.
    if (states(latest) !== states(matches) && !list.contains(document.activeElement)) {
      matches = latest;
      fill(list, drawTable(matches, screen.reload));
    }
  }
}
