// @ts-check
// The screen for a new match: its tables, how they are read, and its options.
import { hasStatus } from "../api.js";
import { actionButton, bullets, card, errorLine, keepingFocus, messageOf, row, tonedCard } from "../controls.js";
import { field, fill, hint, make } from "../shared/dom.js";
import { countOf } from "../shared/text.js";
import { forConsole } from "./advice.js";
import { drawDrop, examples, fetchExample } from "./drop.js";
import { termsOf } from "./market.js";
import { drawOptions, newId, randomText, startMatch } from "./options.js";
import { Preview } from "./preview.js";
import { Reading } from "./reading.js";
import { api } from "./session.js";

class Setup {
  #reading = new Reading();
  /** @type {Api.Options} */
  #options = { seed: randomText(8) };
  /** @type {{title?: string} & Partial<Api.Terms>} What the organiser has typed, in place of what the tables say. */
  #typed = {};
  /** Counts the requests for a proposal, of which only the last is shown. */
  #requests = 0;
  #isCurrent = false;

  #files = row();
  #errors = errorLine();
  #status = make("p", { className: "unseen", role: "status" });
  #progress = make("progress", { hidden: true, ariaLabel: "Reading the tables" });
  #steps = make("div", { className: "stack" });

  /** @param {string} [title] */
  constructor(title) {
    this.#typed.title = title;
    const drop = drawDrop((files) => this.add(files), this.#files);
    this.content = [card("1. Add your tables", drop, this.#progress, this.#errors, this.#status), this.#steps];
    this.#drawFiles();
  }

  /** @param {File[]} files */
  async add(files) {
    try {
      await this.#reading.add(files);
    } catch (error) {
      this.#errors.textContent = messageOf(error);
      return;
    }
    await this.#read();
  }

  async #read() {
    this.#requests++;
    const request = this.#requests;
    this.#isCurrent = false;
    this.#drawFiles();
    this.#status.textContent = "";
    this.#progress.hidden = Boolean(this.#reading.proposal.previews); // which would move what the organiser is correcting
    this.#steps.ariaBusy = "true";
    let failure = "";
    /** @type {Api.Import} */
    let proposal = {};
    try {
      if (this.#reading.files.size > 0) proposal = await this.#reading.propose();
    } catch (error) {
      failure = forConsole(error instanceof Error ? error.message : String(error), this.#terms);
    }
    if (request !== this.#requests) return;

    this.#errors.textContent = failure;
    this.#progress.hidden = true;
    this.#steps.ariaBusy = null;
    this.#isCurrent = !failure;
    // After a correction that was refused, the tables stay in sight so that it can be undone.
    if (!failure || !this.#reading.isCorrected) this.#reading.proposal = proposal;
    keepingFocus(() => fill(this.#steps, this.#reading.proposal.previews ? this.#drawSteps() : []));
  }

  #drawFiles() {
    const files = [...this.#reading.files.keys()].map((name) => {
      const onclick = () => {
        this.#reading.remove(name);
        document.getElementById("choose")?.focus();
        this.#read();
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
    fill(this.#files, files.length > 0 ? files : [offer]);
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
      ...previews.map((table) => new Preview(table, this.#reading, () => this.#read()).draw(this.#terms)),
      this.#drawRun(),
    ];
  }

  #drawFindings() {
    const reading = this.#reading;
    const { problems = [], warnings = [] } = reading.proposal;
    const reword = (/** @type {string} */ message) => forConsole(message, this.#terms);
    const repairs = warnings.slice(0, warnings.length - problems.length).map(reword);
    const doubts = reading.earlierDoubts.filter((doubt) => !warnings.includes(doubt)).map(reword);
    const undo = () => {
      reading.forgetCorrections();
      this.#read();
    };
    const details = [
      drawList(`${countOf(repairs.length, "thing was", "things were")} repaired or guessed`, repairs),
      drawList("Before your corrections, matchd had doubts. Check that they are settled", doubts),
      (reading.defaultCapacity !== undefined || warnings.some((text) => text.includes("--default-capacity"))) && this.#drawDefaultSeats(),
      reading.isCorrected && make("p", {}, make("button", { className: "link", id: "undo", onclick: undo }, "Undo my corrections")),
    ];
    const findings =
      problems.length > 0
        ? tonedCard(
            "bad",
            `${countOf(problems.length, "thing")} to put right`,
            bullets(problems.map(reword)),
            hint("Correct it below, or in your file, and then drop that in again."),
            ...details,
          )
        : tonedCard(
            repairs.length + doubts.length > 0 ? "doubt" : "good",
            "The tables can be read",
            hint("Look over each column’s use. The result is only as right as this reading."),
            ...details,
          );
    findings.id = "findings";
    this.#status.textContent = findings.querySelector("h2")?.textContent ?? "";
    return findings;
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
      this.#reading.defaultCapacity = seats.value === "" ? undefined : seats.valueAsNumber;
      this.#read();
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
    const errors = errorLine();
    const run = actionButton("Run the match", errors, () => this.#run(), "primary");
    const options = drawOptions(this.#options, this.#terms);
    const note = this.#anyColumnIs("private") && hint(`You will get a link for the committee of each private ${this.#terms.hospital}.`);
    return card("3. Run", field("Title", title), this.#drawWords(), options, errors, row(run, note));
  }

  async #run() {
    if (!this.#isCurrent) throw new Error("The tables have not been read as they now stand. See step 1.");
    if (this.#reading.proposal.problems?.length) throw new Error("There is still something to put right, at the top of step 2.");
    const id = newId(this.#title);
    await this.#reading.store(id, { title: this.#title, terms: this.#terms });
    try {
      await startMatch({ id, instanceId: id, options: this.#options });
    } catch (error) {
      if (hasStatus(error, 400)) await api.delete(`instances/${id}`); // The options were refused, so nothing will use it.
      throw error;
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
 * @param {import("./screen.js").Screen} screen
 * @param {string | null} exampleName
 */
export async function showSetup(screen, exampleName) {
  await api.get("instances", { pageSize: "1" }); // so that a key is asked for before any work is done
  const example = examples.get(exampleName ?? "");
  const setup = new Setup(example?.title);
  screen.show("New match", "", ...setup.content);
  if (example) await setup.add(await Promise.all(example.files.map(fetchExample)));
}
