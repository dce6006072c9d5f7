// @ts-check
import { matchPath } from "../../shared/api.js";
import { actionButton, errorLine } from "../../shared/controls.js";
import { hint, make } from "../../shared/dom.js";
import { api } from "../session.js";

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
 * Returns the file that `matchd journal` writes.
 * @param {Result} result
 */
async function journalOf({ id, match, market, assignments }) {
  const entries = (await api.pages("journal", id)).flatMap((page) => page.entries ?? []);
  return new Blob([JSON.stringify({ instance: market.content, match: { ...match, assignments }, entries })], { type: "application/json" });
}

/** @param {Result} result */
export function drawDownloads(result) {
  const { id, match, market } = result;
  const { doctor, hospital } = market.terms;
  /** @param {string} format */
  const exportAs = (format) => () => api.download(matchPath(id, "export"), { format, bom: String(format.endsWith("csv")) });

  /** @type {[title: string, note: string, ending: string, fetch: () => Promise<Blob>][]} */
  const files = [
    ["Report", "One page with charts, rosters and every explanation. It opens with no network.", "report.html", exportAs("html")],
    ["Workbook", `For Excel: a sheet by ${doctor} and a sheet by ${hospital}.`, "result.xlsx", exportAs("xlsx")],
    ["Mail merge", `CSV with each ${doctor}’s name, address, result and explanation.`, "letters.csv", exportAs("explanations-csv")],
    [`CSV by ${doctor}`, "Where each one goes.", "result.csv", exportAs("csv")],
    [`CSV by ${hospital}`, "Whom each one takes.", "rosters.csv", exportAs("hospitals-csv")],
  ];
  if (market.canBeChanged) {
    const content = () => api.download(`instances/${encodeURIComponent(match.instanceId ?? "")}/content`);
    files.push(["Market", "The rankings and rules as they were read, in JSON.", "market.json", content]);
  }
  if (market.content.doctors) {
    files.push([
      "Record for an audit",
      "The market, the options, any answers and the result. “matchd replay” checks it.",
      "journal.json",
      () => journalOf(result),
    ]);
  }

  const errors = errorLine();
  const items = files.map(([title, note, ending, fetch]) => {
    const button = actionButton(title, errors, async () => save(await fetch(), `${id}-${ending}`), "link");
    return make("li", {}, button, hint(note));
  });
  return make("div", { className: "list" }, make("ul", { className: "plain downloads" }, ...items), errors);
}
