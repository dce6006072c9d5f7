// @ts-check
// Runs a result's market again with some changes: as the next round, or as a trial.
import { hasStatus, matchPath } from "../../shared/api.js";
import { confirmFirst, listFirst } from "../../shared/controls.js";
import { inPlainWords } from "../advice.js";
import { lastPublished, roundNumberOf } from "../history.js";
import { deleteMatch } from "../labels.js";
import { eachPlace } from "../market.js";
import { newId, objectives } from "../options.js";
import { addressOf } from "../screen.js";
import { api } from "../session.js";
import { settledMatch } from "../state.js";
import { describeLosses } from "./moves.js";

/** @typedef {import("./result.js").Result} Result */
/** @typedef {import("../changes/list.js").ChangeList} ChangeList */

/**
 * Joins as many of some sentences as the server's note has room for.
 * @param {string[]} sentences
 */
function noteOf(sentences) {
  const most = 6;
  const shown = sentences.slice(0, most).map((sentence) => (sentence.length > 150 ? `${[...sentence].slice(0, 150).join("")}…` : sentence));
  return [...shown, ...(sentences.length > most ? [`And ${sentences.length - most} more.`] : [])].join(" ") || "No changes.";
}

/**
 * @param {import("../history.js").History} history
 * @param {(number: number) => string} nameFor
 */
function unusedName({ steps }, nameFor) {
  let number = 1;
  while (steps.some(({ name }) => name === nameFor(number))) number++;
  return nameFor(number);
}

/**
 * Stores the changed market, starts its match, and returns the id of both.
 * @param {Result} result
 * @param {{instanceId?: string, changes: Api.Changes, afterMatchId?: string, afresh?: boolean}} revision
 * @param {Api.MatchLabels} labels
 * @param {Api.Options} [options]
 */
async function start({ match, market }, { instanceId = match.instanceId, ...revision }, labels, options) {
  const id = newId(market.title);
  try {
    await api.post(`instances/${instanceId}/revise`, { ...revision, revisedId: id });
    await api.post("matches", { id, instanceId: id, options, labels: { ...labels, basedOn: match.id } });
    return id;
  } catch (error) {
    if (hasStatus(error, 400)) await api.delete(`instances/${id}`).catch(() => {}); // It may never have been stored.
    throw inPlainWords(error, market.terms);
  }
}

/**
 * Says whose places are at stake, for a round that waits for committees and so cannot yet show who loses one.
 * @param {Result} result
 * @param {Api.Changes} changes
 */
function describeRisks({ market, assignments }, { seats = {}, withdrawHospitals = [], withdrawDoctors = [], decline = [] }) {
  const isGivenUp = (/** @type {Api.Assignment} */ { doctor = "", hospital }) =>
    withdrawDoctors.includes(doctor) || decline.includes(doctor) || decline.includes(`${doctor}=${hospital}`);
  const places = assignments.flatMap(eachPlace).filter((place) => !isGivenUp(place));
  const underCap = new Map((market.content.sharedCaps ?? []).map(({ id, hospitals }) => [id, hospitals]));
  return [...withdrawHospitals.map((id) => /** @type {const} */ ([id, 0])), ...Object.entries(seats)].flatMap(([id, count]) => {
    const holders = places.filter(
      ({ hospital = "", category }) => [hospital, `${hospital}/${category}`].includes(id) || underCap.get(id)?.includes(hospital),
    );
    const names = listFirst(
      holders.map(({ doctor }) => market.doctorNameAndId(doctor)),
      40,
    );
    const who = count === 0 ? "These" : `${holders.length - count} of these`;
    return holders.length > count ? [`${who} will lose their place at ${market.hospitalName(id)}: ${names}.`] : [];
  });
}

/**
 * Runs the next round. If that takes anyone's place, it says whose, and is deleted again unless the organiser agrees.
 * @param {Result} result
 * @param {ChangeList} list
 * @param {string} name
 */
export async function runRound(result, list, name) {
  const { market, history, step } = result;
  const changes = list.merged();
  const round = `Round ${roundNumberOf(result.match) + 1}`;
  const ownName = name || unusedName(history, (tries) => (tries === 1 ? round : `${round}, try ${tries}`));
  // It must be run to show who loses a place, and it keeps this name if the page is closed before the organiser has agreed.
  const labels = { name: `${ownName} (not confirmed)`, note: noteOf(list.all.map(({ text }) => text)) };
  const id = await start(result, { afterMatchId: result.id, changes }, labels);

  const match = await settledMatch(id);
  const hasResult = match.state === "STATE_SUCCEEDED";
  const losses = hasResult ? await describeLosses(market, id, step) : describeRisks(result, changes);
  // People hold what they were last told, which a round that follows an earlier result or a trial knows nothing of.
  const published = lastPublished(history);
  if (published && !comesFrom(result, published.id)) losses.push(...(await describeLosses(market, hasResult ? id : result.id, published)));
  if (losses.length > 0 && !(await confirmFirst("Take these places away?", losses, "Take the places"))) {
    await api.post(matchPath(id, "cancel"));
    await deleteMatch(match);
    return;
  }
  await api.post(matchPath(id, "labels"), { name: ownName });
  list.clear();
  location.hash = addressOf(id, result.id);
}

/**
 * Reports whether a result is some match, or a later round of it.
 * @param {Result} result
 * @param {string} id
 */
function comesFrom({ match }, id) {
  return match.id === id || (match.history?.rounds ?? []).some(({ afterMatchId }) => afterMatchId === id);
}

/**
 * @param {Api.Options} before
 * @param {Api.Options} now
 * @param {Api.Terms} terms
 */
function describeOptions(before, now, terms) {
  const objectiveOf = (/** @type {Api.Options} */ { objective }) => objectives.find(([value]) => value === objective) ?? objectives[0];
  return [
    now.seed !== before.seed && `The seed is “${now.seed}”.`,
    now.proposer !== before.proposer && `The ${now.proposer === "PROPOSER_HOSPITALS" ? terms.hospitals : terms.doctors} are favoured.`,
    objectiveOf(now) !== objectiveOf(before) && `Ties: ${objectiveOf(now)[1].toLowerCase()}.`,
    Boolean(now.fill) !== Boolean(before.fill) && `Free seats ${now.fill ? "go" : "do not go"} to the unplaced.`,
  ].flatMap((sentence) => sentence || []);
}

/**
 * @param {Result} result
 * @param {ChangeList} list
 * @param {string} name
 * @param {Api.Options} options
 */
export async function runTrial(result, list, name, options) {
  const { match, market, history } = result;
  const changes = list.merged();
  if (changes.accept?.length || changes.decline?.length || Object.keys(changes.admit ?? {}).length > 0) {
    throw new Error("A trial has no offers to accept, decline or appeal against. Undo those changes, or keep the places.");
  }
  const note = noteOf([...describeOptions(match.options ?? {}, options, market.terms), ...list.all.map(({ text }) => text)]);

  // Earlier releases wrote kept places into the market, and stored it without them under the match's own id.
  const instanceId = match.instanceId === `${result.id}.kept` ? result.id : match.instanceId;
  const id = await start(
    result,
    { instanceId, afresh: true, changes },
    { name: name || unusedName(history, (number) => `Trial ${number}`), note },
    options,
  );
  list.clear();
  location.hash = addressOf(id, result.id);
}
