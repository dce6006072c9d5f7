// @ts-check
// What the console knows of a match's market: its labels, its seats and who answers in private.
import { nameAndId, pluralOf } from "../shared/text.js";
import { api, isOperator } from "./session.js";

/**
 * A larger market is not loaded into the browser, so it has no lists there.
 * @param {Api.Match} match
 */
export const canBeListed = ({ summary }) => (summary?.doctors ?? 0) <= 200_000;

/**
 * Fills in the words that are not given.
 * @param {Partial<Api.Terms>} given
 * @returns {Api.Terms}
 */
export function termsOf(given = {}) {
  const doctor = given.doctor || "doctor";
  const hospital = given.hospital || "hospital";
  return { doctor, doctors: given.doctors || pluralOf(doctor), hospital, hospitals: given.hospitals || pluralOf(hospital) };
}

/**
 * Returns an assignment once for each of its several places, or else as it is.
 * @param {Api.Assignment} assignment
 * @returns {Api.Assignment[]}
 */
export function eachPlace(assignment) {
  const { places = [] } = assignment;
  return places.length > 0
    ? places.map(({ hospital, rank, category, admitted }) => ({ ...assignment, hospital, rank, category, admitted }))
    : [assignment];
}

export class Market {
  #doctors;
  #hospitals;
  #withdrawn;
  /** @type {Map<string, number>} */
  #hospitalsNamed = new Map();
  /** @type {Map<string | undefined, string[]>} */
  #families = new Map();

  /**
   * @param {Api.StoredInstance | undefined} description absent if the key reads only results
   * @param {Api.Instance} content empty if it is not loaded, and only its labels if the key reads only results
   */
  constructor(description, content) {
    const { doctors = [], hospitals = [], couples = [] } = content;
    this.description = description;
    this.content = content;
    this.title = content.title || description?.title || "";
    this.terms = termsOf(description?.terms ?? content.terms);
    /** A later round's content is the market as it was first given, and these say what has changed since. */
    this.rounds = content.history?.rounds ?? [];
    this.#doctors = new Map(doctors.map((doctor) => [doctor.id, doctor]));
    this.#hospitals = new Map(hospitals.map((hospital) => [hospital.id, hospital]));
    this.#withdrawn = new Set(this.rounds.flatMap(({ withdrawnHospitals = [] }) => withdrawnHospitals));
    for (const { id = "", name } of hospitals) this.#hospitalsNamed.set(name || id, (this.#hospitalsNamed.get(name || id) ?? 0) + 1);
    for (const { doctors: members = [] } of couples) members.forEach((id) => this.#families.set(id, members));
  }

  /** @param {Api.Match} match */
  static async load(match) {
    const isListed = canBeListed(match);
    if (!isOperator()) return new Market(undefined, isListed && match.state === "STATE_SUCCEEDED" ? await labelsOf(match) : {});
    const path = `instances/${encodeURIComponent(match.instanceId ?? "")}`;
    return new Market(await api.get(path), isListed ? await api.get(`${path}/content`) : {});
  }

  /** @param {string} id */
  doctorName(id = "") {
    return this.#doctors.get(id)?.name || id;
  }

  /** @param {string} id */
  doctorNameAndId(id = "") {
    return nameAndId({ id, name: this.#doctors.get(id)?.name });
  }

  /**
   * Returns all that a search for a doctor may go by.
   * @param {string} id
   */
  searchTextOf(id = "") {
    return `${this.doctorNameAndId(id)} ${this.#doctors.get(id)?.address ?? ""}`;
  }

  /**
   * Returns the names of those who are placed together with a doctor.
   * @param {string} id
   */
  familyOf(id = "") {
    return (this.#families.get(id) ?? []).filter((other) => other !== id).map((other) => this.doctorName(other));
  }

  /**
   * Returns the first of a hospital's priorities that a doctor has.
   * @param {Api.Assignment} place
   */
  priorityAt({ doctor, hospital, category }) {
    const { priorities = [], categories = [] } = this.hospital(hospital).oracle?.ranked ?? {};
    const own = categories.find(({ id }) => id === category)?.priorities ?? [];
    const { tags = [], tagsAt = [] } = this.#doctors.get(doctor) ?? {};
    const tagsThere = tagsAt.filter((at) => at.hospital === hospital).flatMap((at) => at.tags ?? []);
    return (own.length > 0 ? own : priorities).find((tag) => tags.includes(tag) || tagsThere.includes(tag));
  }

  /**
   * Returns a hospital's name, with its id if that is needed to tell it from another.
   * @param {string} id
   */
  hospitalName(id = "") {
    const name = this.#hospitals.get(id)?.name;
    if (!name) return id;
    return this.#hospitalsNamed.get(name) === 1 ? name : nameAndId({ id, name });
  }

  /** @param {string} id */
  hospital(id = "") {
    return this.#hospitals.get(id) ?? {};
  }

  /** @param {string} id of a hospital */
  hasWithdrawn(id = "") {
    return Boolean(this.hospital(id).withdrawn) || this.#withdrawn.has(id);
  }

  /** The ids of the hospitals that choose in private. */
  get committees() {
    return (this.content.hospitals ?? []).filter(({ id, oracle }) => oracle?.callback && !this.hasWithdrawn(id)).map(({ id = "" }) => id);
  }
}

/**
 * Returns a match's market with nothing but its labels.
 * @param {Api.Match} match
 * @returns {Promise<Api.Instance>}
 */
async function labelsOf({ id }) {
  const pages = await api.pages("names", id);
  const names = pages.flatMap((page) => page.names ?? []);
  const { title, terms } = pages[0];
  return { title, terms, doctors: names.filter(({ isHospital }) => !isHospital), hospitals: names.filter(({ isHospital }) => isHospital) };
}
