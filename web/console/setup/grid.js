// @ts-check
// Every row of a table, under the controls for its columns. Only the rows in sight are drawn, so any number scroll quickly.
import { keepingFocus } from "../../shared/controls.js";
import { fill, make } from "../../shared/dom.js";
import { fold } from "../../shared/text.js";
import { namesOfRow, setSkipped } from "./entries.js";
import { columnName, keyOf, lettersOf, titleOf } from "./places.js";

/** The style sheet gives each row this height, in pixels. */
const rowHeight = 32;
const rowsDrawn = 60;
/** How many columns are shown at first, since a matrix may have thousands. */
const columnsAtFirst = 30;

/** @type {Map<string, {left: number, top: number, isWide: boolean}>} By id, how each grid was left, which outlasts a new reading. */
const views = new Map();

/**
 * Makes a row of each of a file's columns.
 * @param {Api.RowPreview[]} rows
 * @returns {Api.RowPreview[]}
 */
function turn(rows) {
  /** @type {string[][]} */
  const columns = [];
  for (const { number = 0, cells = [] } of rows) {
    for (const [index, cell] of cells.entries()) (columns[index] ??= [])[number - 1] = cell;
  }
  return columns.map((cells, index) => ({ number: index + 1, cells }));
}

export class Grid {
  element = make("div", { className: "list" });
  #id;
  #table;
  #work;
  #entry;
  #drawUse;
  #view;
  /** The rows on the screen, which are the file's columns if it is read by column. */
  #lines;
  /** @type {Map<string, string>} What is wrong at each place that is marked, by its line and its position in that. */
  #faults = new Map();
  #body = make("tbody");
  #frame = make("div", { className: "scroll rows", tabIndex: 0, role: "group", onscroll: () => this.#scrolled() });
  #firstDrawn = -1;

  /**
   * @param {string} id
   * @param {Api.TablePreview} table
   * @param {import("./work.js").Work} work
   * @param {((column: Api.ColumnPreview) => HTMLElement) | undefined} drawUse absent if the table has no role yet
   */
  constructor(id, table, work, drawUse) {
    this.#id = id;
    this.#table = table;
    this.#work = work;
    this.#drawUse = drawUse;
    this.#entry = work.reading.entryOf(table) ?? {};
    this.#view = views.get(id) ?? { left: 0, top: 0, isWide: false };
    views.set(id, this.#view);
    const rows = work.reading.rowsOf(table);
    this.#lines = this.#entry.byColumn ? turn(rows) : rows;

    const { problems, doubts, repairs } = work.findings;
    for (const problem of [...repairs, ...doubts, ...problems]) {
      if (problem.table && keyOf(problem.table) === keyOf(table)) {
        this.#faults.set(`${this.#onScreen(problem.table)}`, repairs.includes(problem) ? "repaired" : "faulty");
      }
    }
    this.#frame.ariaLabel = `The rows of ${titleOf(table)}`;
    this.#draw();
  }

  /** @param {NonNullable<Api.Problem["table"]>} place */
  #onScreen({ row = 0, column = 0 }) {
    return this.#entry.byColumn ? [column, row] : [row, column];
  }

  /** Call it once the grid is on the page. */
  restoreScroll() {
    this.#frame.scrollTo(this.#view.left, this.#view.top);
  }

  /** @param {NonNullable<Api.Problem["table"]>} place */
  reveal(place) {
    const [line, position] = this.#onScreen(place);
    if (this.#allColumns.findIndex((column) => column.position === position) >= columnsAtFirst) this.#widen();
    const rowsAbove = 3;
    const index = this.#lines.findIndex(({ number }) => number === line);
    this.#frame.scrollTop = Math.max(0, index - rowsAbove) * rowHeight;
    this.#scrolled();
    const cell = document.getElementById(`cell-${line}-${position}-${this.#id}`) ?? this.#frame;
    cell.scrollIntoView({ block: "center", inline: "center" });
    this.#frame.focus({ preventScroll: true });
  }

  get #allColumns() {
    const isMadeUp = (/** @type {Api.ColumnPreview} */ { name, use }) => !name && use === "id" && this.#entry.numberFrom !== undefined;
    return (this.#table.columns ?? []).filter((column) => !isMadeUp(column));
  }

  get #columns() {
    return this.#view.isWide ? this.#allColumns : this.#allColumns.slice(0, columnsAtFirst);
  }

