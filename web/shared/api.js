// @ts-check
// Calls the REST API. Paths are relative, so the pages also work under a proxy's prefix.

/** A call that the server refused, or that did not reach it. */
export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {number} status the HTTP status, or 0 if there was no reply
   * @param {boolean} isPassing whether the same call may work in a moment
   * @param {Api.Problem[]} problems what is wrong with the input, if that is why it was refused
   */
  constructor(message, status, isPassing, problems = []) {
    super(message);
    this.status = status;
    this.isPassing = isPassing;
    this.problems = problems;
  }
}

/**
 * @param {unknown} error
 * @param {number} status
 */
export function hasStatus(error, status) {
  return error instanceof ApiError && error.status === status;
}

/** @param {number} milliseconds */
export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/**
 * Returns the path of a match, or of something in it.
 * @param {string} id
 * @param {string} [part]
 */
export function matchPath(id, part) {
  return ["matches", encodeURIComponent(id), part].filter(Boolean).join("/");
}

/**
 * Returns the path of a season, or of something in it.
 * @param {string} id
 * @param {string} [part]
 */
export function seasonPath(id, part) {
  return ["seasons", encodeURIComponent(id), part].filter(Boolean).join("/");
}

/** @param {Response} response */
async function errorOf(response) {
  const isPassing = response.status >= 502 || response.headers.has("Retry-After");
  const fallback = `The server answered ${response.status} ${response.statusText}.`;
  const body = /** @type {Partial<Api.Status>} */ (await response.json().catch(() => ({})));
  const problems = (body.details ?? []).flatMap((detail) => detail.problems ?? []);
  return new ApiError(body.message ?? fallback, response.status, isPassing, problems);
}

/** How long to wait before each further try of a call, in milliseconds. */
const retryPauses = [300, 1000, 2000, 4000];

/** @typedef {Record<string, string>} Query */

export class Client {
  /** @param {string} token an API key or a host's token, or nothing */
  constructor(token) {
    this.token = token;
  }

  /**
   * @template Reply
   * @param {string} path
   * @param {Query} [query]
   * @returns {Promise<Reply>}
   */
  async get(path, query) {
    return JSON.parse(await (await this.download(path, query)).text());
  }

  /**
   * Every call that the pages post is safe to repeat.
   * @template Reply
   * @param {string} path
   * @param {object} body
   * @returns {Promise<Reply>}
   */
  async post(path, body = {}) {
    return JSON.parse(await (await this.#call("POST", path, JSON.stringify(body))).text());
  }

  /**
   * @template Reply
   * @param {string} path
   * @param {object} body
   * @returns {Promise<Reply>}
   */
  async put(path, body) {
    return JSON.parse(await (await this.#call("PUT", path, JSON.stringify(body))).text());
  }

  /** @param {string} path */
  async delete(path) {
    await this.#call("DELETE", path);
  }

  /**
   * @param {string} path
   * @param {Query} query
   */
  download(path, query = {}) {
    return this.#call("GET", `${path}?${new URLSearchParams(query)}`);
  }

  /**
   * Returns every page of a list: the server's, or else a match's or a season's.
   * @template {keyof Api.Pages} List
   * @param {List} list
   * @param {string} [matchId]
   * @param {Query} query
   */
  async pages(list, matchId, query = {}) {
    const path = matchId === undefined ? list : (list === "participants" ? seasonPath : matchPath)(matchId, list);
    /** @type {Query} */
    const size = list === "explanation" ? {} : { pageSize: matchId === undefined ? "1000" : "50000" };
    /** @type {Api.Pages[List][]} */
    const pages = [];
    let pageToken = "";
    do {
      /** @type {Api.Pages[List]} */
      const page = await this.get(path, { ...query, ...size, pageToken });
      pages.push(page);
      pageToken = page.nextPageToken ?? "";
    } while (pageToken);
    return pages;
  }

  /**
   * @param {string} method
   * @param {string} path
   * @param {string} [body]
   */
  async #call(method, path, body) {
    for (const milliseconds of retryPauses) {
      try {
        return await this.#callOnce(method, path, body);
      } catch (error) {
        if (!(error instanceof ApiError && error.isPassing)) throw error;
      }
      await pause(milliseconds);
    }
    return this.#callOnce(method, path, body);
  }

  /**
   * @param {string} method
   * @param {string} path
   * @param {string} [body]
   */
  async #callOnce(method, path, body) {
    if (/[^ -~]/.test(this.token)) throw new ApiError("The key has a character that no key has.", 401, false);
    const headers = new Headers(body === undefined ? {} : { "Content-Type": "application/json" });
    if (this.token) headers.set("Authorization", `Bearer ${this.token}`);
    else headers.set("Matchd-Session", "1"); // which lets the cookie of a sign-in count
    let response;
    try {
      response = await fetch(`v1/${path}`, { method, headers, body, cache: "no-store" });
      if (response.ok) return await response.blob();
    } catch {
      throw new ApiError("The server cannot be reached. Check your connection, and try again.", 0, true);
    }
    throw await errorOf(response);
  }
}
