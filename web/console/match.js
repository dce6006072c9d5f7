// @ts-check
// The screen of one match: its progress while it runs, and then its result or its failure.
import { ApiError, matchPath, pause } from "../shared/api.js";
import { actionButton, errorLine, formatTime, listFirst, row, tonedCard } from "../shared/controls.js";
import { hint, make } from "../shared/dom.js";
import { capitalise, countOf, formatNumber } from "../shared/text.js";
import { Committees } from "./committees.js";
import { historyOf } from "./history.js";
import { drawDelete, drawLabels } from "./labels.js";
import { Market } from "./market.js";
import { drawOdds } from "./result/odds.js";
import { drawResult } from "./result/result.js";
import { api, isOperator } from "./session.js";
import { hasEnded, standingOf, stopOrRetryButton } from "./state.js";

/** @typedef {import("./screen.js").Screen} Screen */

/**
 * @typedef {object} Shown A match, as its screen has loaded it.
 * @property {string} id
 * @property {Api.Match} match
 * @property {Market} market
 * @property {import("./history.js").History} history
 * @property {import("./history.js").Step} step
 * @property {() => void} reload
 */

/**
 * @param {Screen} screen
 * @param {Shown} shown
 * @param {import("../shared/dom.js").Child[]} content
 */
function show(screen, shown, ...content) {
  const { id, match, market, history, step } = shown;
  const { doctors = 0, hospitals = 0 } = match.summary ?? {};
  const { terms } = market;
  const sizes = `${countOf(doctors, terms.doctor, terms.doctors)} and ${countOf(hospitals, terms.hospital, terms.hospitals)}`;
  const title = history.steps.length > 1 || match.labels?.name ? `${history.title}: ${step.name}` : history.title;
  screen.show(title, `${sizes}. Started ${formatTime(match.createTime ?? "")}, as ${id}.`, drawLabels(shown), ...content);
}

/**
 * @param {Api.Match} match
 * @param {Market} market
 */
function describeProgress({ state, summary = {}, waitingFor = [], answerDeadline, simulation }, market) {
  if (waitingFor.length > 0) {
    const names = listFirst(waitingFor, 10, (id) => market.hospitalName(id));
    return `Waiting for ${names}.${answerDeadline ? ` The first answer is due by ${formatTime(answerDeadline)}.` : ""}`;
  }
  if (state === "STATE_QUEUED") return "Waiting for its turn on the server.";
  if (simulation) return `${formatNumber(simulation.done ?? 0)} of ${countOf(simulation.draws ?? 0, "draw")} made.`;
  if (summary.repairMoves && summary.repairMoves !== "0") return `Searching: ${countOf(Number(summary.repairMoves), "move")} tried so far.`;
  return summary.placed ? `${formatNumber(summary.placed)} of ${formatNumber(summary.doctors ?? 0)} hold a place so far.` : "Matching…";
}

/**
 * @param {string} id
 * @param {HTMLElement} errors
 */
function extendButton(id, errors) {
  return actionButton("Allow a week more", errors, async () => {
    const week = 7 * 24 * 3600;
    /** @type {Api.Match} */
    const { options } = await api.get(matchPath(id));
    await api.post(matchPath(id, "extend"), { answerTimeout: `${Math.ceil(parseFloat(options?.answerTimeout ?? "0")) + week}s` });
  });
}

/**
 * Shows a match's progress until it has ended, or the screen is left.
 * @param {Screen} screen
 * @param {Shown} shown
 */
async function follow(screen, shown) {
  const { id, match, market } = shown;
  const heading = make("h2");
  const progress = make("progress", { max: match.summary?.doctors || 1, ariaLabel: "Holding a place so far" });
  const status = make("p", { role: "status" });
  const errors = errorLine();
  const committees = new Committees(shown);
  const buttons =
    isOperator() &&
    row(
      market.committees.length > 0 && extendButton(id, errors),
      stopOrRetryButton(match, errors, () => {}),
    );
  const note = hint("The match goes on if you close this page.");
  show(screen, shown, make("section", { className: "card" }, heading, progress, status, note, errors, buttons), committees.drawCard());

  let latest = match;
  let milliseconds = 100;
  while (!hasEnded(latest) && !screen.isLeft) {
    heading.textContent = standingOf(latest).text;
    if (latest.summary?.placed || latest.waitingFor?.length) progress.value = latest.summary?.placed ?? 0;
    const text = describeProgress(latest, market);
    if (status.textContent !== text) status.textContent = text; // or a screen reader would say it again
    committees.update(latest);
    await pause(milliseconds);
    milliseconds = Math.min(1.5 * milliseconds, 1500);
    try {
      latest = await api.get(matchPath(id));
      note.textContent = "The match goes on if you close this page.";
    } catch (error) {
      if (!(error instanceof ApiError && error.isPassing)) throw error;
      note.textContent = "The server cannot be reached just now. This page keeps trying.";
    }
  }
  return latest;
}

/** @param {Shown} shown */
function drawStopped(shown) {
  const { match, market, reload } = shown;
  const errors = errorLine();
  const late = listFirst(match.waitingFor ?? [], 10, (id) => market.hospitalName(id));
  const contradicting = market.hospitalName(match.error?.evidence?.[0]?.hospital) || "A committee";
  /** @type {Record<string, string>} */
  const causes = {
    ANSWER_TIMEOUT: `No answer came in time from ${late}. Retry to give them the whole time again, or go on without them.`,
    CONTRADICTION: `${contradicting} gave answers that cannot all be meant. Reopen the one that is wrong, and the match goes on.`,
  };
  const cause = causes[match.error?.reason ?? ""] ?? capitalise(match.error?.message ?? "It was stopped before it had a result.");
  const advice = market.committees.length > 0 && hint("Any answers are kept, and so are the committees’ links.");
  const retry = match.error?.reason !== "CONTRADICTION" && stopOrRetryButton(match, errors, reload);
  return [tonedCard("bad", standingOf(match).text, make("p", {}, cause), advice, errors, retry), new Committees(shown).drawCard()];
}

/**
 * @param {Screen} screen
 * @param {string} id
 * @param {URLSearchParams} parameters
 */
export async function showMatch(screen, id, parameters) {
  /** @param {Api.Match} match */
  const load = async (match) => {
    const [market, place] = await Promise.all([Market.load(match), historyOf(match)]);
    return { id, match, market, ...place, reload: screen.reload };
  };
  let shown = await load(await api.get(matchPath(id)));
  if (!hasEnded(shown.match)) {
    const match = await follow(screen, shown);
    if (screen.isLeft) return;
    shown = isOperator() ? { ...shown, match, ...(await historyOf(match)) } : await load(match); // Its names come with its result.
  }

  const { match, step } = shown;
  const draw = match.state !== "STATE_SUCCEEDED" ? drawStopped : match.simulation ? drawOdds : drawResult;
  show(screen, shown, ...(await draw(shown, parameters)), isOperator() && !step.seasonId && drawDelete(shown));
}
