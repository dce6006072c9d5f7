// @ts-check
// The reader's messages end in advice for the command line. Here the same is done with the controls beside each table.
import { allUses, uses } from "./uses.js";

const moreSettings = "under “More settings”";
const defaultSeats = "give the same seats for all, below";

/** @type {[RegExp, string][]} These apply in turn, to a message whose quotations are masked. */
const rewrites = [
  [/,? in matchd\.yaml, which `matchd init` writes/g, ""],

  // The roles of tables.
  [/^layout\.tables\[\d+\]: (.*) needs a role:.*/s, "$1: choose what this table lists"],
  [/^layout: no table has the role doctors/, "No table lists those who are to be placed; choose one"],
  [/: is not in the layout;.*/s, ": choose what this table lists"],
  [
    /^files: cannot tell whether the match is in .*/s,
    "It is not clear which table lists whom. Choose what one of them lists, and remove any older copy",
  ],
  [/(fits almost as well);.*/s, "$1; check what each lists"],
  [
    /^files: a match needs a table of doctors.*/s,
    `A match needs a table of doctors, and seats. Add a table of hospitals, or ${defaultSeats}`,
  ],
  [/give each its `role`/, "drop them in with a layout"],
  [/give this one `role: doctors`/, "say that this table lists doctors too"],
  [/\. If it does not matter, say --ignore .*give it a `role`.*/s, ". Choose what this table lists"],
  [
    /\. If it does not matter, say --ignore .*`role: caps`.*/s,
    ". Choose what this table lists; if it is caps, give that column the use `cap`",
  ],

  // The uses of columns.
  [/ is not in the layout;.*/s, " has no use yet; choose one"],
  [/(; if one does, name it \(--tag-columns\))\. If it does not matter.*/s, "$1. Then choose this column’s use, or `ignore`"],
  [/\. If it does not matter, say --ignore .*/s, ". Choose its use, or `ignore`"],
  [/needs `id` under its columns.*/s, "choose which column is the ID"],
  [/, which the layout names under (`\w+`).*/s, ", which had the use $1. Put it back, or undo your corrections"],
  [/; name (it|them) \(--[a-z-]+\) to confirm/, ""],
  [/; name it, or none \(--score-column\), to be sure/, "; if it is not one, set it to `ignore`"],
  [/name one, or none \(--score-column\)/, "give one the use `score`, or set them to `ignore`"],
  [/name one \(--capacity-column\)/, "give one the use `seats`"],
  [/name it \(--tag-columns\)/, "give it the use `tags`"],
  [/pass over one \(--ignore\)/, "set one to `ignore`"],
  [/name (them|the columns of the one to use|the columns of choices) \(--choice-columns\)/, "give the right columns the use `choices`"],
  [/, or if the rankings are in another table, say which \(--doctors\)/, ", or choose another table for the doctors"],
  [
    /(, or if|\. If) it has a column (of numbers )?for each hospital,.*/s,
    ". If it has a column for each hospital, give those the use `grid`",
  ],
  [/say which is the ranking, under `grid`/, "set the columns of the one that is not the ranking to `ignore`"],
  [/ under (its columns|the hospitals')/g, ""],

  // Seats.
  [/has no column of seats;.*/s, `has no column of seats. Give one the use \`seats\`, add a table of them, or ${defaultSeats}`],
  [/^layout: no table of hospitals has `seats`.*/s, `No table gives seats. Give a column the use \`seats\`, or ${defaultSeats}`],

  // The settings of a table.
  [/needs `(order|scoreOrder):.*/s, "choose which numbers are the better"],
  [/has `levels`, which are ranks,.*/s, "has words for ranks, so choose “Lower is better”"],
  [/say which with --matrix.*/s, "choose that beside the table"],
  [/say so \(--matrix scores\)/, "choose “Higher is better”"],
  [/ as `levels`/, ` ${moreSettings}`],
  [/give its code page (\(--encoding\)|with --encoding)/, `choose its alphabet ${moreSettings}`],
  [/say `byColumn: true` and .*/s, `tick “Rankings run down the columns” ${moreSettings}`],
  [/say `byColumn: true`, .*/s, `tick “Rankings run down the columns” and “There are no IDs” ${moreSettings}`],
  [/so it needs `numberFrom` for its ids/, `so tick “There are no IDs” ${moreSettings}`],
  [/has no row of headers where.*/s, `has nothing in the row that is given for its headers ${moreSettings}`],
  [/, and the layout does not let an id come twice/, ""],
  [/as several columns under `id` can/, "by giving a second column the use `id`"],
  [/say `laterRowCounts: true`/, `tick that ${moreSettings}`],

  // Doubts, which are confirmed by a tick.
  [/; (if that is so, confirm it by keeping the layout.*|check that this is meant$)/s, ""],
  [/; keep the rows of one, or if.*/s, ". Each pair’s best row would count"],

  // The options of a run.
  [/^options\.objective: cannot be used with a callback.*/s, "With a committee, ties can be settled only by a lottery"],
  [/^options\.proposer: must be PROPOSER_DOCTORS/, "The doctors must be favoured"],

  [/^(layout|files|options): /, ""],
  [/ \((with )?--[a-z][^)]*\)/g, ""],
  // Any other such advice goes, from the start of its clause.
  [/[.;] (?:(?![.;] ).)*(matchd\.yaml| --[a-z]).*/s, ""],
];

const quotation = /"(?:[^"\\]|\\.)*"/g;

/**
 * Returns a message without the user's own text, which must never be taken for matchd's.
 * @param {string} message
 */
export function withoutQuotations(message) {
  return message.replace(quotation, '""');
}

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
  const quotations = message.match(quotation) ?? [];
  let count = 0;
  let text = message.replace(quotation, () => `"${count++}"`);
  for (const [pattern, replacement] of rewrites) text = text.replace(pattern, replacement);
  for (const use of allUses) text = text.replaceAll(`\`${use}\``, `“${uses[use][0]}”`);
  text = text.replace(/"(\d+)"/g, (_, number) => quotations[number]);
  return inTerms(/[.?]$/.test(text) ? text : `${text}.`, terms);
}

/**
 * @param {unknown} error
 * @param {Api.Terms} terms
 */
export function inPlainWords(error, terms) {
  return error instanceof Error ? new Error(forConsole(error.message, terms), { cause: error }) : error;
}
