// @ts-check
import { make } from "./dom.js";
import { List } from "./list.js";
import { formatNumber } from "./text.js";

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => string | number | undefined} value what it sorts by, and shows unless it draws something else
 * @property {(row: Row) => import("./dom.js").Child} [draw]
 * @property {boolean} [isNumber]
 * @property {boolean} [isOptional] leaves it out if no row has a value
 */

const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

/** @param {string | number | undefined} value */
const isBlank = (value) => value === undefined || value === "";

/**
 * Returns rows in the order of a column. Blanks come last either way.
 * @template Row
 * @param {Row[]} rows
 * @param {Column<Row>} column
 * @param {1 | -1} direction
 */
function sortRows(rows, column, direction) {
  const keyed = rows.map((row) => ({ row, key: column.value(row) }));
  keyed.sort(({ key: a }, { key: b }) => {
    if (isBlank(a) || isBlank(b)) return Number(isBlank(a)) - Number(isBlank(b));
    if (typeof a === "number" && typeof b === "number") return direction * (a - b);
    return direction * collator.compare(String(a), String(b));
  });
  return keyed.map(({ row }) => row);
}

/**
 * @template Row
 * @param {Row} row
 * @param {Column<Row>[]} columns
 */
function drawRow(row, columns) {
  const cells = columns.map((column, place) => {
    const value = column.value(row);
    const content = column.draw?.(row) ?? (typeof value === "number" ? formatNumber(value) : value);
    const className = column.isNumber ? "number" : "";
    return place === 0 ? make("th", { scope: "row" }, content) : make("td", { className }, content);
  });
  return make("tr", {}, ...cells);
}

/**
 * Makes a table that sorts by any column.
 * @template Row
 * @param {string} name for those who cannot see its heading
 * @param {Column<Row>[]} allColumns
 * @param {Pick<import("./list.js").ListOptions<Row>, "items" | "search" | "step" | "ifEmpty">} options
 */
export function makeTable(name, allColumns, options) {
  const columns = allColumns.filter((column) => !column.isOptional || options.items.some((row) => !isBlank(column.value(row))));
  const headers = columns.map((column) => {
    const button = make("button", { type: "button", onclick: () => sortBy(column, header) }, column.title);
    const header = make("th", { scope: "col", className: column.isNumber ? "number" : "" }, button);
    return header;
  });
  const body = make("tbody");
  const table = make("table", { className: "grid", ariaLabel: name }, make("thead", {}, make("tr", {}, ...headers)), body);
  const frame = make("div", { className: "scroll" }, table);
  const list = new List({ ...options, container: body, frame, draw: (row) => drawRow(row, columns) });

  /**
   * @param {Column<Row>} column
   * @param {HTMLElement} header
   */
  function sortBy(column, header) {
    const direction = header.ariaSort === "ascending" ? -1 : 1;
    for (const other of headers) other.ariaSort = null;
    header.ariaSort = direction === 1 ? "ascending" : "descending";
    list.setItems(sortRows(options.items, column, direction));
  }
  return list.element;
}
