// @ts-check
// The screen for a new match: its tables, how they are read, and its options.
import { hasStatus } from "../../shared/api.js";
import { actionButton, bullets, card, errorLine, keepingFocus, messageOf, option, row, tonedCard } from "../../shared/controls.js";
import { field, fill, hint, make } from "../../shared/dom.js";
import { countOf } from "../../shared/text.js";
import { inPlainWords, inWords, problemsIn } from "../advice.js";
import { drawDrop, examples, fetchExample } from "./drop.js";
import { findingsIn, isAboutSeats } from "./findings.js";
import { termsOf } from "../market.js";
import { drawOptions, newId, randomText, startMatch } from "../options.js";
import { Preview } from "./preview.js";
import { Reading } from "./reading.js";
import { SeasonForm } from "../season/form.js";
import { api } from "../session.js";

class Setup {
  #reading = new Reading();
  /** @type {Api.Options} */
  #options = { seed: randomText(8) };
  /** @type {{title?: string} & Partial<Api.Terms>} What the organiser has typed, in place of what the tables say. */
  #typed = {};
  /** Each change waits for the reading before it, so that none is made to a proposal that is out of date. */
  #lastChange = Promise.resolve();
  #changesPending = 0;
  /** @type {Api.Problem[]} Why the tables as they now stand could not be read at all. */
  #failures = [];
  /** @type {Api.Problem[]} */
  #confirmedDoubts = [];

  #files = row();
  #errors = errorLine();
  #status = make("p", { className: "unseen", role: "status" });
  #progress = make("progress", { hidden: true, ariaLabel: "Reading the tables" });
  #steps = make("div", { className: "stack" });

  /** @type {SeasonForm | undefined} */
  #season;

