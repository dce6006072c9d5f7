// @ts-check
// Sorts the server's matches into histories: each market's rounds and trials, with what each came from.
import { countOf } from "../shared/text.js";
import { api, isOperator } from "./session.js";

/**
 * @typedef {object} Step One match of a history.
 * @property {string} id
 * @property {Api.Match} match
 * @property {string} name
 * @property {string | undefined} originId
 * @property {string | undefined} publishTime
 * @property {string | undefined} seasonId
 */

/** @typedef {{title: string, steps: Step[]}} History Its steps are in the order in which they were made. */

/** @param {Api.Match} match */
const lastRoundOf = ({ history }) => history?.rounds?.at(-1);

/** @param {Api.Match} match */
export const roundNumberOf = (match) => lastRoundOf(match)?.number ?? 1;

/** @param {Api.Match} match */
function nameOf(match) {
  if (match.labels?.name) return match.labels.name;
  if (match.simulation) return "Odds";
  return match.labels?.basedOn && !lastRoundOf(match) ? "Trial" : `Round ${roundNumberOf(match)}`;
}

/**
 * Says what differs from the match that a step came from.
 * @param {Step} step
 */
export function whatChanged({ match }) {
  if (match.labels?.note) return match.labels.note;
  const round = lastRoundOf(match) ?? {};
  /** @type {[unknown[] | undefined, string][]} */
  const kinds = [
    [round.accepted, "acceptance"],
    [round.declined, "declined offer"],
    [[...(round.withdrawnDoctors ?? []), ...(round.withdrawnHospitals ?? [])], "withdrawal"],
    [round.addedDoctors, "late applicant"],
    [round.admitted, "appeal"],
    [round.seats, "change"],
  ];
  const counted = kinds.flatMap(([list, noun]) =>
    list?.length ? countOf(list.length, noun) + (list === round.seats ? " of seats" : "") : [],
  );
  return counted.join(", ");
}

/** Returns the season and the time of publishing of each season's round, by its match's id. */
async function seasonRounds() {
  const seasons = isOperator() ? (await api.pages("seasons")).flatMap((page) => page.seasons ?? []) : [];
  return new Map(
    seasons.flatMap(({ id, rounds = [] }) => rounds.map(({ matchId, publishTime }) => [matchId, { seasonId: id, publishTime }])),
  );
}

/**
 * Returns every history, the one with the newest match first.
 * @returns {Promise<History[]>}
 */
export async function listHistories() {
  const [pages, ofSeasons] = await Promise.all([api.pages("matches", undefined, { withTitles: "true" }), seasonRounds()]);
  const titles = new Map(pages.flatMap((page) => Object.entries(page.titles ?? {})));

  /** @type {Map<string, History>} By each match and instance that belongs to it, whether or not that still exists. */
  const byMember = new Map();
  /** @type {Set<History>} */
  const histories = new Set();
  for (const match of pages.flatMap((page) => page.matches ?? [])) {
    const { id = "", instanceId = "", labels = {} } = match;
    const originId = labels.basedOn || lastRoundOf(match)?.afterMatchId || undefined;
    const earlier = [originId, ...(match.history?.rounds ?? []).map((round) => round.afterMatchId)].flatMap((other) => other || []);
    const members = [...earlier, id].map((other) => `match ${other}`).concat(`instance ${instanceId}`);
    const history = members.map((member) => byMember.get(member)).find(Boolean) ?? { title: titles.get(instanceId) || id, steps: [] };
    for (const member of members) byMember.set(member, history);
    history.steps.push({
      id,
      match,
      name: nameOf(match),
      originId,
      publishTime: labels.publishTime,
      seasonId: undefined,
      ...ofSeasons.get(id),
    });
    histories.delete(history);
    histories.add(history);
  }
  return [...histories].reverse();
}

/**
 * Returns a match's history and its own step, as the match now stands.
 * @param {Api.Match} match
 */
export async function historyOf(match) {
  const isOwn = (/** @type {Step} */ { id }) => id === match.id;
  const history = (await listHistories()).find(({ steps }) => steps.some(isOwn));
  const step = history?.steps.find(isOwn);
  if (!history || !step) throw new Error("This match has just been deleted.");
  return { history, step };
}

/**
 * Returns the result that people were last told of, if any.
 * @param {History} history
 */
export function lastPublished({ steps }) {
  const published = steps.filter(({ publishTime }) => publishTime);
  return published.sort((a, b) => Date.parse(a.publishTime ?? "") - Date.parse(b.publishTime ?? "")).at(-1);
}
