// @ts-check
// What the console knows of a match's market: its labels, its seats and who answers in private.
import { hasStatus } from "../shared/api.js";
import { nameAndId } from "../shared/text.js";
import { api } from "./session.js";

/** A larger market is not loaded into the browser, so it has no lists there. */
export const mostDoctorsListed = 200_000;

/**
 * Fills in the defaults, as the server does.
 * @param {Partial<Api.Terms>} given
 * @returns {Api.Terms}
 */
export function termsOf(given = {}) {
  const doctor = given.doctor || "doctor";
  const hospital = given.hospital || "hospital";
  return { doctor, doctors: given.doctors || `${doctor}s`, hospital, hospitals: given.hospitals || `${hospital}s` };
}

/**
 * Returns an assignment once for each of its several places, or else as it is.
 * @param {Api.Assignment} assignment
 * @returns {Api.Assignment[]}
 */
export function eachPlace(assignment) {
  const { places = [] } = assignment;
  return places.length > 0 ? places.map(({ hospital, rank, category }) => ({ ...assignment, hospital, rank, category })) : [assignment];
}

export class Market {
  #doctorNames;
  #hospitals;
  /** @type {Map<string, number>} */
  #hospitalsNamed = new Map();

  /**
   * @param {Api.StoredInstance | undefined} description absent if the key reads only results
   * @param {Api.Instance} content empty if it is not loaded
   */
  constructor(description, content) {
    this.description = description;
    this.content = content;
    this.title = content.title || description?.title || "";
    this.terms = termsOf(description?.terms);
    this.#doctorNames = new Map((content.doctors ?? []).map(({ id, name }) => [id, name]));
    this.#hospitals = new Map((content.hospitals ?? []).map((hospital) => [hospital.id, hospital]));
    for (const { id = "", name } of content.hospitals ?? []) {
      this.#hospitalsNamed.set(name || id, (this.#hospitalsNamed.get(name || id) ?? 0) + 1);
    }
  }

  /** @param {Api.Match} match */
  static async load(match) {
    const path = `instances/${encodeURIComponent(match.instanceId ?? "")}`;
    try {
      /** @type {Api.StoredInstance} */
      const description = await api.get(path);
      const isLoaded = (description.doctorCount ?? 0) <= mostDoctorsListed;
      return new Market(description, isLoaded ? await api.get(`${path}/content`) : {});
    } catch (error) {
      if (hasStatus(error, 403)) return new Market(undefined, {});
      throw error;
    }
  }

  get canBeChanged() {
    return this.description !== undefined;
  }

  /** @param {string} id */
  doctorName(id = "") {
    return this.#doctorNames.get(id) || id;
  }

  /** @param {string} id */
  doctorNameAndId(id = "") {
    return nameAndId({ id, name: this.#doctorNames.get(id) });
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
}
