// @ts-check
// What has seats in a market, and how each judges a newcomer.

/** @typedef {import("./result.js").Result} Result */
/** @typedef {import("../changes/dialogs.js").Judge} Judge */

/**
 * @typedef {object} Holder A hospital, a category or a cap.
 * @property {string} id
 * @property {string} name
 * @property {number | string} seats or why it has no number of them
 * @property {boolean} canWithdraw
 */

/**
 * @param {Result} result
 * @returns {Holder[]}
 */
export function holdersOf({ market, hospitals }) {
  const changed = new Map(market.rounds.flatMap(({ seats = [] }) => seats.map(({ id, after = 0 }) => [id, after])));
  const own = hospitals
    .filter(({ hospital }) => !market.hasWithdrawn(hospital))
    .flatMap(({ hospital: id = "", capacity, categories = [] }) => {
      const name = market.hospitalName(id);
      const parts = categories.map((part) => ({
        id: `${id}/${part.id}`,
        name: `${name}: ${part.id}`,
        seats: part.seats ?? 0,
        canWithdraw: false,
      }));
      return [{ id, name, seats: parts.length > 0 ? "by category" : (capacity ?? "not stated"), canWithdraw: true }, ...parts];
    });
  const caps = (market.content.sharedCaps ?? []).map(({ id = "", capacity = 0 }) => ({
    id,
    name: `${id} (shared cap)`,
    seats: changed.get(id) ?? capacity,
    canWithdraw: false,
  }));
  return [...own, ...caps];
}

/**
 * @param {string} id
 * @param {string} name
 * @param {{ranking?: string[], scores?: object}} list
 * @returns {Judge[]}
 */
function judgeBy(id, name, { ranking = [], scores }) {
  return scores || ranking.length > 0 ? [{ id, name, measure: scores ? "score" : "rank" }] : [];
}

/**
 * @param {Result} result
 * @param {import("../changes/dialogs.js").Someone[]} newcomers who are yet to be added
 * @returns {import("../changes/dialogs.js").Roster}
 */
export function rosterOf({ market }, newcomers = []) {
  const { doctors = [], hospitals = [], sharedCaps = [] } = market.content;
  /** @param {string} id */
  const judgesAt = (id) => {
    const name = market.hospitalName(id);
    const { ranked = {}, valuation } = market.hospital(id).oracle ?? {};
    const goesByCap = !ranked.ranking?.length && sharedCaps.some((cap) => cap.hospitals?.includes(id) && cap.ranking?.length);
    return [
      ...(valuation ? [/** @type {Judge} */ ({ id, name, measure: "value" })] : goesByCap ? [] : judgeBy(id, name, ranked)),
      ...(ranked.categories ?? []).flatMap((category) => judgeBy(`${id}/${category.id}`, `${name}: ${category.id}`, category)),
      ...sharedCaps.filter((cap) => cap.hospitals?.includes(id)).flatMap((cap) => judgeBy(cap.id ?? "", cap.id ?? "", cap)),
    ];
  };
  const open = hospitals.filter(({ id }) => !market.hasWithdrawn(id)).map(({ id }) => ({ id, name: market.hospitalName(id) }));
  return { terms: market.terms, doctors: [...doctors, ...newcomers], hospitals: open, isLate: true, judgesAt };
}
