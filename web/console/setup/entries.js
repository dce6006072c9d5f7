// @ts-check
// Changes to one table's entry in a layout. Each keeps the entry in step with what the organiser sees.
import { fold } from "../../shared/text.js";
import { allUses } from "../uses.js";
import { canName, columnName, firstTextOf, rowName } from "./places.js";

const joinMark = " + ";

/**
 * Returns the columns that are read as one with a column, and that column.
 * @param {Api.TablePreview} table
 * @param {Api.ColumnPreview} column
 */
export function partsOf(table, column) {
  const parts = (table.columns ?? []).filter(({ name }) => name === column.name);
  return column.name?.includes(joinMark) && parts.length > 1 ? parts : [column];
}

/**
 * @param {Api.TableLayout} entry
 * @param {(name: string) => string[]} replace gives what stands in place of a column's name, under any use
 */
function replaceNames(entry, replace) {
  entry.columns = Object.fromEntries(allUses.map((use) => [use, entry.columns?.[use]?.flatMap(replace)]));
}

/**
 * Takes a column from its use, and from any others that it is joined to. It returns the column's own name.
 * @param {Api.TableLayout} entry
 * @param {Api.TablePreview} table
 * @param {Api.ColumnPreview} column
 */
function release(entry, table, column) {
  const parts = partsOf(table, column);
  const names = parts.length > 1 ? parts.map(({ position = 0 }) => columnName(position)) : [column.name ?? ""];
  const [own] = names.splice(parts.indexOf(column), 1);
  replaceNames(entry, (name) => (name !== column.name ? [name] : names.length > 0 ? [names.join(joinMark)] : []));
  return own;
}

/**
 * @param {Api.TableLayout} entry
 * @param {Api.TablePreview} table
 * @param {Api.ColumnPreview} column
 * @param {Api.Use} use
 * @param {number} [place] among the columns of that use, from 1. By default they run from left to right.
 */
export function giveUse(entry, table, column, use, place) {
  const own = release(entry, table, column);
  const all = table.columns ?? [];
  const toItsRight = new Set(all.slice(all.indexOf(column) + 1).map(({ name }) => name));
  const names = entry.columns?.[use] ?? [];
  const index = place ? place - 1 : names.findIndex((name) => toItsRight.has(name));

  // Which way one column's numbers ran says nothing of another's.
  if (use === "score") entry.scoreOrder = undefined;
  if (use === "pairOrder" || (use === "grid" && names.length === 0)) entry.order = undefined;
  names.splice(index < 0 ? names.length : index, 0, own);
  entry.columns = { ...entry.columns, [use]: names };
}

/**
 * Has a column read as one with the column to its left, as a last name is with a first.
 * @param {Api.TableLayout} entry
 * @param {Api.TablePreview} table
 * @param {Api.ColumnPreview} column
 */
export function joinToLeft(entry, table, column) {
  const all = table.columns ?? [];
  const left = all[all.indexOf(column) - 1];
  const own = release(entry, table, column);
  replaceNames(entry, (name) => [name === left.name ? name + joinMark + own : name]);
}

/**
 * Names each column afresh, for when its header is about to change: by its cell in a new row of headers, or else by its letters.
 * @param {Api.TableLayout} entry
 * @param {Api.TablePreview} table
 * @param {Api.RowPreview} [headers]
 */
export function renameColumns(entry, table, headers) {
  const cells = (headers?.cells ?? []).map((cell) => cell.trim());
  const nameAt = (/** @type {Api.ColumnPreview} */ { position = 0 }) => {
    const header = cells[position - 1] ?? "";
    return canName(header) && cells.filter((cell) => fold(cell) === fold(header)).length === 1 ? header : columnName(position);
  };
  replaceNames(entry, (name) => {
    const parts = (table.columns ?? []).filter((column) => column.name === name);
    if (parts.length === 0) return name === "*" ? [name] : [];
    return [parts.map(nameAt).join(joinMark)];
  });
}

/**
 * Takes out what names a column or a row that the table does not have.
 * @param {Api.TableLayout} entry
 * @param {Api.TablePreview} table
 * @param {Api.RowPreview[]} rows
 */
export function forgetMissing(entry, table, rows) {
  const present = new Set(["*", ...(table.columns ?? []).map(({ name }) => name)]);
  const ignore = entry.columns?.ignore;
  replaceNames(entry, (name) => (present.has(name) ? [name] : []));
  entry.columns = { ...entry.columns, ignore };
  const rowNames = new Set(rows.flatMap(namesOfRow));
  entry.skipRows = entry.skipRows?.filter((name) => rowNames.has(name));
}

/** @param {Api.RowPreview} row */
export const namesOfRow = (row) => [firstTextOf(row), rowName(row.number ?? 0)];

/**
 * Skips a row or reads it again. It goes by the row's text where it can, which still fits after rows are added above.
 * @param {Api.TableLayout} entry
 * @param {Api.RowPreview[]} rows
 * @param {Api.RowPreview} row
 * @param {boolean} isSkipped
 */
export function setSkipped(entry, rows, row, isSkipped) {
  const [text, number] = namesOfRow(row);
  const alike = rows.filter((other) => other !== row && firstTextOf(other) === text);
  const skipped = entry.skipRows ?? [];
  if (isSkipped) {
    entry.skipRows = [...skipped, alike.length === 0 && canName(text) ? text : number];
  } else {
    const stillSkipped = skipped.includes(text) ? alike.map((other) => rowName(other.number ?? 0)) : [];
    entry.skipRows = [...skipped.filter((name) => name !== text && name !== number), ...stillSkipped];
  }
}
