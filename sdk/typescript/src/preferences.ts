import { HostError } from "./errors.js";
import type { Answer, Query } from "./types.js";

/**
 * Returns a best subset of the doctors; of several, one that holds all of `keep`, where there is one. It must have all
 * of `required`, who hold offers or secured places.
 */
export type Choose = (doctors: string[], keep: string[], required: string[]) => Chosen | Promise<Chosen>;
type Chosen = readonly string[] | ReadonlySet<string>;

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

/** Takes a lone function for `choose`. */
export function asPreferences(hospital: string, given: Choose | Preferences): Preferences {
  if (typeof given === "function") return { choose: given };
  const untyped: unknown = given; // plain JavaScript may pass anything
  if (typeof untyped !== "object" || untyped === null) throw new HostError(hospital, "give a function that chooses, or an object of functions");
  return given;
}

/** Puts a query to the function for its kind. An answer can never be changed, so a slip in that function is an error here. */
export async function answer(hospital: string, preferences: Preferences, query: Query): Promise<Answer> {
  const { id, choose, verify, compare, value } = query;
  if (choose && preferences.choose) {
    const offered = choose.doctors ?? [];
    const required = choose.required ?? [];
    const chosen = await preferences.choose([...offered], choose.keep ?? [], [...required]); // copies, which it may change
    return { id, ...choice(hospital, offered, required, chosen) };
  }
  if (verify && preferences.verify) {
    const verified = await preferences.verify(verify.doctors ?? []);
    return { id, ...verification(hospital, verified) };
  }
  if (compare && preferences.compare) {
    const order = await preferences.compare(compare.a?.doctors ?? [], compare.b?.doctors ?? []);
    return { id, ...comparison(hospital, order) };
  }
  if (value && preferences.value) {
    const worth = await preferences.value(value.doctors ?? []);
    return { id, ...valuation(hospital, worth) };
  }

  const kind = Object.keys(query).filter((key) => key !== "id" && key !== "capacity").join();
  throw new HostError(hospital, `it was asked to ${kind}, and has no such function; its callback's "answers" must name only those it has`);
}

function choice(hospital: string, offered: string[], required: string[], chosen: unknown): Answer {
  if (!Array.isArray(chosen) && !(chosen instanceof Set)) throw wrongResult(hospital, "choose", chosen, "an array of ids");
  const onOffer = new Set(offered);
  const doctors = new Set<string>();
  for (const doctor of chosen as Iterable<unknown>) {
    if (typeof doctor !== "string" || !onOffer.has(doctor)) throw wrongResult(hospital, "choose", doctor, "only ids that are on offer");
    if (doctors.has(doctor)) throw new HostError(hospital, `choose returned ${doctor} twice`);
    doctors.add(doctor);
  }
  const dropped = required.find((doctor) => !doctors.has(doctor));
  if (dropped !== undefined) throw new HostError(hospital, `choose dropped ${dropped}, who holds a place; see its third argument`);
  return { chosen: { doctors: [...doctors] } };
}

function verification(hospital: string, verified: unknown): Answer {
  if (typeof verified !== "boolean") throw wrongResult(hospital, "verify", verified, "true or false");
  return { verified };
}

function comparison(hospital: string, order: unknown): Answer {
  if (typeof order !== "number" || Number.isNaN(order)) throw wrongResult(hospital, "compare", order, "a number");
  if (order === 0) return { preference: "PREFERENCE_TIE" };
  return { preference: order > 0 ? "PREFERENCE_A" : "PREFERENCE_B" };
}

function valuation(hospital: string, worth: unknown): Answer {
  if (worth === null || worth === -Infinity) return { infeasible: true };
  if (typeof worth !== "number" || !Number.isFinite(worth)) {
    throw wrongResult(hospital, "value", worth, "a finite number, or null for an infeasible set");
  }
  return { value: worth };
}

function wrongResult(hospital: string, name: string, result: unknown, wanted: string): HostError {
  return new HostError(hospital, `${name} returned ${String(result)}, but must return ${wanted}`);
}
