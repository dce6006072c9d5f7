// @ts-check
import { matchPath } from "../../shared/api.js";
import { actionButton, errorLine } from "../../shared/controls.js";
import { hint, make } from "../../shared/dom.js";
import { roundNumberOf } from "../history.js";
import { api, isOperator } from "../session.js";

/** @typedef {import("./result.js").Result} Result */

/**
 * Hands a file to the browser. A plain link would not carry the key.
 * @param {Blob} content
 * @param {string} name
 */
export function save(content, name) {
  const href = URL.createObjectURL(content);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Hands over one of the files that the server makes of a match.
 * @param {string} id
 * @param {string} format
 * @param {string} ending of the file's name
 * @param {string} beforeId
 */
export async function saveExport(id, format, ending, beforeId = "") {
  save(await api.download(matchPath(id, "export"), { format, bom: String(format.endsWith("csv")), beforeId }), `${id}-${ending}`);
}

/**
 * Returns the file that `matchd journal` writes.
 * @param {Result} result
 */
async function journalOf({ id, match, market, assignments }) {
  const entries = (await api.pages("journal", id)).flatMap((page) => page.entries ?? []);
  return new Blob([JSON.stringify({ instance: market.content, match: { ...match, assignments }, entries })], { type: "application/json" });
}

/** @typedef {[title: string, note: string, download: () => Promise<void>]} Download */

/** @param {Download[]} downloads */
export function listDownloads(downloads) {
  const errors = errorLine();
  const items = downloads.map(([title, note, download]) => make("li", {}, actionButton(title, errors, download, "link"), hint(note)));
  return make("div", { className: "list" }, make("ul", { className: "plain downloads" }, ...items), errors);
}

/** @param {Result} result */
export function drawDownloads(result) {
  const { id, match, market } = result;
  const { doctor, hospital } = market.terms;
  /**
   * @param {string} format
   * @param {string} ending
   */
  const exported = (format, ending) => () => saveExport(id, format, ending);

  /** @type {Download[]} */
  const files = [
    ["Report", "One page with charts, rosters and every explanation. It opens with no network.", exported("html", "report.html")],
    ["Workbook", `For Excel: a sheet by ${doctor} and a sheet by ${hospital}.`, exported("xlsx", "result.xlsx")],
    [
      "Mail merge",
      `A workbook with each ${doctor}’s name, address, result and explanation.`,
      exported("explanations-xlsx", "letters.xlsx"),
    ],
    ["Mail merge as CSV", "The same, for other programs.", exported("explanations-csv", "letters.csv")],
    [`CSV by ${doctor}`, "Where each one goes, by ID.", exported("csv", "result.csv")],
    [`CSV by ${hospital}`, "Whom each one takes, by ID.", exported("hospitals-csv", "rosters.csv")],
    ["Waiting lists", `CSV with who waits for each ${hospital}, in order.`, exported("waiting-csv", "waiting.csv")],
  ];
  if (roundNumberOf(match) > 1) files.push(["Moves", "CSV with who moved since the round before.", exported("moves-csv", "moves.csv")]);
  if (isOperator()) {
    const content = async () =>
      save(await api.download(`instances/${encodeURIComponent(match.instanceId ?? "")}/content`), `${id}-market.json`);
    files.push(["Market", "The rankings and rules as they were read, in JSON.", content]);
  }
  if (isOperator() && market.content.doctors) {
    const note = "The market, the options, any answers and the result. “matchd replay” checks it.";
    files.push(["Record for an audit", note, async () => save(await journalOf(result), `${id}-journal.json`)]);
  }
  return listDownloads(files);
}
