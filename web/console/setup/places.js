// @ts-check
// What a spreadsheet, and a layout, call rows and columns.

/**
 * @param {number} position with 1 for A
 * @returns {string}
 */
export function lettersOf(position) {
  return position === 0 ? "" : lettersOf(Math.floor((position - 1) / 26)) + String.fromCharCode(65 + ((position - 1) % 26));
}

/** @param {number} position */
export const columnName = (position) => `column ${lettersOf(position)}`;

/** @param {number} number */
export const rowName = (number) => `row ${number}`;

/** @param {Api.RowPreview} row */
export const firstTextOf = ({ cells = [] }) => cells.find((cell) => cell.trim())?.trim() ?? "";

/**
 * Reports whether a layout can go by a cell's text, which it cannot if the preview has cut that or shows it otherwise than it is stored.
 * @param {string} text
 */
export const canName = (text) => /^\p{L}/u.test(text) && !text.endsWith("…");

/** @param {{file?: string, sheet?: string}} table */
export const keyOf = ({ file = "", sheet = "" }) => `${file}/${sheet}`;

/** @param {{file?: string, sheet?: string}} table */
export const titleOf = ({ file = "", sheet }) => (sheet ? `${file}, sheet ${sheet}` : file);
