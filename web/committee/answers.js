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
 * whoever was kept stays so when some leave. An answer that went back on either would stop the whole match.
 * Whoever holds a place there is kept in any case.
 * @param {Api.Query} query
 * @param {Choice | undefined} last
 * @returns {{kept: Set<string>, rejected: Set<string>}}
 */
export function settledBy(query, last) {
  const offer = query.choose?.doctors ?? [];
  const required = query.choose?.required ?? [];
  if (!last) return { kept: new Set(required), rejected: new Set() };
  const repeated = offer.filter((id) => last.offered.has(id));
  const hasOnlyShrunk = repeated.length === offer.length;
  const hasOnlyGrown = repeated.length === last.offered.size;
  return {
    kept: new Set([...required, ...repeated.filter((id) => hasOnlyShrunk && last.chosen.has(id))]),
    rejected: new Set(repeated.filter((id) => hasOnlyGrown && !last.chosen.has(id) && !required.includes(id))),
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
    if (query.choose) return keeping(query, this.#choose(query, last));
    if (query.verify) return { id: query.id, verified: this.#placesOf(query, query.verify.doctors) !== undefined };
    if (query.compare) return { id: query.id, preference: this.#compare(query) };
    throw new Error("This match asks for numbers, which an order cannot give. Tell the organiser.");
  }

  /**
   * @param {Api.Query} query
   * @param {Choice | undefined} last
   */
  #choose(query, last) {
    const offer = query.choose?.doctors ?? [];
    const { kept, rejected } = settledBy(query, last);
    const seats = Math.min(this.#order.seats, query.capacity ?? Infinity);
    const offered = new Set(offer);
    // Whoever it kept last time is acceptable, if only after all who are listed.
    for (const id of [...this.#order.ids, ...(last?.chosen ?? [])]) {
      if (kept.size < seats && offered.has(id) && !rejected.has(id)) kept.add(id);
    }
    return kept;
  }

  /**
   * Returns the places of a set's members, best first, or nothing if the committee cannot take that set.
   * @param {Api.Query} query
   * @param {string[]} ids
   */
  #placesOf(query, ids = []) {
    const places = ids.flatMap((id) => this.#placeOf.get(id) ?? []);
    if (places.length < ids.length || ids.length > Math.min(this.#order.seats, query.capacity ?? Infinity)) return undefined;
    return places.sort((a, b) => a - b);
  }

  /**
   * The better set is the one that has the best applicant on whom they differ.
   * @param {Api.Query} query
   */
  #compare(query) {
    const a = this.#placesOf(query, query.compare?.a?.doctors);
    const b = this.#placesOf(query, query.compare?.b?.doctors);
    if (!a && !b) return "PREFERENCE_TIE";
    if (!a || !b) return a ? "PREFERENCE_A" : "PREFERENCE_B";
    for (let i = 0; i < Math.max(a.length, b.length); i++) {
      if (a[i] !== b[i]) return (a[i] ?? Infinity) < (b[i] ?? Infinity) ? "PREFERENCE_A" : "PREFERENCE_B";
    }
    return "PREFERENCE_TIE";
  }
}
