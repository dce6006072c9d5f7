// @ts-check
// Shows how one table was read, with a control for everything that can be corrected.
import { option, select } from "../controls.js";
import { field, hint, make } from "../shared/dom.js";
import { countOf } from "../shared/text.js";
import { roleChoices, subjects, uses, usesFor } from "./uses.js";

/** How many columns are shown at first, since a matrix may have thousands. */
const columnsAtFirst = 30;

/** @type {[NonNullable<Api.TableLayout["order"]>, string][]} */
const orders = [
  ["ORDER_SCORES", "Higher is better"],
  ["ORDER_RANKS", "Lower is better"],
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
  #onChange;
  #id;
  #entry;

  /**
   * @param {Api.TablePreview} table
   * @param {import("./reading.js").Reading} reading
   * @param {() => void} onChange
   */
  constructor(table, reading, onChange) {
    this.#table = table;
    this.#reading = reading;
    this.#onChange = onChange;
    this.#id = encodeURIComponent(`${table.file}/${table.sheet}`);
    this.#entry = reading.entryOf(table) ?? {};
  }

  /** @param {Api.Terms} terms */
  draw(terms) {
    const table = this.#table;
    const title = table.sheet ? `${table.file}, sheet ${table.sheet}` : (table.file ?? "");
    const role = selectOrAsk(`role-${this.#id}`, roleChoices(terms), table.role, (chosen) => {
      this.#reading.setRole(table, chosen);
      this.#onChange();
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
    this.#reading.change(this.#table, settings);
    this.#onChange();
  }

  /** @param {string[]} names */
  #has(...names) {
    return (this.#table.columns ?? []).some(({ use = "" }) => names.includes(use));
  }

  #drawSettings() {
    const order = selectOrAsk(`order-${this.#id}`, orders, this.#entry.order, (order) => this.#change({ order }));
    const scoreOrder = selectOrAsk(`score-${this.#id}`, orders, this.#entry.scoreOrder, (scoreOrder) => this.#change({ scoreOrder }));
    const rest = selectOrAsk(`rest-${this.#id}`, this.#useChoices(), "", (use) => {
      this.#reading.setUseOfTheRest(this.#table, use);
      this.#onChange();
    });
    const undecided = (this.#table.columns ?? []).filter((column) => column.name && !column.use).length;
    return [
      this.#has("grid", "pairOrder") && field("Its numbers", order),
      this.#has("score") && field("Its scores", scoreOrder),
      undecided > 3 && field(`All ${undecided} columns with no use yet`, rest),
    ];
  }

  /**
   * @param {Api.ColumnPreview} [column] whose place among the choices is to be shown
   * @returns {[Api.Use, string][]}
   */
  #useChoices(column) {
    const choiceColumns = (this.#table.columns ?? []).filter(({ use }) => use === "choices").length;
    return usesFor(this.#table.role).map((use) => {
      if (use !== "choices" || column?.use !== use) return [use, uses[use][0]];
      return [use, choiceColumns === 1 ? "Choices, best first" : `Choice ${column.place}`];
    });
  }

  /**
   * @param {Api.ColumnPreview} column
   * @param {number} number
   */
  #drawUse(column, number) {
    if (!column.name) return make("span", { className: "hint" }, column.use === "id" ? "ID" : "");
    const control = selectOrAsk(`use-${number}-${this.#id}`, this.#useChoices(column), column.use, (use) => {
      this.#reading.setUse(this.#table, column, use);
      this.#onChange();
    });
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

    const details = make(
      "details",
      { open: unfolded.has(id), ontoggle: () => (details.open ? unfolded.add(id) : unfolded.delete(id)) },
      make("summary", { className: "hint" }, "More settings"),
      field("The row of headers", headerRow, "0 if there is none."),
      make(
        "div",
        {},
        tickBox("Of two rows with one ID, the later counts", Boolean(entry.laterRowCounts), (laterRowCounts) => ({ laterRowCounts })),
        tickBox("There are no IDs, so number the rows", entry.numberFrom !== undefined, (on) => ({ numberFrom: on ? 1 : undefined })),
        tickBox("Rankings run down the columns", Boolean(entry.byColumn), (byColumn) => ({ byColumn, columns: {} })),
        subjects[entry.role ?? "ROLE_IGNORED"] === "hospitals" &&
          tickBox(`They take any other ${terms.doctor} after those whom they list`, Boolean(entry.acceptUnlisted), (on) => ({
            acceptUnlisted: on,
          })),
      ),
    );
    return details;
  }
}
