// @ts-check
// A match's state and verdict in words, and what can be done about them.
import { matchPath, pause } from "../shared/api.js";
import { actionButton, badge, confirmFirst } from "../shared/controls.js";
import { formatNumber } from "../shared/text.js";
import { api, isOperator } from "./session.js";

/** @type {Record<string, [text: string, tone: "good" | "doubt" | "bad"]>} */
const standings = {
  STATE_QUEUED: ["Queued", "doubt"],
  STATE_RUNNING: ["Running", "doubt"],
  STATE_WAITING: ["Waiting", "doubt"],
  STATE_FAILED: ["Failed", "bad"],
  STATE_CANCELLED: ["Cancelled", "bad"],
  SIMULATED: ["Done", "good"],
  VERDICT_STABLE: ["Stable", "good"],
  VERDICT_STABLE_IF_SUBSTITUTABLE: ["Stable if substitutable", "doubt"],
  VERDICT_UNSTABLE: ["Unstable", "bad"],
};

/** @param {Api.Match} match */
export function standingOf(match) {
  let name = match.state ?? "";
  if (match.state === "STATE_SUCCEEDED") name = match.stability?.verdict ?? "";
  if (match.state === "STATE_SUCCEEDED" && match.simulation) name = "SIMULATED";
  if (!hasEnded(match) && match.waitingFor?.length) name = "STATE_WAITING";
  const [text, tone] = standings[name] ?? ["Not proved stable", "doubt"];
  return { text, tone };
}

/** @param {Api.Match} match */
export function stateBadge(match) {
  const { text, tone } = standingOf(match);
  return badge(text, tone);
}

/** @param {Api.Match} match */
export function hasEnded({ state }) {
  return state === "STATE_SUCCEEDED" || state === "STATE_FAILED" || state === "STATE_CANCELLED";
}

/** @param {Api.Match} match */
export const hasResult = ({ state, simulation }) => state === "STATE_SUCCEEDED" && !simulation;

/**
 * Returns the button that cancels a match or retries it, if either can be done.
 * @param {Api.Match} match
 * @param {HTMLElement} errors
 * @param {() => void} then
 */
export function stopOrRetryButton(match, errors, then) {
  const id = match.id ?? "";
  if (match.state === "STATE_SUCCEEDED" || !isOperator()) return undefined;
  if (hasEnded(match)) {
    return actionButton("Retry", errors, async () => {
      await api.post(matchPath(id, "retry"));
      then();
    });
  }
  return actionButton("Cancel", errors, async () => {
    if (!(await confirmFirst("Cancel this match?", ["Any answers are kept, and you can retry it later."], "Cancel the match"))) return;
    await api.post(matchPath(id, "cancel"));
    then();
  });
}

/**
 * Waits until a match has ended or needs a committee, and returns it.
 * @param {string} id
 * @param {number} mostLooks after which it is returned as it is
 */
export async function settledMatch(id, mostLooks = Infinity) {
  for (let looks = 0; ; looks++) {
    /** @type {Api.Match} */
    const match = await api.get(matchPath(id));
    if (hasEnded(match) || match.waitingFor?.length || looks === mostLooks) return match;
    await pause(Math.min(50 * (1 + looks), 1000));
  }
}

/**
 * Says how many a result places, of those who take part.
 * @param {Api.Match} match
 */
export function placedIn({ summary: { placed = 0, unplaced = 0 } = {} }) {
  return `${formatNumber(placed)} of ${formatNumber(placed + unplaced)}`;
}
