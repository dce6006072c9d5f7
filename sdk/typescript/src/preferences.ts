import type { Answer, Query } from "./types.js";

/** Returns a best subset of the doctors; of several, one that holds all of `keep`, where there is one. */
export type Choose = (doctors: string[], keep: string[]) => string[] | Promise<string[]>;

/**
 * A hospital as plain functions. Give those that its callback's `answers` name. Each must answer the same if it is
 * asked again, which happens only when a host stops before the server has recorded its answer.
 */
export interface Preferences {
  choose?: Choose;
  /** Reports whether no subset is strictly better than the set. */
  verify?: (doctors: string[]) => boolean | Promise<boolean>;
  /** Is positive if `a` is better, negative if `b` is, and 0 if they tie. */
  compare?: (a: string[], b: string[]) => number | Promise<number>;
  /** Returns what a set is worth, or null if it is infeasible. */
  value?: (doctors: string[]) => number | null | Promise<number | null>;
}

/** Puts a query to the function for its kind. An answer can never be changed, so a slip in that function is an error here. */
export async function answer(query: Query, preferences: Preferences): Promise<Answer> {
  const { id, choose, verify, compare, value } = query;
  if (choose && preferences.choose) {
    const doctors = await preferences.choose(choose.doctors ?? [], choose.keep ?? []);
    if (!Array.isArray(doctors)) throw wrongResult("choose", doctors, "an array of ids");
    return { id, chosen: { doctors: [...doctors] } }; // a copy, in case the function uses its array again
  }
  if (verify && preferences.verify) {
    const verified = await preferences.verify(verify.doctors ?? []);
    if (typeof verified !== "boolean") throw wrongResult("verify", verified, "true or false");
    return { id, verified };
  }
  if (compare && preferences.compare) {
    const order = await preferences.compare(compare.a?.doctors ?? [], compare.b?.doctors ?? []);
    if (typeof order !== "number" || Number.isNaN(order)) throw wrongResult("compare", order, "a number");
    if (order === 0) return { id, preference: "PREFERENCE_TIE" };
    return { id, preference: order > 0 ? "PREFERENCE_A" : "PREFERENCE_B" };
  }
  if (value && preferences.value) {
    const worth = await preferences.value(value.doctors ?? []);
    if (worth === null) return { id, infeasible: true };
    if (!Number.isFinite(worth)) throw wrongResult("value", worth, "a finite number, or null for an infeasible set");
    return { id, value: worth };
  }

  const kind = Object.keys(query).filter((key) => key !== "id").join();
  throw new TypeError(`the hospital was asked to ${kind}, and has no such function; its callback's "answers" must name only those it has`);
}

function wrongResult(name: string, result: unknown, wanted: string): TypeError {
  return new TypeError(`the hospital's ${name} returned ${String(result)}, but must return ${wanted}`);
}