  #widen() {
    this.#view.isWide = true;
    this.#draw();
    this.restoreScroll();
    this.#frame.focus({ preventScroll: true });
  }

  /** @param {Api.ColumnPreview} column */
  #classOf({ name, use }) {
    return (use === "ignore" && "unused") || (name && !use && "undecided") || "";
  }

  #draw() {
    const columns = this.#columns;
    const drawUse = this.#drawUse;
    const controls =
      drawUse && make("tr", {}, make("td"), ...columns.map((column) => make("td", { className: this.#classOf(column) }, drawUse(column))));
    const headers = columns.map((column) => {
      const { position = 0, header = "" } = column;
      const label = make("span", { className: "hint" }, `${this.#entry.byColumn ? position : lettersOf(position)} `);
      return make("th", { scope: "col", className: this.#classOf(column), title: header }, label, header);
    });
    const corner = make("th", { scope: "col" }, this.#entry.byColumn ? "Column" : "Row");
    const table = make("table", { className: "grid preview" }, make("thead", {}, controls, make("tr", {}, corner, ...headers)), this.#body);
    table.style.setProperty("--columns", `${columns.length}`);
    fill(this.#frame, [table]);

    const all = this.#allColumns.length;
    const more = columns.length < all && make("button", { className: "link", onclick: () => this.#widen() }, `Show all ${all} columns`);
    fill(this.element, [this.#frame, more]);
    this.#firstDrawn = -1;
    this.#drawLines();
  }

  #scrolled() {
    Object.assign(this.#view, { left: this.#frame.scrollLeft, top: this.#frame.scrollTop });
    keepingFocus(() => this.#drawLines(), { preventScroll: true });
  }

  #drawLines() {
    const step = rowsDrawn / 3;
    const wanted = step * (Math.floor(this.#view.top / rowHeight / step) - 1);
    const first = Math.max(0, Math.min(wanted, this.#lines.length - rowsDrawn));
    if (first === this.#firstDrawn) return;
    this.#firstDrawn = first;

    const drawn = this.#lines.slice(first, first + rowsDrawn);
    /** @param {number} lines */
    const gap = (lines) => {
      const row = make("tr", { ariaHidden: "true" });
      row.style.height = `${lines * rowHeight}px`;
      return lines > 0 && row;
    };
    const columns = this.#columns;
    fill(this.#body, [gap(first), ...drawn.map((line) => this.#drawLine(line, columns)), gap(this.#lines.length - first - drawn.length)]);
  }

  /**
   * @param {Api.RowPreview} line
   * @param {Api.ColumnPreview[]} columns
   */
  #drawLine(line, columns) {
    const { number = 0, cells = [] } = line;
    const { byColumn } = this.#entry;
    const isData = Boolean(this.#drawUse) && (byColumn || number > (this.#table.headerRow ?? 0));
    const isRead = isData && this.#skippingNamesOf(line).length === 0;
    const label = byColumn ? lettersOf(number) : `${number}`;
    const onchange = () => this.#work.correct(() => this.#setRead(line, !isRead));
    const ariaLabel = `Read ${byColumn ? "column" : "row"} ${label}`;
    const box = isData && make("input", { id: `read-${number}-${this.#id}`, type: "checkbox", checked: isRead, ariaLabel, onchange });

    const drawCell = (/** @type {Api.ColumnPreview} */ column) => {
      const { position = 0 } = column;
      const fault = this.#faults.get(`${[number, position]}`);
      const text = cells[position - 1] ?? "";
      const properties = { id: `cell-${number}-${position}-${this.#id}`, className: fault ?? this.#classOf(column), title: text };
      return make(
        "td",
        properties,
        text,
        fault && make("span", { className: "unseen" }, fault === "faulty" ? " (to put right)" : " (repaired)"),
      );
    };
    const heading = make("th", { scope: "row", className: this.#faults.get(`${[number, 0]}`) ?? "" }, make("label", {}, label, box));
    const className = (isRead || !this.#drawUse ? "" : "unused") + (isData && !isRead ? " skipped" : "");
    return make("tr", { className }, heading, ...columns.map(drawCell));
  }

  /**
   * Returns the names in the layout by which a line is skipped.
   * @param {Api.RowPreview} line
   */
  #skippingNamesOf(line) {
    if (!this.#entry.byColumn) return (this.#entry.skipRows ?? []).filter((name) => namesOfRow(line).includes(name));
    const { number = 0, cells = [] } = line;
    const names = [columnName(number), lettersOf(number), cells[(this.#table.headerRow ?? 0) - 1] ?? ""].map(fold);
    return (this.#entry.columns?.ignore ?? []).filter((name) => names.includes(fold(name)));
  }

  /**
   * @param {Api.RowPreview} line
   * @param {boolean} isRead
   */
  #setRead(line, isRead) {
    const entry = this.#work.reading.entryToChange(this.#table);
    if (!entry.byColumn) {
      setSkipped(entry, this.#lines, line, !isRead);
      return;
    }
    const own = this.#skippingNamesOf(line);
    const others = (entry.columns?.ignore ?? []).filter((name) => !own.includes(name));
    entry.columns = { ...entry.columns, ignore: isRead ? others : [...others, columnName(line.number ?? 0)] };
  }
}
