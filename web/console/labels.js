// @ts-check
// What a match is called, where it stands in its market's history, and whether it is published.
import { hasStatus, matchPath } from "../shared/api.js";
import { actionButton, ask, badge, confirmFirst, errorLine, formatTime, row, smallButton } from "../shared/controls.js";
import { field, hint, make } from "../shared/dom.js";
import { lastPublished, whatChanged } from "./history.js";
import { describeLosses } from "./result/moves.js";
import { addressOf } from "./screen.js";
import { api, isOperator } from "./session.js";
import { hasResult, standingOf } from "./state.js";

/** @typedef {import("./match.js").Shown} Shown */

/** @param {Shown} shown */
function askForName({ id, step, reload }) {
  const name = make("input", { type: "text", value: step.name, maxLength: 200 });
  ask("Name this match", [field("Name", name)], "Rename", async () => {
    await api.post(matchPath(id, "labels"), { name: name.value.trim() });
    reload();
  });
  name.select();
}

/** @param {Shown} shown */
async function markAsPublished({ id, match, market, history, reload }) {
  const earlier = lastPublished(history);
  const { text, tone } = standingOf(match);
  const cautions = earlier ? await describeLosses(market, id, earlier) : [];
  if (tone !== "good") cautions.push(`This result is not proved stable: ${text.toLowerCase()}.`);
  if (cautions.length > 0 && !(await confirmFirst("Mark this as published?", cautions, "Mark it anyway"))) return;
  await api.post(matchPath(id, "labels"), { published: true });
  reload();
}

/** @param {Shown} shown */
export function drawLabels(shown) {
  const { id, match, step, history, reload } = shown;
  const errors = errorLine();
  const link = (/** @type {import("./history.js").Step} */ other) => make("a", { href: addressOf(other.id) }, other.name);
  const origin = history.steps.find((other) => other.id === step.originId);
  const later = history.steps.filter(({ originId }) => originId === id);
  const lineage = [
    ...(origin ? ["From ", link(origin), ". "] : []),
    whatChanged(step).replace(/[^.]$/, "$&."),
    ...later.flatMap((other, i) => [i === 0 ? " Followed by " : ", ", link(other), i === later.length - 1 && "."]),
  ];

  const canPublish = isOperator() && !step.seasonId && hasResult(match);
  const unmark = () => api.post(matchPath(id, "labels"), { published: false }).then(reload);
  const controls = row(
    step.publishTime && badge(`Published ${formatTime(step.publishTime)}`, "good"),
    isOperator() && smallButton("Rename", () => askForName(shown)),
    canPublish &&
      (step.publishTime
        ? actionButton("Mark as not published", errors, unmark, "small")
        : actionButton("Mark as published", errors, () => markAsPublished(shown), "small")),
    step.seasonId && make("a", { href: `#/seasons/${encodeURIComponent(step.seasonId)}` }, "Back to its season"),
  );
  return make("div", { className: "list" }, lineage.some(Boolean) && hint(...lineage), controls, errors);
}

/**
 * Reports whether the console stored a match's market for it, so that it goes with the match. One that came through the API may be
 * meant for others. The console gives a market the id of its match, and a further match of it an id that starts so.
 * @param {Api.Match} match
 */
export function ownsItsMarket({ id = "", instanceId }) {
  return instanceId === id || instanceId === `${id}.kept` || id.startsWith(`${instanceId}.and.`);
}

/**
 * Deletes a match that has ended, and its market unless another match has that.
 * @param {Api.Match} match
 */
export async function deleteMatch(match) {
  const { id = "", instanceId = "" } = match;
  await api.delete(matchPath(id));
  // Earlier releases stored a market twice, with its kept places and without.
  for (const own of ownsItsMarket(match) ? new Set([instanceId, instanceId.replace(/\.kept$/, "")]) : []) {
    await api.delete(`instances/${own}`).catch((error) => {
      const isAbsentOrInUse = hasStatus(error, 404) || hasStatus(error, 400);
      if (!isAbsentOrInUse) throw error;
    });
  }
}

/** @param {Shown} shown */
export function drawDelete({ id, match, step, history }) {
  const errors = errorLine();
  const remove = async () => {
    const later = history.steps.filter(({ originId }) => originId === id).map(({ name }) => `“${name}”`);
    const lines = [
      step.publishTime && `It was published on ${formatTime(step.publishTime)}.`,
      `Its result${ownsItsMarket(match) ? ", its explanations and its rankings" : " and its explanations"} are erased from the server for good.`,
      later.length > 0 && `What came from it stays, with its own copy of the rankings: ${later.join(", ")}.`,
    ].flatMap((line) => line || []);
    if (!(await confirmFirst(`Delete “${step.name}” of ${history.title}?`, lines, "Delete"))) return;
    await deleteMatch(match);
    location.hash = "#/";
  };
  return make("div", {}, actionButton("Delete this match", errors, remove, "link"), errors);
}
