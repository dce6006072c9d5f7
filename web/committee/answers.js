// @ts-check
// What a committee's answers must be. Nothing here touches the page or the network.

/** @typedef {{ids: string[], seats: number}} Order The applicants whom a committee would take, best first. */
/** @typedef {{offered: Set<string>, chosen: Set<string>}} Choice */

/**
 * Returns a query and its answer as a choice, if they are one.
 * @param {Api.JournalEntry | undefined} entry
 * @returns {Choice | undefined}
 */
export function choiceIn(entry) {
  if (!entry?.query?.choose) return undefined;
  return { offered: new Set(entry.query.choose.doctors), chosen: new Set(entry.answer?.chosen?.doctors) };
}

/**
 * Returns what the last choice has already decided of an offer. Whoever was turned down stays so when more apply, and
 * whoever was kept stays so when some leave. An answer that went back on either would fail the whole match for good.
 * @param {string[]} offer
 * @param {Choice | undefined} last
 */
export function settledBy(offer, last) {
  if (!last) return { kept: new Set(), rejected: new Set() };
  const repeated = offer.filter((id) => last.offered.has(id));
  const hasOnlyShrunk = repeated.length === offer.length;
  const hasOnlyGrown = repeated.length === last.offered.size;
  return {
    kept: new Set(repeated.filter((id) => hasOnlyShrunk && last.chosen.has(id))),
    rejected: new Set(repeated.filter((id) => hasOnlyGrown && !last.chosen.has(id))),
  };
}

/**
 * Returns the answer that keeps some of an offer. It lists them as they were offered, which says nothing of their order.
 * @param {Api.Query} query
 * @param {Set<string>} kept
 * @returns {Api.Answer}
 */
export function keeping(query, kept) {
  return { id: query.id, chosen: { doctors: (query.choose?.doctors ?? []).filter((id) => kept.has(id)) } };
}

/** Answers queries from an order. */
export class Answerer {
  #order;
  #placeOf;

  /** @param {Order} order */
  constructor(order) {
    this.#order = order;
    this.#placeOf = new Map(order.ids.map((id, place) => [id, place]));
  }

  /**
   * @param {Api.Query} query
   * @param {Choice | undefined} last
   * @returns {Api.Answer}
   */
  answer(query, last) {
    if (query.choose) return keeping(query, this.#choose(query.choose.doctors ?? [], last));
    if (query.verify) return { id: query.id, verified: this.#placesOf(query.verify.doctors) !== undefined };
    if (query.compare) return { id: query.id, preference: this.#compare(query.compare.a?.doctors, query.compare.b?.doctors) };
    throw new Error("This match asks for numbers, which an order cannot give. Tell the organiser.");
  }

  /**
   * @param {string[]} offer
   * @param {Choice | undefined} last
   */
  #choose(offer, last) {
    const { kept, rejected } = settledBy(offer, last);
    const offered = new Set(offer);
    for (const id of this.#order.ids) {
      if (kept.size < this.#order.seats && offered.has(id) && !rejected.has(id)) kept.add(id);
    }
    return kept;
  }

  /**
   * Returns the places of a set's members, best first, or nothing if the committee cannot take that set.
   * @param {string[]} ids
   */
  #placesOf(ids = []) {
    const places = ids.flatMap((id) => this.#placeOf.get(id) ?? []);
    if (places.length < ids.length || ids.length > this.#order.seats) return undefined;
    return places.sort((a, b) => a - b);
  }

  /**
   * The better set is the one that has the best applicant on whom they differ.
   * @param {string[] | undefined} first
   * @param {string[] | undefined} second
   */
  #compare(first, second) {
    const a = this.#placesOf(first);
    const b = this.#placesOf(second);
    if (!a && !b) return "PREFERENCE_TIE";
    if (!a || !b) return a ? "PREFERENCE_A" : "PREFERENCE_B";
    for (let i = 0; i < Math.max(a.length, b.length); i++) {
      if (a[i] !== b[i]) return (a[i] ?? Infinity) < (b[i] ?? Infinity) ? "PREFERENCE_A" : "PREFERENCE_B";
    }
    return "PREFERENCE_TIE";
  }
}
