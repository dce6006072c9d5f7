// @ts-check
// Shows how one table was read, with a control for everything that a layout can say of it.
import { listFirst, option } from "../../shared/controls.js";
import { field, hint, make } from "../../shared/dom.js";
import { countOf } from "../../shared/text.js";
import { allUses, roleChoices, subjects, uses, usesFor } from "../uses.js";
import { joinToLeft, partsOf } from "./entries.js";
import { folded, listField, numberField, selectOrAsk, textField } from "./fields.js";
import { Grid } from "./grid.js";
import { keyOf, titleOf } from "./places.js";

/** @type {[NonNullable<Api.TableLayout["rounding"]>, string][]} */
const roundings = [
  ["ROUNDING_UNSPECIFIED", "Not at all: they must come out whole"],
  ["ROUNDING_NEAREST", "To the nearest seat"],
  ["ROUNDING_UP", "Up"],
  ["ROUNDING_DOWN", "Down"],
];

/** @type {[NonNullable<Api.TableLayout["order"]>, string][]} */
const orders = [
  ["ORDER_SCORES", "Higher is better"],
  ["ORDER_RANKS", "Lower is better"],
];

/** @type {[NonNullable<Api.TableLayout["separator"]>, string][]} */
const separators = [
  ["SEPARATOR_UNSPECIFIED", "As the file shows"],
  ["SEPARATOR_COMMAS", "Commas"],
  ["SEPARATOR_SEMICOLONS", "Semicolons"],
  ["SEPARATOR_TABS", "Tabs"],
  ["SEPARATOR_BARS", "Vertical bars"],
  ["SEPARATOR_SPACES", "Spaces"],
];

/** @type {[string, string][]} The code pages in which Excel saves plain CSV. */
const alphabets = [
  ["", "As the file shows"],
  ["windows-1252", "Western European"],
  ["windows-1250", "Central European"],
  ["windows-1251", "Cyrillic"],
  ["windows-1253", "Greek"],
  ["windows-1254", "Turkish"],
  ["windows-1255", "Hebrew"],
  ["windows-1256", "Arabic"],
  ["windows-1257", "Baltic"],
  ["windows-1258", "Vietnamese"],
  ["windows-874", "Thai"],
  ["shift_jis", "Japanese"],
  ["euc-kr", "Korean"],
  ["gbk", "Chinese, simplified"],
  ["big5", "Chinese, traditional"],
];

export class Preview {
  #work;
  #id;
  #entry;

  /**
   * @param {Api.TablePreview} table
   * @param {import("./work.js").Work} work
   */
  constructor(table, work) {
    this.table = table;
    this.#work = work;
    const sameTable = work.reading.tables.filter((other) => keyOf(other) === keyOf(table));
    this.#id = encodeURIComponent(`${keyOf(table)}${sameTable.indexOf(table) > 0 ? "/again" : ""}`);
    this.#entry = work.reading.entryOf(table) ?? {};

    const isRead = Boolean(table.role && subjects[table.role]);
    const isShown = table.role !== "ROLE_IGNORED" && Boolean(table.columns?.length);
    this.grid = isShown ? new Grid(this.#id, table, work, isRead ? (column) => this.#drawUse(column) : undefined) : undefined;
    const role = selectOrAsk(this.#control("role"), roleChoices(work.terms), table.role, (chosen) => {
      work.correct(() => work.reading.setRole(table, chosen));
    });
    this.element = make(
      "section",
      { className: "card", ariaLabel: titleOf(table) },
      make("h3", {}, titleOf(table)),
      isShown && hint(this.#describeRows()),
      make("div", { className: "fields" }, field("This table lists", role), ...(isRead ? this.#drawSettings() : [])),
      this.grid?.element,
      isRead && folded(`more-${this.#id}`, "More settings", this.#drawMoreFields(), this.#drawTickBoxes(), this.#drawSecondRole()),
    );
  }

  #describeRows() {
    const { byColumn, skipRows = [] } = this.#entry;
    const turned = byColumn ? ", turned so that each of the file’s columns is a row" : "";
    return `${countOf(this.table.rowCount ?? 0, "row")}${turned}.${skipRows.length > 0 ? ` Skipped: ${listFirst(skipRows, 12)}.` : ""}`;
  }

  /** @param {keyof Api.TableLayout} name */
  #control(name) {
    return { id: `${name}-${this.#id}`, name };
  }

  /** @param {Api.TableLayout} settings */
  #change(settings) {
    this.#work.correct(() => this.#work.reading.change(this.table, settings));
  }

  /** @param {Api.Use[]} some */
  #has(...some) {
    return (this.table.columns ?? []).some((column) => some.some((use) => use === column.use));
  }

