// @ts-check
// Some tables, and how the organiser wants them read.
//
// At first the server works that out, with whatever hints the organiser has given. The first correction that no hint
// can say turns its proposal into a layout, and from then on nothing is guessed.
import { fold } from "../../shared/text.js";
import { giveUse, renameColumns } from "./entries.js";
import { findingsOfGuess } from "./findings.js";
import { api } from "../session.js";
import { usesFor } from "../uses.js";
import { keyOf } from "./places.js";

/** @param {File} file */
export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^data:[^,]*,?/, ""));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. If it is a folder, drop the files that are in it.`));
    reader.readAsDataURL(file);
  });
}

/** @type {Partial<Record<Api.Role, Api.TableFile["role"]>>} */
const roleHints = { ROLE_DOCTORS: "ROLE_DOCTORS", ROLE_HOSPITALS: "ROLE_HOSPITALS" };

const layoutFile = "matchd.yaml";

/** @param {Api.TablePreview} table */
const hintNameOf = (table) => table.sheet || (table.file ?? "");

/** @param {Api.TablePreview} table */
const headersOf = (table) => (table.columns ?? []).map(({ header = "" }) => header);

/**
 * @param {Api.TablePreview} a
 * @param {Api.TablePreview} b
 */
const isSameTable = (a, b) => a.file === b.file && a.sheet === b.sheet && a.role === b.role;

/** @typedef {ReturnType<Reading["snapshot"]>} Snapshot */

export class Reading {
  /** @type {Map<string, Api.TableFile>} */
  files = new Map();
  /** @type {Api.Import} */
  proposal = {};
  /** @type {ReturnType<typeof findingsOfGuess>} What the server said when it last guessed, which must stay in sight. */
  earlier = { doubts: [], guesses: [] };
  /** @type {number | undefined} */
  defaultCapacity;
  /** @type {string[]} The files and sheets that the server is to pass over while it guesses. */
  #ignored = [];
  /** @type {Api.Layout | undefined} */
  #layout;
  /** Whether the tables are a season's roster, which needs no rankings. */
  isRoster = false;
  /** @type {Set<string | undefined>} The texts of the guesses and the doubts that the organiser has confirmed or corrected. */
  settled = new Set();
  /** @type {Map<string, Api.RowPreview[]>} */
  #rows = new Map();
  /** What the rows were fetched under. They are large, so they are fetched again only when that changes. */
  #rowsFetchedUnder = "";

  /** Returns all that the organiser has done, in a form that can be stored. */
  snapshot() {
    const { files, earlier, defaultCapacity, settled } = this;
    return { files, earlier, defaultCapacity, settled, ignored: this.#ignored, layout: this.#layout };
  }

  /** @param {Snapshot} snapshot */
  restore({ ignored, layout, ...rest }) {
    Object.assign(this, rest);
    this.#ignored = ignored;
    this.#layout = layout;
  }

  /** @param {File[]} files */
  async add(files) {
    const market = files.find((file) => /\.(json|binpb)$/i.test(file.name));
    if (market) throw new Error(`${market.name} is not a table. The console reads CSV files and workbooks.`);
    const contents = await Promise.all(files.map(base64Of));
    if (files.some(({ name }) => name === layoutFile)) this.forgetCorrections();
    // A hint names a sheet without its file, so it might fit something in a new file too.
    const isAnyNew = files.some(({ name }) => !this.files.has(name));
    if (isAnyNew && this.#ignored.some((name) => !this.files.has(name))) this.stopGuessing();
    for (const [i, { name }] of files.entries()) {
      this.#reopenBlanksOf(name);
      this.#doubtSkippedRowsOf(name);
      this.files.set(name, { ...this.files.get(name), name, content: contents[i] });
    }
    this.#rowsFetchedUnder = "";
  }

  /**
   * A row that is skipped by its number may be someone else in a new version of its file.
   * @param {string} name
   */
  #doubtSkippedRowsOf(name) {
    const entries = (this.#layout?.tables ?? []).filter(({ file }) => file === name);
    const rows = entries.flatMap(({ skipRows = [] }) => skipRows.filter((row) => /^row \d+$/.test(row))).join(", ");
    if (!rows) return;
    const text = `skips ${name}`;
    const cause = "{file} has been replaced, so check that you still mean to skip {rows}";
    this.earlier.doubts = [...this.earlier.doubts.filter((doubt) => doubt.text !== text), { text, cause, arguments: { file: name, rows } }];
    this.settled.delete(text);
  }

  /**
   * Takes out of the layout what was passed over in a file only for being blank, since it may now be filled in.
   * @param {string} name
   */
  #reopenBlanksOf(name) {
    if (!this.#layout) return;
    for (const table of this.tables.filter(({ file }) => file === name)) {
      const entry = this.entryOf(table, this.#layout);
      const blanks = (table.columns ?? []).filter(({ cells = [] }) => !cells.some(Boolean)).map((column) => column.name);
      if (entry?.columns?.ignore) entry.columns.ignore = entry.columns.ignore.filter((column) => !blanks.includes(column));
    }
  }

  /** @param {string} name */
  remove(name) {
    const ownNames = this.tables.filter(({ file }) => file === name).map(hintNameOf);
    this.#ignored = this.#ignored.filter((other) => !ownNames.includes(other));
    if (this.#layout) this.#layout.tables = this.#layout.tables?.filter(({ file }) => file !== name);
    this.files.delete(name);
    this.earlier.guesses = this.earlier.guesses.filter(({ table }) => table?.file !== name);
    if (this.files.size === 0 || name === layoutFile) this.forgetCorrections();
  }

  get isCorrected() {
    const hasRoleHints = [...this.files.values()].some((file) => file.role);
    return Boolean(this.#layout) || this.#ignored.length > 0 || hasRoleHints || this.defaultCapacity !== undefined;
  }

  forgetCorrections() {
    this.#layout = undefined;
    this.#ignored = [];
    this.defaultCapacity = undefined;
    this.earlier = { doubts: [], guesses: [] };
    this.settled.clear();
    for (const file of this.files.values()) delete file.role;
  }

  /** @param {number | undefined} seats */
  setDefaultCapacity(seats) {
    this.defaultCapacity = seats;
    if (this.#layout) this.#layout.defaultCapacity = seats;
  }

  get tables() {
    return this.proposal.previews ?? [];
  }

  /** Has the server read the tables as they now stand. */
  async propose() {
    const decoding = this.#layout?.tables?.map((t) => [keyOf(t), t.encoding, t.separator, t.role === "ROLE_IGNORED"]);
    const fetchedUnder = JSON.stringify([[...this.files.keys()], this.#ignored, decoding]);
    const previewRows = fetchedUnder !== this.#rowsFetchedUnder;
    const options = {
      ...(this.#layout ? { layout: this.#layout } : { ignore: this.#ignored }),
      defaultCapacity: this.defaultCapacity,
      roster: this.isRoster,
      previewRows,
    };
    this.proposal = await api.post("import", { files: [...this.files.values()], options, proposeLayout: true });
    if (!previewRows) return;
    this.#rows = new Map(this.tables.flatMap((table) => (table.rows?.length ? [[keyOf(table), table.rows]] : [])));
    this.#rowsFetchedUnder = fetchedUnder;
  }

  /**
   * Returns every row of a table, as its file has it.
   * @param {Api.TablePreview} table
   */
  rowsOf(table) {
    return this.#rows.get(keyOf(table)) ?? [];
  }

  /**
   * Reads the market just as the proposal shows, and stores it if it is given an id.
   * @param {Pick<Api.Layout, "title" | "terms" | "fill">} settings
   * @param {string} [id]
   * @returns {Promise<Api.Import>}
   */
  read(settings, id) {
    const layout = { ...this.proposal.layout, ...settings, committees: true };
    return api.post("import", { id, files: [...this.files.values()], options: { layout }, store: id !== undefined });
  }

  /** @param {Api.TablePreview} table */
  entryOf(table, layout = this.proposal.layout) {
    const ofFile = (layout?.tables ?? []).filter(({ file }) => file === table.file);
    const ofSheet = ofFile.filter(({ sheet = "" }) => sheet === (table.sheet ?? ""));
    // A table that holds both sides has an entry for each.
    return ofSheet.find(({ role }) => role === table.role) ?? ofSheet[0] ?? ofFile.find(({ sheet }) => !sheet);
  }

  get #isGuessed() {
    return !this.#layout && !this.files.has(layoutFile);
  }

  /** Turns the proposal into the layout, unless there is one, and returns that. */
  stopGuessing() {
    if (this.#isGuessed) this.earlier = findingsOfGuess(this.proposal);
    this.#layout ??= structuredClone(this.proposal.layout ?? {});
    return this.#layout;
  }

  /**
   * Returns a table's entry in the layout, to be changed.
   * @param {Api.TablePreview} table
   */
  entryToChange(table) {
    const layout = this.stopGuessing();
    let entry = this.entryOf(table, layout);
    const isOfWholeWorkbook = entry?.role === "ROLE_IGNORED" && table.sheet && !entry.sheet;
    if (!entry || isOfWholeWorkbook) {
      entry = { file: table.file, sheet: table.sheet };
      layout.tables = [...(layout.tables ?? []), entry];
    }
    return entry;
  }

  /**
   * @param {Api.TablePreview} table
   * @param {Api.Role} role
   */
  setRole(table, role) {
    this.#settle(table, ({ code }) => code === "ROLES_UNCLEAR");
    if (this.#isGuessed && this.#hintRole(table, role)) return;
    const entry = this.entryToChange(table);
    if (role === "ROLE_IGNORED" && this.isListedTwice(table)) {
      this.dropEntries((other) => other === entry);
      return;
    }
    entry.role = role;
    entry.hospital = undefined;
    entry.category = undefined;
    entry.acceptUnlisted = undefined;
    if (role === "ROLE_IGNORED") return;

    // A further table of the same kind, such as a second class, is read as the first is.
    const hasSameHeaders = (/** @type {Api.TablePreview} */ other) => `${headersOf(other)}` === `${headersOf(table)}`;
    const model = this.#othersThan(table).find((other) => other.role === role && hasSameHeaders(other));
    if (model) {
      const { columns, order, scoreOrder, levels } = structuredClone(this.entryOf(model, this.#layout) ?? {});
      Object.assign(entry, { columns, order, scoreOrder, levels });
    }
    entry.columns = Object.fromEntries(usesFor(role).map((use) => [use, entry.columns?.[use]]));
  }

  /** @param {Api.TablePreview} table */
  isListedTwice(table) {
    return this.tables.filter((other) => keyOf(other) === keyOf(table)).length > 1;
  }

  /**
   * Has a table that holds both sides read a second time.
   * @param {Api.TablePreview} table
   * @param {Api.Role} role
   */
  addRole(table, role) {
    const { file, sheet, separator, encoding, headerRow, skipRows } = this.entryToChange(table);
    this.stopGuessing().tables?.push({ file, sheet, separator, encoding, headerRow, skipRows, role });
  }

  /** @param {(entry: Api.TableLayout, index: number) => boolean} isDropped */
  dropEntries(isDropped) {
    const layout = this.stopGuessing();
    layout.tables = layout.tables?.filter((entry, index) => !isDropped(entry, index));
  }

  /**
   * Notes that the organiser has now decided what some guesses about a table were about.
   * @param {Api.TablePreview} table
   * @param {(guess: Api.Problem) => boolean} isAbout
   */
  #settle(table, isAbout) {
    for (const guess of [...this.earlier.guesses, ...findingsOfGuess(this.proposal).guesses]) {
      if (guess.table && keyOf(guess.table) === keyOf(table) && isAbout(guess)) this.settled.add(guess.text);
    }
  }

  /** @param {Api.TablePreview} table */
  #othersThan(table) {
    return this.tables.filter((other) => !isSameTable(other, table));
  }

  /**
   * Gives a role as a hint, and reports whether one can say it.
   * @param {Api.TablePreview} table
   * @param {Api.Role} role
   */
  #hintRole(table, role) {
    const name = hintNameOf(table);
    const others = this.#othersThan(table);
    if (role === "ROLE_IGNORED") {
      // The hint would pass over every table and column of that name.
      const names = others.flatMap((other) => [hintNameOf(other), ...headersOf(other)]);
      if (names.some((other) => fold(other) === fold(name))) return false;
      this.#ignored.push(name);
      return true;
    }

    const file = this.files.get(table.file ?? "");
    const hint = roleHints[role];
    const isWholeFile = !others.some((other) => other.file === table.file);
    if (!file || !isWholeFile || !hint || file.role === hint) return false;
    // A hint takes the role from the table that has it, which is meant only if the two sides are being swapped.
    const isSwap = Boolean(table.role && roleHints[table.role]);
    if (!isSwap && others.some((other) => other.role === role)) return false;
    for (const other of this.files.values()) {
      if (isSwap || other.role === hint) delete other.role;
    }
    this.#ignored = this.#ignored.filter((other) => other !== name);
    file.role = hint;
    return true;
  }

  /**
   * @param {Api.TablePreview} table
   * @param {Api.ColumnPreview} column
   * @param {Api.Use} use
   * @param {number} [place] among the columns of that use, from 1. By default they run from left to right.
   */
  setUse(table, column, use, place) {
    this.#settle(table, (guess) => guess.code !== "NO_SEATS" && guess.table?.column === column.position);
    giveUse(this.entryToChange(table), table, column, use, place);
  }

  /**
   * Gives a use to every column of a table that has none.
   * @param {Api.TablePreview} table
   * @param {Api.Use} use
   */
  setUseOfTheRest(table, use) {
    const latest = this.tables.find((other) => isSameTable(other, table)) ?? table;
    for (const column of latest.columns ?? []) {
      if (column.name && !column.use) this.setUse(latest, column, use);
    }
  }

  /**
   * @param {Api.TablePreview} table
   * @param {Api.TableLayout} settings
   */
  change(table, settings) {
    const entry = this.entryToChange(table);
    if ("headerRow" in settings || "byColumn" in settings || "separator" in settings) {
      this.#settle(table, (guess) => guess.code !== "NO_SEATS" && Boolean(guess.table?.column)); // They were of another table.
    }
    if ("order" in settings) this.#settle(table, ({ code }) => code === "ORDER_GUESSED");

    // The layout names columns by their headers, which these settings change.
    if ("headerRow" in settings && !entry.byColumn) {
      const rows = this.rowsOf(table);
      renameColumns(entry, table, settings.headerRow === undefined ? rows[0] : rows.find(({ number }) => number === settings.headerRow));
    }
    if ("encoding" in settings && !entry.byColumn) renameColumns(entry, table);
    if ("separator" in settings) entry.columns = {};
    Object.assign(entry, settings);
  }
}
