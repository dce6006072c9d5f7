// @ts-check
// Shows how one table was read, with a control for everything that can be corrected.
import { option, select } from "../../shared/controls.js";
import { field, hint, make } from "../../shared/dom.js";
import { countOf } from "../../shared/text.js";
import { allUses, roleChoices, subjects, uses, usesFor } from "../uses.js";

/** How many columns are shown at first, since a matrix may have thousands. */
const columnsAtFirst = 30;

/** @type {[NonNullable<Api.TableLayout["rounding"]>, string][]} */
const roundings = [
  ["ROUNDING_NEAREST", "To the nearest seat"],
  ["ROUNDING_UP", "Up"],
  ["ROUNDING_DOWN", "Down"],
];

/** @type {[NonNullable<Api.TableLayout["order"]>, string][]} */
const orders = [
  ["ORDER_SCORES", "Higher is better"],
  ["ORDER_RANKS", "Lower is better"],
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
];

/**
 * Makes a list to choose from, which asks for a choice if none has been made.
 * @template {string} Value
 * @param {string} id
 * @param {[Value, string][]} choices
 * @param {string | undefined} chosen
 * @param {(value: Value) => void} onChange
 */
function selectOrAsk(id, choices, chosen, onChange) {
  const isChosen = choices.some(([value]) => value === chosen);
  /** @type {[Value | "", string][]} */
  const all = isChosen ? choices : [["", "Choose…"], ...choices];
  const control = select(all, all.find(([value]) => value === chosen)?.[0] ?? "", (value) => value && onChange(value));
  control.id = id;
  return control;
}

/** What the organiser has unfolded, by id, which stays so when the tables are drawn again. */
const unfolded = new Set();

export class Preview {
  #table;
  #reading;
  #correct;
  #id;
  #entry;

  /**
   * @param {Api.TablePreview} table
   * @param {import("./reading.js").Reading} reading
   * @param {(correction: () => void) => void} correct makes a correction, and has the tables read again
   */
  constructor(table, reading, correct) {
    this.#table = table;
    this.#reading = reading;
    this.#correct = correct;
    const sameTable = (reading.proposal.previews ?? []).filter(({ file, sheet }) => file === table.file && sheet === table.sheet);
    this.#id = encodeURIComponent(`${table.file}/${table.sheet}${sameTable.indexOf(table) > 0 ? "/again" : ""}`);
    this.#entry = reading.entryOf(table) ?? {};
  }