  #drawSettings() {
    const { order, scoreOrder, rounding = "ROUNDING_UNSPECIFIED", role, hospital, category } = this.#entry;
    const { reading, correct, terms } = this.#work;
    const undecided = (this.table.columns ?? []).filter((column) => column.name && !column.use).length;
    return [
      this.#has("grid", "pairOrder") &&
        field(
          "Its numbers",
          selectOrAsk(this.#control("order"), orders, order, (order) => this.#change({ order })),
        ),
      this.#has("score") &&
        field(
          "Its scores",
          selectOrAsk(this.#control("scoreOrder"), orders, scoreOrder, (scoreOrder) => this.#change({ scoreOrder })),
        ),
      (role === "ROLE_CATEGORIES" || this.#has("category")) &&
        !this.#has("rounding") &&
        field(
          "Percentages are rounded",
          selectOrAsk(this.#control("rounding"), roundings, rounding, (rounding) => this.#change({ rounding })),
        ),
      role === "ROLE_DOCTOR_DETAILS" &&
        textField(
          this.#control("hospital"),
          `It is the ranking of one ${terms.hospital}`,
          hospital,
          (hospital) => this.#change({ hospital, category: hospital && category }),
          "Give its ID, if so. It goes by a score, or else from the top down.",
        ),
      hospital &&
        textField(this.#control("category"), "For one category only", category, (category) => this.#change({ category }), "Optional."),
      undecided > 2 &&
        field(
          `All ${undecided} columns with no use yet`,
          selectOrAsk({ id: `rest-${this.#id}` }, this.#useChoices(), "", (use) => correct(() => reading.setUseOfTheRest(this.table, use))),
        ),
    ];
  }

  /** @returns {[Api.Use, string][]} */
  #useChoices() {
    return usesFor(this.table.role).map((use) => [use, uses[use][0]]);
  }

  /**
   * Returns what a column can be: a use, a place among the choices by its number, or a part of the column to its left.
   * @param {Api.ColumnPreview} column
   * @returns {[Api.Use | `${number}` | "joined", string][]}
   */
  #choicesFor(column) {
    const all = this.table.columns ?? [];
    const count = column.use === "choices" ? all.filter(({ use }) => use === "choices").length : 0;
    /** @type {[`${number}`, string][]} */
    const places = Array.from({ length: count }, (_, i) => [`${i + 1}`, count === 1 ? "Choices, best first" : `Choice ${i + 1}`]);
    const left = all[all.indexOf(column) - 1];
    /** @type {["joined", string][]} */
    const joined = left?.name && left.use && left.use !== "ignore" ? [["joined", "Read as one with the column to its left"]] : [];
    return [...places, ...this.#useChoices().filter(([use]) => count === 0 || use !== "choices"), ...joined];
  }

  /** @param {Api.ColumnPreview} column */
  #drawUse(column) {
    if (!column.name) return make("span", { className: "hint" }, column.use === "id" ? "ID" : "");
    const { table } = this;
    const { reading, correct } = this.#work;
    const onChange = (/** @type {string} */ value) => {
      const use = allUses.find((other) => other === value);
      if (value === "joined") correct(() => joinToLeft(reading.entryToChange(table), table, column));
      else correct(() => reading.setUse(table, column, use ?? "choices", use ? undefined : Number(value)));
    };
    const chosen = (partsOf(table, column)[0] !== column && "joined") || (column.use === "choices" ? `${column.place}` : column.use);
    const control = selectOrAsk({ id: `use-${column.position}-${this.#id}`, name: "columns" }, this.#choicesFor(column), chosen, onChange);
    control.ariaLabel = `Use of ${column.header || column.name}`;
    control.title = control.selectedOptions[0].text;
    return control;
  }

  #drawMoreFields() {
    const { headerRow, numberFrom, levels, unacceptable, skipRows, encoding = "", separator = "SEPARATOR_UNSPECIFIED" } = this.#entry;
    /** @type {[string, string][]} */
    const codePages = alphabets.some(([name]) => name === encoding) ? alphabets : [...alphabets, [encoding, encoding]];
    return make(
      "div",
      { className: "fields" },
      numberField(
        this.#control("headerRow"),
        "The row of headers",
        headerRow ?? this.table.headerRow,
        (headerRow) => this.#change({ headerRow }),
        "0 if there is none.",
      ),
      listField(this.#control("skipRows"), "Rows to skip", skipRows, (skipRows) => this.#change({ skipRows }), "Such as: Total; row 7"),
      numberFrom !== undefined &&
        numberField(this.#control("numberFrom"), "The first row’s number", numberFrom, (from) => this.#change({ numberFrom: from ?? 1 })),
      this.#has("grid", "pairOrder", "score") &&
        listField(
          this.#control("levels"),
          "Words that stand for ranks",
          levels,
          (levels) => this.#change({ levels }),
          "Best first, such as: high; medium; low",
        ),
      this.#has("grid", "pairOrder") &&
        listField(
          this.#control("unacceptable"),
          "Words that stand for a blank",
          unacceptable,
          (unacceptable) => this.#change({ unacceptable }),
          "Such as: cannot come",
        ),
      !this.table.sheet &&
        field(
          "Between its cells",
          selectOrAsk(this.#control("separator"), separators, separator, (separator) => this.#change({ separator })),
        ),
      !this.table.sheet &&
        field(
          "Alphabet",
          selectOrAsk(this.#control("encoding"), codePages, encoding, (encoding) => this.#change({ encoding })),
          "If names look wrong.",
        ),
    );
  }

  #drawTickBoxes() {
    const entry = this.#entry;
    /**
     * @param {{id: string, name?: string}} properties
     * @param {string} label
     * @param {boolean} checked
     * @param {(checked: boolean) => Api.TableLayout} settingsFor
     */
    const tickBox = (properties, label, checked, settingsFor) =>
      option({ ...properties, type: "checkbox", checked, onchange: () => this.#change(settingsFor(!checked)) }, label);
    const labelledRows = { id: ["column A"] };
    const [first] = this.table.columns ?? [];
    return make(
      "div",
      {},
      tickBox(this.#control("laterRowCounts"), "Of two rows with one ID, the later counts", Boolean(entry.laterRowCounts), (on) => ({
        laterRowCounts: on,
      })),
      tickBox({ id: `numbered-${this.#id}` }, "There are no IDs, so number the rows", entry.numberFrom !== undefined, (on) => ({
        numberFrom: on ? 1 : undefined,
      })),
      tickBox(this.#control("byColumn"), "Rankings run down the columns", Boolean(entry.byColumn), (byColumn) => ({
        byColumn,
        columns: byColumn && !first?.header ? labelledRows : {}, // A column with no header is nobody's ranking.
      })),
      entry.byColumn &&
        tickBox({ id: `labelled-${this.#id}` }, "The first column only labels the rows", Boolean(entry.columns?.id?.length), (on) => ({
          columns: on ? labelledRows : {},
        })),
      subjects[entry.role ?? "ROLE_IGNORED"] === "hospitals" &&
        tickBox(
          this.#control("acceptUnlisted"),
          `They take any other ${this.#work.terms.doctor} after those whom they list`,
          Boolean(entry.acceptUnlisted),
          (on) => ({ acceptUnlisted: on }),
        ),
    );
  }

  #drawSecondRole() {
    const { table } = this;
    const { reading, correct, terms } = this.#work;
    if (reading.isListedTwice(table)) return undefined;
    const others = roleChoices(terms).filter(([role]) => role !== table.role && subjects[role]);
    const control = selectOrAsk({ id: `also-${this.#id}` }, others, "", (role) => correct(() => reading.addRole(table, role)));
    return field("Read it a second time, for", control, "If it holds both sides, as a row for each pair may.");
  }
}
