// @ts-check
// The screen of one match: its progress while it runs, and then its result or its failure.
import { ApiError, hasStatus, matchPath, pause } from "../shared/api.js";
import { actionButton, confirmFirst, errorLine, formatTime, listFirst, row, tonedCard } from "../shared/controls.js";
import { hint, make } from "../shared/dom.js";
import { capitalise, countOf, formatNumber } from "../shared/text.js";
import { instanceIdsOf } from "./result/changes.js";
import { Committees } from "./committees.js";
import { Market } from "./market.js";
import { drawResult } from "./result/result.js";
import { api } from "./session.js";
import { hasEnded, standingOf, stopOrRetryButton } from "./state.js";

/** @typedef {import("./screen.js").Screen} Screen */

/**
 * @param {Screen} screen
 * @param {Api.Match} match
 * @param {Market} market
 * @param {import("../shared/dom.js").Child[]} content
 */
function show(screen, match, market, ...content) {
  const { doctors = 0, hospitals = 0 } = match.summary ?? {};
  const { terms } = market;
  const sizes = `${countOf(doctors, terms.doctor, terms.doctors)} and ${countOf(hospitals, terms.hospital, terms.hospitals)}`;
  screen.show(market.title || (match.id ?? ""), `${sizes}. Started ${formatTime(match.createTime ?? "")}, as ${match.id}.`, ...content);
}

/**
 * @param {Api.Match} match
 * @param {Market} market
 */
function describeProgress({ state, summary = {}, waitingFor = [], answerDeadline }, market) {
  if (waitingFor.length > 0) {
    const names = listFirst(waitingFor, 10, (id) => market.hospitalName(id));
    return `Waiting for ${names}.${answerDeadline ? ` The first answer is due by ${formatTime(answerDeadline)}.` : ""}`;
  }
  if (state === "STATE_QUEUED") return "Waiting for its turn on the server.";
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
 * @param {Api.Match} match
 * @param {Market} market
 */
async function follow(screen, match, market) {
  const id = match.id ?? "";
  const heading = make("h2");
  const progress = make("progress", { max: match.summary?.doctors || 1, ariaLabel: "Holding a place so far" });
  const status = make("p", { role: "status" });
  const errors = errorLine();
  const committees = new Committees(id, market);
  const buttons =
    market.canBeChanged &&
    row(
      committees.exist && extendButton(id, errors),
      stopOrRetryButton(match, errors, () => {}),
    );
  const note = hint("The match goes on if you close this page.");
  show(screen, match, market, make("section", { className: "card" }, heading, progress, status, note, errors, buttons), committees.draw());

  let latest = match;
  let milliseconds = 100;
  while (!hasEnded(latest) && !screen.isLeft) {
    heading.textContent = standingOf(latest).text;
    if (latest.summary?.placed || latest.waitingFor?.length) progress.value = latest.summary?.placed ?? 0;
    const text = describeProgress(latest, market);
    if (status.textContent !== text) status.textContent = text; // or a screen reader would say it again
    committees.update(latest.waitingFor ?? []);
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

/**
 * @param {Api.Match} match
 * @param {() => void} reload
 */
function drawStopped(match, reload) {
  const errors = errorLine();
  const cause = match.error?.message ? capitalise(match.error.message) : "It was stopped before it had a result.";
  const isFinal = match.error?.reason === "CONTRADICTION";
  const advice = isFinal ? "Answers cannot be changed, so start a new match." : "Retrying keeps any answers, and the committees’ links.";
  return tonedCard("bad", standingOf(match).text, make("p", {}, cause), hint(advice), errors, stopOrRetryButton(match, errors, reload));
}

/** @param {Api.Match} match */
function drawDelete(match) {
  const errors = errorLine();
  const id = match.id ?? "";
  // A market that came through the API may be meant for other matches, so only the console's own go with theirs.
  const ownInstances = instanceIdsOf(id).includes(match.instanceId ?? "") ? instanceIdsOf(id) : [];
  const remove = async () => {
    const lost = ownInstances.length > 0 ? "Its result, its explanations and its rankings" : "Its result and its explanations";
    if (!(await confirmFirst("Delete this match?", [`${lost} are erased from the server for good.`], "Delete"))) return;
    await api.delete(matchPath(id));
    for (const instanceId of ownInstances) {
      await api.delete(`instances/${instanceId}`).catch((error) => {
        const isAbsentOrInUse = hasStatus(error, 404) || hasStatus(error, 400);
        if (!isAbsentOrInUse) throw error;
      });
    }
    location.hash = "#/";
  };
  return make("div", {}, actionButton("Delete this match", errors, remove, "link"), errors);
}

/**
 * @param {Screen} screen
 * @param {string} id
 * @param {string | null} before the match to compare it with
 */
export async function showMatch(screen, id, before) {
  /** @type {Api.Match} */
  let match = await api.get(matchPath(id));
  const market = await Market.load(match);
  if (!hasEnded(match)) match = await follow(screen, match, market);
  if (screen.isLeft) return;
  const content = match.state === "STATE_SUCCEEDED" ? await drawResult(match, market, before) : [drawStopped(match, screen.reload)];
  show(screen, match, market, ...content, market.canBeChanged && drawDelete(match));
}