  /** @param {Api.Terms} terms */
  draw(terms) {
    const table = this.#table;
    const title = table.sheet ? `${table.file}, sheet ${table.sheet}` : (table.file ?? "");
    const role = selectOrAsk(`role-${this.#id}`, roleChoices(terms), table.role, (chosen) => {
      this.#correct(() => this.#reading.setRole(table, chosen));
    });
    const isRead = Boolean(table.role && subjects[table.role]);
    const isShown = table.role !== "ROLE_IGNORED" && Boolean(table.columns?.length);
    return make(
      "section",
      { className: "card", ariaLabel: title },
      make("h3", {}, title),
      isShown && hint(countOf(table.rowCount ?? 0, "row"), this.#entry.byColumn && ", turned so that each of the file’s columns is a row"),
      make("div", { className: "fields" }, field("This table lists", role), ...(isRead ? this.#drawSettings() : [])),
      isShown && this.#drawColumns(title, isRead),
      isRead && this.#drawMoreSettings(terms),
    );
  }

  /** @param {Api.TableLayout} settings */
  #change(settings) {
    this.#correct(() => this.#reading.change(this.#table, settings));
  }

  /** @param {string[]} names */
  #has(...names) {
    return (this.#table.columns ?? []).some(({ use = "" }) => names.includes(use));
  }

  #drawSettings() {
    const order = selectOrAsk(`order-${this.#id}`, orders, this.#entry.order, (order) => this.#change({ order }));
    const scoreOrder = selectOrAsk(`score-${this.#id}`, orders, this.#entry.scoreOrder, (scoreOrder) => this.#change({ scoreOrder }));
    const rest = selectOrAsk(`rest-${this.#id}`, this.#useChoices(), "", (use) => {
      this.#correct(() => this.#reading.setUseOfTheRest(this.#table, use));
    });
    const rounding = selectOrAsk(`round-${this.#id}`, roundings, this.#entry.rounding, (rounding) => this.#change({ rounding }));
    const hasCategories = this.#entry.role === "ROLE_CATEGORIES" || this.#has("category");
    const undecided = (this.#table.columns ?? []).filter((column) => column.name && !column.use).length;
    return [
      this.#has("grid", "pairOrder") && field("Its numbers", order),
      this.#has("score") && field("Its scores", scoreOrder),
      hasCategories && !this.#has("rounding") && field("Percentages are rounded", rounding),
      undecided > 3 && field(`All ${undecided} columns with no use yet`, rest),
    ];
  }

  /** @returns {[Api.Use, string][]} */
  #useChoices() {
    return usesFor(this.#table.role).map((use) => [use, uses[use][0]]);
  }

  /**
   * Returns what a column of choices can be: each place among them, by its number, or any other use.
   * @returns {[Api.Use | `${number}`, string][]}
   */
  #placeChoices() {
    const count = (this.#table.columns ?? []).filter(({ use }) => use === "choices").length;
    /** @type {[`${number}`, string][]} */
    const places = Array.from({ length: count }, (_, i) => [`${i + 1}`, count === 1 ? "Choices, best first" : `Choice ${i + 1}`]);
    const others = this.#useChoices();
    return [...places, ...others.filter(([use]) => use !== "choices")];
  }

  /**
   * @param {Api.ColumnPreview} column
   * @param {number} number
   */
  #drawUse(column, number) {
    if (!column.name) return make("span", { className: "hint" }, column.use === "id" ? "ID" : "");
    const id = `use-${number}-${this.#id}`;
    const onChange = (/** @type {string} */ value) => {
      const use = allUses.find((other) => other === value);
      this.#correct(() => this.#reading.setUse(this.#table, column, use ?? "choices", use ? undefined : Number(value)));
    };
    const control =
      column.use === "choices"
        ? selectOrAsk(id, this.#placeChoices(), `${column.place}`, onChange)
        : selectOrAsk(id, this.#useChoices(), column.use, onChange);
    control.ariaLabel = `Use of ${column.header || column.name}`;
    control.title = control.selectedOptions[0].text;
    return control;
  }

  /**
   * @param {string} title
   * @param {boolean} isRead
   */
  #drawColumns(title, isRead) {
    const all = this.#table.columns ?? [];
    const columns = unfolded.has(`columns-${this.#id}`) ? all : all.slice(0, columnsAtFirst);
    const classes = columns.map(({ name, use }) => (use === "ignore" && "unused") || (name && !use && "undecided") || "");
    const controls = make("tr", {}, ...columns.map((column, i) => make("td", { className: classes[i] }, this.#drawUse(column, i))));
    const headers = make(
      "tr",
      {},
      ...columns.map((c, i) => make("th", { scope: "col", className: classes[i], title: c.header }, c.header || c.name)),
    );
    const rows = (columns[0].cells ?? []).map((_, row) =>
      make("tr", {}, ...columns.map(({ cells = [] }, i) => make("td", { className: classes[i], title: cells[row] }, cells[row]))),
    );
    const table = make("table", { className: "grid preview" }, isRead && make("thead", {}, controls, headers), make("tbody", {}, ...rows));
    const frame = make("div", { className: "scroll", tabIndex: 0, role: "group", ariaLabel: `The first rows of ${title}` }, table);

    const showAll = () => {
      unfolded.add(`columns-${this.#id}`);
      const whole = this.#drawColumns(title, isRead);
      parts.replaceWith(whole);
      whole.querySelector("div")?.focus();
    };
    const more = columns.length < all.length && make("button", { className: "link", onclick: showAll }, `Show all ${all.length} columns`);
    /** @type {HTMLElement} */
    const parts = make("div", { className: "list" }, frame, more);
    return parts;
  }

  /** @param {Api.Terms} terms */
  #drawMoreSettings(terms) {
    const entry = this.#entry;
    const id = `more-${this.#id}`;
    const headerRow = make("input", { id: `header-${this.#id}`, type: "number", min: "0", step: "1", value: `${entry.headerRow ?? ""}` });
    headerRow.onchange = () =>
      headerRow.reportValidity() && this.#change({ headerRow: headerRow.value ? headerRow.valueAsNumber : undefined });
    /**
     * @param {string} label
     * @param {boolean} checked
     * @param {(checked: boolean) => Api.TableLayout} settingsFor
     */
    const tickBox = (label, checked, settingsFor) =>
      option(
        { id: `${encodeURIComponent(label)}-${this.#id}`, type: "checkbox", checked, onchange: () => this.#change(settingsFor(!checked)) },
        label,
      );

    const labelledRows = { id: ["column A"] };
    const levels = make("input", { id: `levels-${this.#id}`, type: "text", value: entry.levels?.join("; ") ?? "" });
    levels.onchange = () =>
      this.#change({
        levels: levels.value
          .split(";")
          .map((word) => word.trim())
          .filter(Boolean),
      });
    const alphabet = select(alphabets, entry.encoding ?? "", (encoding) => this.#change({ encoding }));
    alphabet.id = `alphabet-${this.#id}`;

    const details = make(
      "details",
      { open: unfolded.has(id), ontoggle: () => (details.open ? unfolded.add(id) : unfolded.delete(id)) },
      make("summary", { className: "hint" }, "More settings"),
      make(
        "div",
        { className: "fields" },
        field("The row of headers", headerRow, "0 if there is none."),
        this.#has("grid", "pairOrder", "score") && field("Words that stand for ranks", levels, "Best first, such as: high; medium; low"),
        !this.#table.sheet && field("Alphabet", alphabet, "If names look wrong."),
      ),
      make(
        "div",
        {},
        tickBox("Of two rows with one ID, the later counts", Boolean(entry.laterRowCounts), (laterRowCounts) => ({ laterRowCounts })),
        tickBox("There are no IDs, so number the rows", entry.numberFrom !== undefined, (on) => ({ numberFrom: on ? 1 : undefined })),
        tickBox("Rankings run down the columns", Boolean(entry.byColumn), (byColumn) => {
          // A column with no header is nobody's ranking.
          const [first] = this.#table.columns ?? [];
          return { byColumn, columns: byColumn && !first?.header ? labelledRows : {} };
        }),
        entry.byColumn &&
          tickBox("The first column only labels the rows", Boolean(entry.columns?.id?.length), (on) => ({
            columns: on ? labelledRows : {},
          })),
        subjects[entry.role ?? "ROLE_IGNORED"] === "hospitals" &&
          tickBox(`They take any other ${terms.doctor} after those whom they list`, Boolean(entry.acceptUnlisted), (on) => ({
            acceptUnlisted: on,
          })),
      ),
    );
    return details;
  }
}
