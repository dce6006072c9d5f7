// @ts-check
// Who moved between two results.
import { listFirst } from "../../shared/controls.js";
import { api } from "../session.js";

/**
 * The server tells two rounds in their own order, whichever was named first.
 * @param {string} id
 * @param {string} beforeId empty for the round before
 */
export async function loadMoves(id, beforeId) {
  const pages = await api.pages("comparison", id, { beforeId });
  return { moves: pages.flatMap((page) => page.moves ?? []), counts: pages[0].counts ?? {}, isTurned: pages[0].beforeId === id };
}

/**
 * Says who has a worse place in one result than in another, without having given it up. It says nothing if nobody has.
 * @param {import("../market.js").Market} market
 * @param {string} id
 * @param {{id: string, name: string}} before
 */
export async function describeLosses(market, id, before) {
  const { moves, isTurned } = await loadMoves(id, before.id);
  const losses = moves.filter(({ direction }) => direction === (isTurned ? "DIRECTION_UP" : "DIRECTION_DOWN"));
  const placeOf = (/** @type {Api.Assignment | undefined} */ assignment) => market.hospitalName(assignment?.hospital) || "no place";
  const lines = losses.map((move) => {
    const [had, has] = isTurned ? [move.after, move.before] : [move.before, move.after];
    const change = had?.hospital === has?.hospital ? "loses one of their places" : `goes from ${placeOf(had)} to ${placeOf(has)}`;
    return `${market.doctorNameAndId(move.doctor)} ${change}`;
  });
  return lines.length > 0 ? [`This takes places that “${before.name}” gave: ${listFirst(lines, 40)}.`] : [];
}
