// @ts-check
// The reader's messages end in advice for the command line. Here the same is done with the controls beside each table.
import { allUses, uses } from "./uses.js";

/** @type {[RegExp, string][]} */
const rewrites = [
  [/^layout\.tables\[\d+\]: (.*) needs a role:.*/s, "$1: choose what this table lists"],
  [/^layout: no table has the role doctors/, "No table lists those who are to be placed; choose one"],
  [/: is not in the layout;.*/s, ": choose what this table lists"],
  [/ is not in the layout;.*/s, " has no use yet; choose one"],
  [/needs `id` under its columns.*/s, "choose which column is the ID"],
  [/needs `(order|scoreOrder):.*/s, "choose which numbers are the better"],
  [/\. If it does not matter, say --ignore .*give it a `role`.*/s, ". Choose what this table lists"],
  [/\. If it does not matter, say --ignore .*/s, ". Choose its use, or “Not used”"],
  [/^(layout|files|options): /, ""],
  [/ \((with )?--[a-z][^)]*\)/g, ""],
  // Any other such advice goes, from the start of its clause.
  [/[.;] (?:(?![.;] ).)*(matchd\.yaml| --[a-z]).*/s, ""],
];

/** Matches a text in quotes, which is the user's, or else one of matchd's words for a side that is no part of a file's name. */
const quotedOrTerm = /"(?:[^"\\]|\\.)*"|(?<![\w./-])(a )?(doctors?|hospitals?)(?![\w[-]|\.\w)/g;

/**
 * Puts the user's words for the two sides into a message.
 * @param {string} message
 * @param {Api.Terms} terms
 */
export function inTerms(message, terms) {
  return message.replace(quotedOrTerm, (whole, article, /** @type {keyof Api.Terms | undefined} */ term) => {
    if (!term) return whole;
    const fittingArticle = /^[aeio]/i.test(terms[term]) ? "an " : "a ";
    return (article ? fittingArticle : "") + terms[term];
  });
}

/**
 * @param {string} message
 * @param {Api.Terms} terms
 */
export function forConsole(message, terms) {
  let text = rewrites.reduce((rewritten, [pattern, replacement]) => rewritten.replace(pattern, replacement), message);
  for (const use of allUses) text = text.replaceAll(`\`${use}\``, `“${uses[use][0]}”`);
  return inTerms(/[.?]$/.test(text) ? text : `${text}.`, terms);
}
