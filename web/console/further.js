// @ts-check
import { inPlainWords } from "./advice.js";
import { ownsItsMarket } from "./labels.js";
import { newId, randomText } from "./options.js";
import { api } from "./session.js";

/**
 * Starts another match of the same market and options, and returns its id.
 * @param {import("./match.js").Shown} shown
 * @param {Api.MatchLabels} labels
 * @param {{earlierAnswers?: Api.EarlierAnswers, simulation?: {draws: number}}} request
 */
export async function startFurtherMatch({ match, market }, labels, request) {
  const { instanceId, options } = match;
  const id = ownsItsMarket(match) ? `${instanceId}.and.${randomText(6)}` : newId(market.title);
  try {
    await api.post("matches", { ...request, id, instanceId, options, labels: { ...labels, basedOn: match.id } });
  } catch (error) {
    throw inPlainWords(error, market.terms);
  }
  return id;
}
