// @ts-check
// Puts a problem into words. The server's own text ends in advice for the command line, so the console makes its own
// from the problem's cause and remedies, in the organiser's terms and with the names of the controls on the screen.
import { ApiError } from "../shared/api.js";
import { capitalise } from "../shared/text.js";
import { allUses, uses } from "./uses.js";

const moreSettings = "under “More settings”";

/** @type {Record<string, (value: string) => string>} How to make each setting of a layout. */
const settings = {
  order: chooseOrder,
  scoreOrder: chooseOrder,
  rounding: () => "say how its percentages are rounded",
  levels: () => `give the words that stand for ranks ${moreSettings}`,
  encoding: () => `if names look wrong, choose the file’s alphabet ${moreSettings}`,
  byColumn: () => `tick “Rankings run down the columns” ${moreSettings}`,
  numberFrom: () => `tick “There are no IDs” ${moreSettings}`,
  headerRow: () => `correct the row of headers ${moreSettings}`,
  laterRowCounts: () => `tick “Of two rows with one ID, the later counts” ${moreSettings}`,
  defaultCapacity: () => "give the same seats for all, below",
};

/** @param {string} order */
function chooseOrder(order) {
  if (!order) return "choose which numbers are the better";
  return order === "scores" ? "if they are scores, choose “Higher is better”" : "choose “Lower is better”";
}

/** @type {Record<string, string>} Conflicts that the screens name otherwise than the API does, by their rules' keys. */
const conflicts = {
  "objective callback": "With a committee, ties can be settled only by a lottery",
  "hospitalsPropose couples": "The {doctors} must be favoured in a market with couples, since {reason}",
};

/**
 * Lists alternatives as "a, b or c".
 * @param {string[]} items
 */
const anyOf = (items) => new Intl.ListFormat("en-GB", { type: "disjunction" }).format(items);

/** @param {string} use */
function labelOf(use) {
  const known = allUses.find((other) => other === use);
  return known ? `“${uses[known][0]}”` : use;
}

/**
 * @param {Api.Remedy[]} remedies which all give a use
 * @returns {string[]}
 */
function adviceOnUses(remedies) {
  const labels = (/** @type {Api.Remedy[]} */ some) => anyOf([...new Set(some.flatMap(({ use }) => (use ? [labelOf(use)] : [])))]);
  const ofThisColumn = remedies.filter(({ column }) => column);
  const ofAnyColumn = remedies.filter(({ column }) => !column);
  const advice = [];
  if (ofThisColumn.length > 0) advice.push(labels(ofThisColumn) ? `choose its use, such as ${labels(ofThisColumn)}` : "choose its use");
  if (ofAnyColumn.length > 0) advice.push(`give a column the use ${labels(ofAnyColumn)}`);
  return advice;
}

/**
 * Returns the ways to put a problem right. A doubt has its own box to tick, and a cause gives any other spelling.
 * @param {Api.Problem} problem
 */
function adviceOn({ remedies = [], table }) {
  const ofKind = (/** @type {Api.Remedy["kind"]} */ kind) => remedies.filter((remedy) => remedy.kind === kind);
  const advice = adviceOnUses(ofKind("KIND_GIVE_USE"));
  if (ofKind("KIND_GIVE_ROLE").length > 0) advice.push(table ? "choose what this table lists" : "choose what each table lists");
  if (ofKind("KIND_ADD_TABLE").length > 0) advice.push("add a table of {hospitals}");
  for (const { setting = "", value = "" } of ofKind("KIND_SET")) {
    if (Object.hasOwn(settings, setting)) advice.push(settings[setting](value));
  }
  return capitalise(advice.join("; or "));
}

/**
 * Fills in a cause. The user's text is only ever an argument, and so is put in last and never looked at.
 * @param {string} cause
 * @param {Record<string, string>} values
 * @param {Api.Terms} terms
 */
function fillIn(cause, values, terms) {
  const withArticle = (/** @type {string} */ term) => `${/^[aeio]/i.test(term) ? "an" : "a"} ${term}`;
  const words = { ...terms, "a doctor": withArticle(terms.doctor), "a hospital": withArticle(terms.hospital) };
  const all = new Map(Object.entries({ ...words, ...values }));
  return cause.replace(/`([^`]*)`/g, (_, use) => labelOf(use)).replace(/\{([^{}]*)\}/g, (whole, name) => all.get(name) ?? whole);
}

/**
 * Returns the console's own words for a cause that the server gives in terms of a layout's keys or the API's options.
 * @param {Api.Problem} problem
 */
function ownCauseOf({ code, remedies = [], arguments: values = {} }) {
  if (code === "NOT_COMBINABLE") return conflicts[`${values.ruleKey} ${values.withKey}`];
  if (code === "NO_ORDER") return "it is not clear which way its numbers run";
  const isAnyUseOpen = remedies.some(({ kind, column, use }) => kind === "KIND_GIVE_USE" && column && !use);
  return isAnyUseOpen ? "{column} has no use yet" : undefined;
}

/** These paths are of parts of a request that the console fills in itself, so they would tell the organiser nothing. */
const ownFields = ["files", "options", "layout"];

/**
 * @param {Api.Problem} problem
 * @param {Api.Terms} terms
 */
export function inWords(problem, terms) {
  const { field = "", table, cause = "", arguments: values = {} } = problem;
  const ownCause = ownCauseOf(problem);
  const sentences = [ownCause ?? cause, adviceOn(problem)].filter(Boolean).map((part) => (part.endsWith("?") ? part : `${part}.`));
  const text = fillIn(sentences.join(" "), values, terms);
  if (table) return `${field}: ${text}`;
  // Of a place in a market, only the server's text says whose it is.
  const isInMarket = field && !ownCause && !ownFields.includes(field) && !field.startsWith("layout.");
  return isInMarket ? (problem.text ?? text) : capitalise(text);
}

/**
 * Returns the problems that an error stands for.
 * @param {unknown} error
 * @returns {Api.Problem[]}
 */
export function problemsIn(error) {
  if (error instanceof ApiError && error.problems.length > 0) return error.problems;
  return [{ code: "OTHER", cause: "{text}", arguments: { text: error instanceof Error ? error.message : String(error) } }];
}

/**
 * @param {unknown} error
 * @param {Api.Terms} terms
 */
export function inPlainWords(error, terms) {
  if (!(error instanceof ApiError) || error.problems.length === 0) return error;
  const sentences = error.problems.map((problem) => inWords(problem, terms));
  return new Error(sentences.join(" "), { cause: error });
}
