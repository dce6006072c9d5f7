// @ts-check
// The organiser's key, and changes that have yet to be run. They are kept for this tab alone, until it is closed.
import { Client } from "../shared/api.js";

/** @type {Map<string, string>} */
const inMemory = new Map();

/** @param {string} name */
export function recall(name) {
  try {
    return inMemory.get(name) ?? sessionStorage.getItem(name) ?? "";
  } catch {
    return "";
  }
}

/**
 * @param {string} name
 * @param {string} value
 */
export function remember(name, value) {
  inMemory.set(name, value);
  try {
    sessionStorage.setItem(name, value);
  } catch {
    // It lasts as long as the page.
  }
}

export const api = new Client(recall("matchd key"));

/**
 * Who the server takes this tab for. It is empty until that has been asked.
 * @type {Api.Caller}
 */
export const caller = {};

/** @param {string} key */
export function setKey(key) {
  Object.assign(caller, { name: "", role: "" });
  api.token = key;
  remember("matchd key", key);
}

export function forgetEverything() {
  setKey("");
  inMemory.clear();
  try {
    sessionStorage.clear();
  } catch {
    // Nothing was kept.
  }
}

/** Reports whether the caller may do more than read results. */
export const isOperator = () => caller.role === "operator";

/** Reports whether the caller has signed in through the organisation's provider. */
export const isPerson = () => caller.name?.startsWith("person:") ?? false;
