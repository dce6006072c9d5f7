// @ts-check
// The screen for a new match: its tables, how they are read, and its options.
import { ApiError, hasStatus } from "../../shared/api.js";
import { actionButton, card, errorLine, keepingFocus, messageOf, row } from "../../shared/controls.js";
import { field, fill, hint, make } from "../../shared/dom.js";
import { inPlainWords, inWords, problemsIn } from "../advice.js";
import { termsOf } from "../market.js";
import { drawOptions, newId, randomText } from "../options.js";
import { addressOf } from "../screen.js";
import { SeasonForm } from "../season/form.js";
import { api } from "../session.js";
import { keepDraft, listDrafts } from "./drafts.js";
import { drawDrop, drawExamples, examples, fetchExample } from "./drop.js";
import { folded } from "./fields.js";
import { findingsIn } from "./findings.js";
import { keyOf } from "./places.js";
import { Preview } from "./preview.js";
import { drawQuestions, hasOpenQuestions } from "./questions.js";
import { Reading } from "./reading.js";
import { drawMarketSettings } from "./settings.js";
import { areDoubtsConfirmed, asksForSeats, drawVerdict } from "./verdict.js";

/** @typedef {import("./drafts.js").Draft} Draft */

/** Pressing a button ends the editing of a field, which has the tables read again. Were they drawn at once, the click would be lost. */
let buttonReleased = Promise.resolve();
addEventListener("pointerdown", ({ target }) => {
  if (!(target instanceof Element && target.closest("button"))) return;
  buttonReleased = new Promise((resolve) => {
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => setTimeout(resolve), { once: true });
  });
});

class Setup {
  #reading = new Reading();
  /** @type {Omit<Draft, "reading">} Its `typed` stands in place of what the tables say. */
  #draft;
  /** Each change waits for the reading before it, so that none is made to a proposal that is out of date. */
  #lastChange = Promise.resolve();
  #changesPending = 0;
  /** @type {unknown} Why the tables as they now stand could not be read at all. */
  #failure;
  /** @type {Preview[]} */
  #previews = [];
  /** @type {SeasonForm | undefined} */
  #season;
  #whileEmpty;

  #files = row();
  #errors = errorLine();
  #status = make("p", { className: "unseen", role: "status" });
  #progress = make("progress", { hidden: true, ariaLabel: "Reading the tables" });
  #retry = make("button", { hidden: true, onclick: () => this.#change(() => {}) }, "Try again");
  #steps = make("div", { className: "stack", oninput: () => this.#keep(), onchange: () => this.#keep() });
  #runErrors = errorLine();
  #runButton = actionButton("Run the match", this.#runErrors, () => this.#run(), "primary");