  /**
   * @param {string | undefined} title
   * @param {boolean} isSeason
   */
  constructor(title, isSeason) {
    this.#reading.isRoster = isSeason;
    this.#season = isSeason ? new SeasonForm(() => this.#readRoster()) : undefined;
    this.#typed.title = title;
    const drop = drawDrop((files) => this.add(files), this.#files);
    this.content = [card("1. Add your tables", drop, this.#progress, this.#errors, this.#status), this.#steps];
    this.#drawFiles();
  }

  /** @param {File[]} files */
  add(files) {
    return this.#change(() => this.#reading.add(files));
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
      .then(() => this.#read())
      .catch((error) => {
        this.#errors.textContent = messageOf(error);
      })
      .then(() => this.#finishChange());
    return this.#lastChange;
  }

  async #read() {
    this.#drawFiles();
    this.#failures = [];
    try {
      this.#reading.proposal = this.#reading.files.size > 0 ? await this.#reading.propose() : {};
    } catch (error) {
      this.#failures = problemsIn(error);
      // After a correction that was refused, the tables stay in sight so that it can be undone.
      if (!this.#reading.isCorrected) this.#reading.proposal = {};
    }
  }

  #finishChange() {
    this.#changesPending--;
    if (this.#changesPending > 0) return;
    const hasTables = Boolean(this.#reading.proposal.previews);
    if (!hasTables) this.#errors.textContent ||= this.#inWords(this.#failures).join(" ");
    this.#progress.hidden = true;
    this.#steps.ariaBusy = null;
    keepingFocus(() => fill(this.#steps, hasTables ? this.#drawSteps() : []));
  }

  /** @param {Api.Problem[]} problems */
  #inWords(problems) {
    return problems.map((problem) => inWords(problem, this.#terms));
  }

  #drawFiles() {
    const files = [...this.#reading.files.keys()].map((name) => {
      const onclick = () => {
        document.getElementById("choose")?.focus();
        this.#change(() => this.#reading.remove(name));
      };
      return make(
        "span",
        { className: "file" },
        name,
        make("button", { className: "link", ariaLabel: `Remove ${name}`, onclick }, "Remove"),
      );
    });
    const offer = hint(
      "None at hand? Try ",
      make("a", { href: "#/new?example=course" }, "an example"),
      ", or ",
      make("a", { href: "#/new?example=committee" }, "one with a committee"),
      ".",
    );
    const ofSeason = hint("None at hand? Try ", make("a", { href: "#/new-season?example=season" }, "an example"), ".");
    fill(this.#files, files.length > 0 ? files : [this.#season ? ofSeason : offer]);
  }

  get #title() {
    return (this.#typed.title ?? this.#reading.proposal.layout?.title ?? "").trim();
  }

  get #terms() {
    const read = this.#reading.proposal.layout?.terms ?? {};
    const { doctor, doctors, hospital, hospitals } = this.#typed;
    return termsOf({
      doctor: doctor ?? read.doctor,
      doctors: doctors ?? (doctor === undefined ? read.doctors : ""),
      hospital: hospital ?? read.hospital,
      hospitals: hospitals ?? (hospital === undefined ? read.hospitals : ""),
    });
  }

  #drawSteps() {
    const previews = this.#reading.proposal.previews ?? [];
    return [
      make("h2", {}, "2. Check how they are read"),
      this.#drawFindings(),
      ...previews.map((table) => new Preview(table, this.#reading, (correction) => this.#change(correction)).draw(this.#terms)),
      this.#drawRun(),
    ];
  }

  /** @returns {import("./findings.js").Findings} */
  get #findings() {
    if (this.#failures.length > 0) return { problems: this.#failures, doubts: [], repairs: [] };
    const { problems, doubts, repairs } = findingsIn(this.#reading.proposal);
    return { problems, doubts: [...doubts, ...this.#reading.earlier.doubts], repairs };
  }

  get #areDoubtsConfirmed() {
    return this.#findings.doubts.every((doubt) => this.#confirmedDoubts.some(({ text }) => text === doubt.text));
  }

  #drawFindings() {
    const reading = this.#reading;
    const { problems, doubts, repairs } = this.#findings;
    const reword = (/** @type {Api.Problem[]} */ some) => this.#inWords(some);
    const guesses = reading.earlier.guesses.filter((guess) => !repairs.some(({ text }) => text === guess.text));
    const undo = () => {
      document.getElementById("choose")?.focus({ preventScroll: true });
      this.#change(() => reading.forgetCorrections());
    };
    const details = [
      (reading.defaultCapacity !== undefined || problems.some(isAboutSeats)) && this.#drawDefaultSeats(),
      drawList(`${countOf(repairs.length, "thing was", "things were")} repaired or guessed`, reword(repairs)),
      drawList("Guessed before your corrections", reword(guesses)),
      reading.isCorrected && make("p", {}, make("button", { className: "link", id: "undo", onclick: undo }, "Undo my corrections")),
    ];

    let findings;
    if (problems.length > 0) {
      const advice = hint("Correct it below, or in your file, and then drop that in again.");
      findings = tonedCard("bad", `${countOf(problems.length, "thing")} to put right`, bullets(reword(problems)), advice, ...details);
    } else if (doubts.length > 0) {
      findings = tonedCard("bad", "The tables may be misread", bullets(reword(doubts)), this.#drawConfirmation(doubts), ...details);
    } else {
      const advice = hint("Look over each column’s use. The result is only as right as this reading.");
      findings = tonedCard(repairs.length + guesses.length > 0 ? "doubt" : "good", "The tables can be read", advice, ...details);
    }
    findings.id = "findings";
    this.#status.textContent = findings.querySelector("h2")?.textContent ?? "";
    return findings;
  }

  /** @param {Api.Problem[]} doubts */
  #drawConfirmation(doubts) {
    const onchange = () => {
      this.#confirmedDoubts = this.#areDoubtsConfirmed ? [] : doubts;
    };
    const box = { id: "confirm", type: "checkbox", checked: this.#areDoubtsConfirmed, onchange };
    return option(box, "I have checked, and the reading below is what I mean", "Otherwise correct it there, or in your file.");
  }

  #drawDefaultSeats() {
    const seats = make("input", {
      id: "default-seats",
      type: "number",
      min: "0",
      step: "1",
      value: `${this.#reading.defaultCapacity ?? ""}`,
    });
    seats.onchange = () => {
      if (!seats.reportValidity()) return;
      const count = seats.value === "" ? undefined : seats.valueAsNumber;
      this.#change(() => this.#reading.setDefaultCapacity(count));
    };
    return field("Seats, where no table gives any", seats);
  }

  #drawWords() {
    /** @type {[keyof Api.Terms, string][]} */
    const labels = [
      ["doctor", "One who is placed"],
      ["doctors", "Several"],
      ["hospital", "One with seats"],
      ["hospitals", "Several"],
    ];
    const inputs = labels.map(([term]) => make("input", { id: `term-${term}`, type: "text", className: "word", value: this.#terms[term] }));
    for (const [i, [term]] of labels.entries()) {
      inputs[i].oninput = () => {
        this.#typed[term] = inputs[i].value.trim();
        if (term === "doctor" || term === "hospital") inputs[i + 1].value = this.#terms[`${term}s`];
      };
    }
    const fields = make("div", { className: "fields" }, ...labels.map(([, label], i) => field(label, inputs[i])));
    return make(
      "details",
      {},
      make("summary", { className: "hint" }, `The report will speak of ${this.#terms.doctors} and ${this.#terms.hospitals}`),
      fields,
    );
  }

  /** @param {Api.Use} use */
  #anyColumnIs(use) {
    return (this.#reading.proposal.previews ?? []).some(({ columns = [] }) => columns.some((column) => column.use === use));
  }

  #drawRun() {
    const title = make("input", { id: "title", type: "text", value: this.#title, oninput: () => (this.#typed.title = title.value) });
    if (this.#season) return card("3. Start the season", field("Title", title), this.#drawWords(), ...this.#season.draw(this.#terms));
    const errors = errorLine();
    const run = actionButton("Run the match", errors, () => this.#run(), "primary");
    const options = drawOptions(this.#options, this.#terms);
    const note = this.#anyColumnIs("private") && hint(`You will get a link for the committee of each private ${this.#terms.hospital}.`);
    return card("3. Run", field("Title", title), this.#drawWords(), options, errors, row(run, note));
  }

  #checkReady() {
    if (this.#changesPending > 0) throw new Error("The tables are still being read. Look over the new reading first.");
    if (this.#findings.problems.length > 0) throw new Error("There is still something to put right, at the top of step 2.");
    if (!this.#areDoubtsConfirmed) throw new Error("The tables may be misread. Correct or confirm that, at the top of step 2.");
  }

  #readRoster() {
    this.#checkReady();
    return this.#reading.read({ title: this.#title, terms: this.#terms, fill: this.#season?.options.fill });
  }

  async #run() {
    this.#checkReady();
    const id = newId(this.#title);
    await this.#reading.read({ title: this.#title, terms: this.#terms, fill: this.#options.fill }, id);
    try {
      await startMatch({ id, instanceId: id, options: this.#options });
    } catch (error) {
      if (hasStatus(error, 400)) await api.delete(`instances/${id}`); // The options were refused, so nothing will use it.
      throw inPlainWords(error, this.#terms);
    }
  }
}

/**
 * Folds a list away if it is long.
 * @param {string} title
 * @param {string[]} messages
 */
function drawList(title, messages) {
  return messages.length > 0 && make("details", { open: messages.length <= 8 }, make("summary", {}, title), bullets(messages));
}

/**
 * @param {import("../screen.js").Screen} screen
 * @param {string | null} exampleName
 */
export async function showSetup(screen, exampleName, isSeason = false) {
  await api.get("instances", { pageSize: "1" }); // so that a key is asked for before any work is done
  const example = examples.get(exampleName ?? "");
  const setup = new Setup(example?.title, isSeason);
  screen.show(
    isSeason ? "New season" : "New match",
    isSeason ? "People will enter their own choices, so the tables need none." : "",
    ...setup.content,
  );
  if (example) await setup.add(await Promise.all(example.files.map(fetchExample)));
}
