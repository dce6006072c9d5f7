// @ts-check
// The words of a season's mail, and sending it or downloading it for a mail merge.
import { actionButton, confirmFirst, errorLine, labelledLine, row, select } from "../../shared/controls.js";
import { field, fill, hint, make, showDialog } from "../../shared/dom.js";
import { countOf } from "../../shared/text.js";
import { save } from "../result/downloads.js";

/** @typedef {import("./fields.js").Loaded} Loaded */

/** @type {[Api.MailKind, name: string, to: string][]} */
const kinds = [
  ["MAIL_KIND_INVITATION", "Invitation", "everyone who is to rank"],
  ["MAIL_KIND_REMINDER", "Reminder", "those who owe an answer"],
  ["MAIL_KIND_RECEIPT", "Receipt", "everyone who has ranked"],
  ["MAIL_KIND_RESULT", "Result", "everyone"],
];

/** @param {Loaded} loaded */
export function drawMail(loaded) {
  const { sendsMail } = loaded.season;
  const { mailWaiting = 0, mailFailed = 0 } = loaded.progress;
  const form = make("div", { className: "list" });
  const show = (/** @type {Api.MailKind} */ kind) => fill(form, drawKind(loaded, kind));
  const first = loaded.published ? "MAIL_KIND_RESULT" : "MAIL_KIND_INVITATION";
  show(first);
  return make(
    "div",
    { className: "list" },
    hint(
      sendsMail
        ? `Receipts and results are sent by themselves. Waiting to be sent: ${mailWaiting}.`
        : "This server sends no mail, so download the letters for a mail merge.",
    ),
    mailFailed > 0 &&
      labelledLine("Warning", `Mail to ${countOf(mailFailed, "person", "people")} could not be delivered. “People” says why.`),
    field(
      "Kind of mail",
      select(
        kinds.map(([kind, name]) => [kind, name]),
        first,
        show,
      ),
    ),
    form,
  );
}

/**
 * @param {Loaded} loaded
 * @param {Api.MailKind} kind
 */
function drawKind(loaded, kind) {
  const [, name, to] = kinds.find(([other]) => other === kind) ?? kinds[0];
  const stored = loaded.season.templates?.find((template) => template.kind === kind) ?? {};
  const subject = make("input", { type: "text", value: stored.subject });
  const body = make("textarea", { rows: 10, value: stored.body });
  const typed = () => ({ kind, subject: subject.value, body: body.value });
  const errors = errorLine();
  const status = make("p", { role: "status" });
  /**
   * @param {string} label
   * @param {() => Promise<void>} work
   */
  const button = (label, work) => actionButton(label, errors, work);

  const preview = async () => {
    /** @type {Api.Letter} */
    const letter = await loaded.post("preview", { template: typed() });
    showDialog(letter.subject ?? "", [make("p", { className: "prose" }, letter.body)]);
  };
  // What is sent is what is on the screen, so both ways of sending store it first.
  const store = async () => {
    await loaded.post("update", { templates: [typed()] });
    Object.assign(stored, typed());
    status.textContent = "The words are saved.";
  };
  const download = async () => {
    await store();
    /** @type {{csv: string}} */
    const { csv } = await loaded.post("letters", { kind });
    save(
      new Blob([Uint8Array.from(atob(csv), (byte) => byte.charCodeAt(0))], { type: "text/csv" }),
      `${loaded.id}-${name.toLowerCase()}.csv`,
    );
  };
  const send = async () => {
    await store();
    if (!(await confirmFirst(`Send the ${name.toLowerCase()}?`, [`It goes to ${to}.`], "Send"))) return;
    /** @type {{queued: number, withoutAddress: number}} */
    const { queued, withoutAddress } = await loaded.post("mail", { kind });
    status.textContent = `On its way to ${queued}.${withoutAddress ? ` ${withoutAddress} have no address: get their links under “People”.` : ""}`;
  };
  return [
    field("Subject", subject),
    field("Text", body, "These are filled in: {name}, {title}, {link}, {deadline}, {task}, {answer}, {receipt}, {result} and {reasons}."),
    errors,
    row(
      button("Preview", preview),
      button("Save the words", store),
      button("Download for a mail merge", download),
      loaded.season.sendsMail && button(`Send to ${to}`, send),
    ),
    status,
  ];
}
