// @ts-check
// A season's deadlines and words, its export, and its end.
import { seasonPath } from "../../shared/api.js";
import { actionButton, confirmFirst, errorLine, row } from "../../shared/controls.js";
import { field, make } from "../../shared/dom.js";
import { save } from "../result/downloads.js";
import { api } from "../session.js";
import { silenceField, timeIn, timeInput } from "./fields.js";

/** @param {import("./fields.js").Loaded} loaded */
export function drawSettings(loaded) {
  const { id, season, published, draft } = loaded;
  const introduction = make("textarea", { rows: 3, value: season.introduction });
  const contact = make("input", { type: "text", inputMode: "email", value: season.contact });
  const deadline = timeInput(published ? published.replyTime : season.closeTime);
  const shownDeadline = deadline.value;
  let silence = season.silence ?? "REPLY_ACCEPT_AND_WAIT";
  const errors = errorLine();

  /** @param {object} changes */
  const update = async (changes) => {
    await loaded.post("update", changes);
    await loaded.refresh("Saved.");
  };
  const store = () => {
    if (shownDeadline && !deadline.value) throw new Error("A deadline can be moved, but not taken away.");
    const time = deadline.value === shownDeadline ? undefined : timeIn(deadline);
    return update({
      introduction: introduction.value.trim(),
      contact: contact.value.trim(),
      silence,
      [published ? "replyTime" : "closeTime"]: time,
    });
  };
  const remove = async () => {
    const note = "Its rankings, replies, links and rounds all go, for good.";
    if (!(await confirmFirst(`Delete ${season.title || id}?`, [note], "Delete the season"))) return;
    await api.delete(seasonPath(id));
    location.hash = "#/seasons";
  };

  const hasEnded = season.stage === "STAGE_ENDED";
  return make(
    "div",
    { className: "list" },
    field("What participants read first", introduction),
    field("Address for their questions", contact),
    !draft && field(published ? "Replies are due" : "Rankings close", deadline),
    silenceField(silence, (reply) => (silence = reply)),
    errors,
    row(
      actionButton("Save", errors, store, "primary"),
      actionButton("Export the season", errors, async () => save(await api.download(seasonPath(id, "export")), `${id}.json`)),
      actionButton(hasEnded ? "Take back the end" : "End the season", errors, () => update({ ended: !hasEnded })),
      hasEnded && actionButton("Delete", errors, remove),
    ),
  );
}