  /**
   * @param {Omit<Draft, "reading">} draft
   * @param {HTMLElement[]} whileEmpty what is offered until there are files
   */
  constructor(draft, whileEmpty) {
    this.#draft = draft;
    this.#whileEmpty = whileEmpty;
    this.#reading.isRoster = draft.isSeason;
    this.#season = draft.isSeason ? new SeasonForm(() => this.#readRoster(), draft.season) : undefined;
    const drop = drawDrop((files) => {
      this.#draft.exampleTitle = undefined;
      this.add(files);
    }, this.#files);
    this.start = card("1. Add your tables", drop, this.#progress, this.#errors, this.#status);
    this.content = [this.start, this.#steps];
    this.#drawFiles();
  }

  /** @param {File[]} files */
  add(files) {
    return this.#change(() => this.#reading.add(files));
  }

  /** @param {Draft["reading"]} snapshot */
  restore(snapshot) {
    return this.#change(() => this.#reading.restore(snapshot));
  }

  #keep() {
    return keepDraft({ ...this.#draft, reading: this.#reading.snapshot(), season: this.#season?.snapshot() });
  }

  /**
   * Changes the files or how they are read, and shows the new reading.
   * @param {() => Promise<void> | void} change
   */
  #change(change) {
    this.#changesPending++;
    this.#errors.textContent = "";
    this.#status.textContent = "";
    this.#progress.hidden = Boolean(this.#reading.proposal.previews); // which would move what the organiser is correcting
    this.#steps.ariaBusy = "true";
    this.#lastChange = this.#lastChange
      .then(change)
      .then(() => this.#keep())
      .then(() => this.#read())
      .catch((error) => {
        this.#errors.textContent = messageOf(error);
      })
      .then(() => buttonReleased)
      .then(() => this.#finishChange());
    return this.#lastChange;
  }

  async #read() {
    this.#drawFiles();
    this.#failure = undefined;
    try {
      if (this.#reading.files.size > 0) await this.#reading.propose();
      else this.#reading.proposal = {};
    } catch (error) {
      this.#failure = error;
      // After a correction that was refused, the tables stay in sight so that it can be undone.
      if (!this.#reading.isCorrected) this.#reading.proposal = {};
    }
  }

  #finishChange() {
    this.#changesPending--;
    if (this.#changesPending > 0) return;
    this.#progress.hidden = true;
    this.#steps.ariaBusy = null;
    this.#retry.hidden = !(this.#failure instanceof ApiError && this.#failure.isPassing);
    this.#runErrors.textContent = "";
    if (this.#reading.proposal.previews) {
      this.#drawSteps();
      return;
    }
    this.#errors.textContent ||= this.#work.findings.problems.map((problem) => inWords(problem, this.#terms)).join(" ");
    this.start.append(this.#retry);
    fill(this.#steps, []);
  }

  #drawFiles() {
    const files = [...this.#reading.files.keys()].map((name) => {
      const onclick = () => {
        document.getElementById("choose")?.focus();
        this.#draft.exampleTitle = undefined;
        this.#change(() => this.#reading.remove(name));
      };
      return make(
        "span",
        { className: "file" },
        name,
        make("button", { className: "link", ariaLabel: `Remove ${name}`, onclick }, "Remove"),
      );
    });
    fill(this.#files, files.length > 0 ? files : this.#whileEmpty);
  }

  get #title() {
    return (this.#draft.typed.title ?? this.#draft.exampleTitle ?? this.#reading.proposal.layout?.title ?? "").trim();
  }

  get #terms() {
    const read = this.#reading.proposal.layout?.terms ?? {};
    const { doctor, doctors, hospital, hospitals } = this.#draft.typed;
    return termsOf({
      doctor: doctor ?? read.doctor,
      doctors: doctors ?? (doctor === undefined ? read.doctors : ""),
      hospital: hospital ?? read.hospital,
      hospitals: hospitals ?? (hospital === undefined ? read.hospitals : ""),
    });
  }

  /** @returns {import("./work.js").Work} */
  get #work() {
    const reading = this.#reading;
    const found = findingsIn(reading.proposal);
    const findings = this.#failure
      ? { problems: problemsIn(this.#failure), doubts: [], guesses: [], repairs: [] }
      : { ...found, doubts: [...found.doubts, ...reading.earlier.doubts], guesses: [...found.guesses, ...reading.earlier.guesses] };
    return {
      reading,
      findings,
      terms: this.#terms,
      correct: (correction) => this.#change(correction),
      redraw: () => this.#drawSteps(),
      reveal: (place) => {
        const preview = this.#previews.find(({ table }) => keyOf(table) === keyOf(place));
        preview?.element.scrollIntoView();
        preview?.grid?.reveal(place);
      },
    };
  }

  #drawSteps() {
    const work = this.#work;
    this.#keep();
    this.#previews = this.#reading.tables.map((table) => new Preview(table, work));
    keepingFocus(
      () => {
        const verdict = Object.assign(drawVerdict(work, !this.#retry.hidden && this.#retry), { id: "findings" });
        this.#status.textContent = verdict.querySelector("h2")?.textContent ?? "";
        fill(this.#steps, [
          make("h2", {}, "2. Check how they are read"),
          verdict,
          drawQuestions(work),
          ...this.#previews.map(({ element }) => element),
          drawMarketSettings(work, !asksForSeats(work)),
          this.#drawRun(),
        ]);
        for (const { grid } of this.#previews) grid?.restoreScroll();
      },
      { preventScroll: true },
    );
  }

  #drawWords() {
    /** @type {[keyof Api.Terms, string][]} */
    const labels = [
      ["doctor", "One who is placed"],
      ["doctors", "Several who are placed"],
      ["hospital", "One with seats"],
      ["hospitals", "Several with seats"],
    ];
    const inputs = labels.map(([term]) => make("input", { id: `term-${term}`, type: "text", className: "word", value: this.#terms[term] }));
    for (const [i, [term]] of labels.entries()) {
      inputs[i].oninput = () => {
        this.#draft.typed[term] = inputs[i].value.trim();
        if (term === "doctor" || term === "hospital") inputs[i + 1].value = this.#terms[`${term}s`];
      };
      inputs[i].onchange = () => setTimeout(() => buttonReleased.then(() => this.#drawSteps())); // once the focus has moved on
    }
    const fields = make("div", { className: "fields" }, ...labels.map(([, label], i) => field(label, inputs[i])));
    return folded("words", `The screens and the report will speak of ${this.#terms.doctors} and ${this.#terms.hospitals}`, fields);
  }

  #drawRun() {
    const { typed, options } = this.#draft;
    const title = make("input", { id: "title", type: "text", value: this.#title, oninput: () => (typed.title = title.value) });
    if (this.#season) return card("3. Start the season", field("Title", title), this.#drawWords(), ...this.#season.draw(this.#terms));
    const hasCommittees = this.#previews.some(({ table }) => table.columns?.some(({ use }) => use === "private"));
    const note = hasCommittees && hint(`You will get a link for the committee of each private ${this.#terms.hospital}.`);
    const controls = [drawOptions(options, this.#terms), this.#runErrors, row(this.#runButton, note)];
    return card("3. Run", field("Title", title), this.#drawWords(), ...controls);
  }

  /**
   * Reads the market once nothing is left open, and stores it if it is given an id.
   * @param {boolean | undefined} fill
   * @param {string} [id]
   */
  async #readMarket(fill, id) {
    while (this.#changesPending > 0) await this.#lastChange;
    const work = this.#work;
    if (work.findings.problems.length > 0) throw new Error("There is still something to put right, at the top of step 2.");
    if (!areDoubtsConfirmed(work)) throw new Error("The tables may be misread. Correct or confirm that, at the top of step 2.");
    if (hasOpenQuestions(work)) throw new Error("There is still a question to answer, at the top of step 2.");
    const terms = { ...this.#reading.proposal.layout?.terms, ...this.#terms };
    return this.#reading.read({ title: this.#title, terms, fill }, id).catch((error) => Promise.reject(inPlainWords(error, terms)));
  }

  #readRoster() {
    return this.#readMarket(this.#season?.options.fill);
  }

  async #run() {
    const { options } = this.#draft;
    const id = newId(this.#title);
    await this.#readMarket(options.fill, id);
    try {
      await api.post("matches", { id, instanceId: id, options });
    } catch (error) {
      if (hasStatus(error, 400)) await api.delete(`instances/${id}`); // The options were refused, so nothing will use it.
      throw inPlainWords(error, this.#terms);
    }
    this.#draft.hasRun = true;
    await this.#keep();
    location.hash = addressOf(id);
  }
}

/**
 * @param {import("../screen.js").Screen} screen
 * @param {URLSearchParams} parameters
 * @param {boolean} isSeason
 */
export async function showSetup(screen, parameters, isSeason) {
  const address = (/** @type {string} */ id) => `#/${isSeason ? "new-season" : "new"}?draft=${id}`;
  const drafts = (await listDrafts()).filter((draft) => draft.isSeason === isSeason);
  const kept = drafts.find(({ id }) => id === parameters.get("draft"));
  const example = examples.get(parameters.get("example") ?? "");
  const draft = kept ?? { id: randomText(8), isSeason, options: { seed: randomText(8) }, typed: {}, exampleTitle: example?.title };
  if (screen.isLeft) return;
  history.replaceState(null, "", address(draft.id)); // so that a reload, or coming back, finds it

  const unfinished = drafts.find((other) => other !== kept && !other.hasRun);
  const names = [...(unfinished?.reading.files.keys() ?? [])].join(", ");
  const resume = unfinished ? [hint("Or go on with ", make("a", { href: address(unfinished.id) }, names), ".")] : [];
  const setup = new Setup(draft, [drawExamples(isSeason), ...resume]);
  screen.show(
    isSeason ? "New season" : "New match",
    isSeason ? "People will enter their own choices, so the tables need none." : "",
    ...setup.content,
  );
  if (kept) await setup.restore(kept.reading);
  else if (example) await setup.add(await Promise.all(example.files.map(fetchExample)));
}
