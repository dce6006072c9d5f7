// @ts-check
// A committee's link has all that it needs after the "#", which a browser sends to no server.
import { Client, matchPath } from "../shared/api.js";

/**
 * @param {string} match
 * @param {string} hospital
 * @param {string} token
 */
export function linkFor(match, hospital, token) {
  return new URL(`committee#${new URLSearchParams({ match, hospital, token })}`, location.href).href;
}

/** One hospital's side of a match, as its link opens it. */
export class Link {
  #client;

  /** @param {string} fragment */
  constructor(fragment) {
    const parts = new URLSearchParams(fragment);
    this.match = parts.get("match") ?? "";
    this.hospital = parts.get("hospital") ?? "";
    this.#client = new Client(parts.get("token") ?? "");
  }

  get isWhole() {
    return Boolean(this.match && this.hospital && this.#client.token);
  }

  /** @returns {Promise<Api.Applicants>} */
  async applicants() {
    const pages = await this.#client.pages("applicants", this.match, { hospital: this.hospital });
    return { ...pages[0], applicants: pages.flatMap((page) => page.applicants ?? []) };
  }

  /**
   * Returns all that `applicants` does but the applicants, which never change.
   * @returns {Promise<Api.Applicants>}
   */
  state() {
    return this.#client.get(matchPath(this.match, "applicants"), { hospital: this.hospital, pageSize: "1" });
  }

  /** @param {string | undefined} queryId */
  async takeBack(queryId) {
    await this.#client.post(matchPath(this.match, "take-back"), { hospital: this.hospital, queryId });
  }

  /** @param {Api.StandingOrder | undefined} order */
  async setOrder(order) {
    await this.#client.post(matchPath(this.match, "order"), { hospital: this.hospital, order });
  }

  /**
   * @param {number} seconds how long to wait, if there are none
   * @returns {Promise<Api.Queries>}
   */
  queries(seconds) {
    return this.#client.get(matchPath(this.match, "queries"), { hospital: this.hospital, wait: `${seconds}s` });
  }

  /** @param {Api.Answer[]} answers */
  async send(answers) {
    await this.#client.post(matchPath(this.match, "answers"), { hospital: this.hospital, answers });
  }
}
