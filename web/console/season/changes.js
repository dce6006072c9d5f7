// @ts-check
// What an organiser changes beside the replies: late applicants, appeals, seats and withdrawals.
import { row, smallButton } from "../../shared/controls.js";
import { hint, make } from "../../shared/dom.js";
import { askForAppeal, askForNewcomer, askForSeats, askForWithdrawal } from "../changes/dialogs.js";
import { ChangeList } from "../changes/list.js";

/** @typedef {import("./fields.js").Loaded} Loaded */
/** @typedef {import("../changes/dialogs.js").Take} Take */

/**
 * Returns the changes for the next round. They are kept until a round is published, so a draft that is discarded loses none.
 * @param {Loaded} loaded
 */
export const changesOf = ({ id, published }) => new ChangeList(`season ${id} ${published?.matchId}`);

/**
 * Lists the changes for the next round, and offers to add to them.
 * @param {Loaded} loaded
 */
export function drawChanges(loaded) {
  const changes = changesOf(loaded);
  return make(
    "div",
    { className: "list" },
    make("h3", {}, "Other changes for the next round"),
    changes.draw(),
    changeButtons(loaded, (change) => changes.add(change)),
    hint("They are stored when you run it. Until then, only this tab has them."),
  );
}

/**
 * @param {Loaded} loaded
 * @param {Take} take
 */
export function changeButtons({ terms, participants, published, progress, hospitalName }, take) {
  const roster = {
    terms,
    doctors: participants.flatMap(({ doctor, name, address }) => (doctor === undefined ? [] : [{ id: doctor, name, address }])),
    hospitals: (progress.demand ?? []).map(({ hospital = "" }) => ({ id: hospital, name: hospitalName(hospital) })),
    isLate: Boolean(published),
  };
  return row(
    smallButton(published ? "Add a late applicant" : "Add someone", () => askForNewcomer(roster, take)),
    published && smallButton("Grant an appeal", () => askForAppeal(roster, take)),
    smallButton("Change seats", () => askForSeats(roster, take)),
    smallButton("Withdraw someone", () => askForWithdrawal(roster, take)),
  );
}
