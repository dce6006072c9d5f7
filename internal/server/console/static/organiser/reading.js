// @ts-check
// Some tables, and how the organiser wants them read.
//
// At first the server works that out, with whatever hints the organiser has given. The first correction that no hint
// can say turns its proposal into a layout, and from then on nothing is guessed.
import { api } from "./session.js";
import { allUses, usesFor } from "./uses.js";

/** @param {File} file */
function base64Of(file) {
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

export class Reading {
  /** @type {Map<string, Api.TableFile>} */
  files = new Map();
  /** @type {Api.Import} */
  proposal = {};
  /** @type {string[]} What the server doubted when it last guessed. A layout is not questioned, so these must stay in sight. */
  earlierDoubts = [];
  /** @type {number | undefined} */
  defaultCapacity;
  /** @type {Api.TableOptions & {ignore: string[]}} */
  #hints = { ignore: [] };
  /** @type {Api.Layout | undefined} */
  #layout;

  /** @param {File[]} files */
  async add(files) {
    const market = files.find((file) => /\.(json|binpb)$/i.test(file.name));
    if (market) throw new Error(`${market.name} is not a table. The console reads CSV files and workbooks.`);
    const contents = await Promise.all(files.map(base64Of));
    // A table that is saved again keeps its corrections.
    if (files.some(({ name }) => !this.files.has(name) || name === layoutFile)) this.forgetCorrections();
    for (const [i, { name }] of files.entries()) this.files.set(name, { ...this.files.get(name), name, content: contents[i] });
  }

  /** @param {string} name */
  remove(name) {
    this.files.delete(name);
    this.forgetCorrections();
  }

  get isCorrected() {
    const hasRoleHints = [...this.files.values()].some((file) => file.role);
    return Boolean(this.#layout || this.#hints.matrix || this.#hints.ignore.length > 0 || hasRoleHints);
  }

  forgetCorrections() {
    this.#layout = undefined;
    this.#hints = { ignore: [] };
    this.earlierDoubts = [];
    for (const file of this.files.values()) delete file.role;
  }

  /** @returns {Promise<Api.Import>} */
  propose() {
    const options = { ...(this.#layout ? { layout: this.#layout } : this.#hints), defaultCapacity: this.defaultCapacity };
    return api.post("import", { files: [...this.files.values()], options, proposeLayout: true });
  }

  /**
   * Stores the market, read just as the proposal shows.
   * @param {string} id
   * @param {Pick<Api.Layout, "title" | "terms">} labels
   */
  async store(id, labels) {
    const layout = { ...this.proposal.layout, ...labels, committees: true };
    await api.post("import", { id, files: [...this.files.values()], options: { layout }, store: true });
  }

  /** @param {Api.TablePreview} table */
  entryOf(table, layout = this.proposal.layout) {
    const ofFile = (layout?.tables ?? []).filter(({ file }) => file === table.file);
    return ofFile.find(({ sheet = "" }) => sheet === (table.sheet ?? "")) ?? ofFile.find(({ sheet }) => !sheet);
  }

  get #isGuessed() {
    return !this.#layout && !this.files.has(layoutFile);
  }

  /**
   * Returns a table's entry in the layout, to be changed.
   * @param {Api.TablePreview} table
   */
  #entryToChange(table) {
    if (this.#isGuessed) {
      const isRaisedAgain = (/** @type {string} */ problem) => problem.includes("--ignore");
      this.earlierDoubts = (this.proposal.warnings ?? []).filter((text) => /--[a-z]|matchd\.yaml/.test(text) && !isRaisedAgain(text));
    }
    this.#layout ??= structuredClone(this.proposal.layout ?? {});
    let entry = this.entryOf(table, this.#layout);
    const isOfWholeWorkbook = entry?.role === "ROLE_IGNORED" && table.sheet && !entry.sheet;
    if (!entry || isOfWholeWorkbook) {
      entry = { file: table.file, sheet: table.sheet };
      this.#layout.tables = [...(this.#layout.tables ?? []), entry];
    }
    return entry;
  }

  /**
   * @param {Api.TablePreview} table
   * @param {Api.Role} role
   */
  setRole(table, role) {
    if (this.#isGuessed && this.#hintRole(table, role)) return;
    const entry = this.#entryToChange(table);
    entry.role = role;
    entry.hospital = undefined;
    entry.acceptUnlisted = undefined;
    if (role !== "ROLE_IGNORED") entry.columns = Object.fromEntries(usesFor(role).map((use) => [use, entry.columns?.[use]]));
  }

  /**
   * Gives a role as a hint, and reports whether one can say it.
   * @param {Api.TablePreview} table
   * @param {Api.Role} role
   */
  #hintRole(table, role) {
    const name = table.sheet || (table.file ?? "");
    const file = this.files.get(table.file ?? "");
    const others = this.#hints.ignore.filter((other) => other !== name);
    if (role === "ROLE_IGNORED") {
      this.#hints.ignore = [...others, name];
      return true;
    }
    const isWholeFile = this.proposal.previews?.filter((other) => other.file === table.file).length === 1;
    if (!file || !isWholeFile || !roleHints[role] || file.role === roleHints[role]) return false;
    this.#hints.ignore = others;
    file.role = roleHints[role];
    return true;
  }

  /**
   * @param {Api.TablePreview} table
   * @param {Api.ColumnPreview} column
   * @param {Api.Use} use
   */
  setUse(table, column, use) {
    const entry = this.#entryToChange(table);
    const columns = entry.columns ?? {};
    for (const other of allUses) columns[other] = columns[other]?.filter((name) => name !== column.name);

    // It goes before the first column of that use that stands to its right, so that choices run from left to right.
    const all = table.columns ?? [];
    const toItsRight = new Set(all.slice(all.indexOf(column) + 1).map(({ name }) => name));
    const names = columns[use] ?? [];
    const place = names.findIndex((name) => toItsRight.has(name));
    columns[use] = names.toSpliced(place < 0 ? names.length : place, 0, column.name ?? "");
    entry.columns = columns;
  }

  /**
   * Gives a use to every column of a table that has none.
   * @param {Api.TablePreview} table
   * @param {Api.Use} use
   */
  setUseOfTheRest(table, use) {
    for (const column of table.columns ?? []) {
      if (column.name && !column.use) this.setUse(table, column, use);
    }
  }

  /**
   * @param {Api.TablePreview} table
   * @param {Api.TableLayout} settings
   */
  change(table, settings) {
    const isFirstOrder = settings.order && this.#isGuessed && !this.#hints.matrix && this.proposal.problems?.length;
    if (isFirstOrder) this.#hints.matrix = settings.order === "ORDER_SCORES" ? "MATRIX_SCORES" : "MATRIX_RANKS";
    else Object.assign(this.#entryToChange(table), settings);
  }
}
