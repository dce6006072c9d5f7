// @ts-check
// The organiser's key and the committees' tokens. They are kept for this tab alone, until it is closed.
import { Client } from "../shared/api.js";

/** @type {Map<string, string>} */
const inMemory = new Map();

/** @param {string} name */
function recall(name) {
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
function remember(name, value) {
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

/**
 * @param {string} match
 * @param {string} hospital
 */
export function tokenOf(match, hospital) {
  return recall(`matchd token ${match} ${hospital}`);
}

/**
 * @param {string} match
 * @param {string} hospital
 * @param {string} token
 */
export function keepToken(match, hospital, token) {
  remember(`matchd token ${match} ${hospital}`, token);
}
