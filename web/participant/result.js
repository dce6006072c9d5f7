// @ts-check
// A doctor's result with their reply, and a hospital's roster.
import { hasStatus } from "../shared/api.js";
import { actionButton, bullets, card, confirmFirst, errorLine, option, tonedCard } from "../shared/controls.js";
import { byId, hint, make } from "../shared/dom.js";
import { countOf, nameAndId } from "../shared/text.js";
import { silence, when } from "./words.js";

/** @typedef {import("./app.js").Page} Page */

/** @param {Page} page */
export function drawResult(page) {
  const { me, nameOf } = page;
  if (!me.assignment) return [card("You have no result yet")];
  const waiting = (me.waiting ?? []).map(
    ({ hospital = "", list, position, length }) =>
      `${nameOf(hospital)}${list ? `, “${list}” places` : ""}: you are number ${position} of ${length}.`,
  );
  const round = (me.round ?? 0) > 1 && hint(`This is round ${me.round}.`);
  return [
    tonedCard(me.assignment.hospital ? "good" : "doubt", "Your result", make("p", {}, me.result), round),
    drawReply(page),
    waiting.length > 0 && card("Your waiting lists", bullets(waiting), hint("When a place comes free, it is offered down its list.")),
    me.reasons?.length ? card("Why not a higher choice?", bullets(me.reasons)) : undefined,
  ];
}

/**
 * Returns, by reply, its button, what it means, and how it is told afterwards.
 * @param {Api.Me} me
 * @returns {Record<string, [label: string, meaning: string, told: string]>}
 */
function wordsOfReplies({ offered = [] }) {
  if (offered.length === 0) {
    return {
      REPLY_ACCEPT_AND_WAIT: ["Keep waiting", "You stay on your waiting lists.", "You are still waiting."],
      REPLY_WITHDRAW: ["Leave", "You leave all waiting lists, and will get no offer.", "You have chosen to leave."],
    };
  }
  const it = offered.length > 1 ? "these places" : "this place";
  return {
    REPLY_ACCEPT: ["Accept", `You take ${it}, and leave all waiting lists.`, "You have accepted."],
    REPLY_ACCEPT_AND_WAIT: [
      "Accept, and keep waiting",
      `You keep ${it}. If a higher choice comes free, you are moved there.`,
      "You have accepted, and are still waiting for a higher choice.",
    ],
    REPLY_DECLINE: [
      "Turn it down, and keep waiting",
      `You give up ${it}. If no higher choice comes free, you end with nothing.`,
      "You have turned it down, and are still waiting for a higher choice.",
    ],
    REPLY_WITHDRAW: ["Turn it down, and leave", `You give up ${it}, and leave all waiting lists.`, "You have chosen to leave."],
  };
}

/** @param {Page} page */
function drawReply(page) {
  const { me, nameOf } = page;
  const { allowedReplies = [], declined = [], replyTime } = me;
  const words = wordsOfReplies(me);
  const hasReplied = Boolean(me.replyReceipt);
  const but = declined.length > 0 ? ` You have turned down ${declined.map(nameOf).join(" and ")}.` : "";
  const told = hasReplied
    ? `${words[me.reply ?? ""]?.[2] ?? "You turned down your last offer."}${but} Your receipt is ${me.replyReceipt}.`
    : "";
  const status = make("p", { id: "reply-status", tabIndex: -1 }, make("strong", {}, told));
  const owes = !hasReplied && Boolean(me.offered?.length) && !me.assignment?.accepted;
  if (allowedReplies.length === 0) {
    const isLate = owes && replyTime && me.stage !== "STAGE_ENDED";
    return (
      (hasReplied || isLate) &&
      card("Your reply", status, isLate && make("p", {}, "The time for replies is over. Ask the organiser if you need longer."))
    );
  }

  const givenUp = new Set(declined);
  const places = me.assignment?.places ?? [];
  const boxes = places.map(({ hospital = "" }) =>
    option(
      { type: "checkbox", checked: givenUp.has(hospital), onchange: () => givenUp.delete(hospital) || givenUp.add(hospital) },
      nameOf(hospital),
    ),
  );
  const errors = errorLine();
  const buttons = allowedReplies.flatMap((reply) => {
    const [label, meaning] = words[reply];
    const send = () => sendReply(page, reply, reply.startsWith("REPLY_ACCEPT") ? [...givenUp] : [], label, meaning);
    return [actionButton(label, errors, send), hint(meaning)];
  });
  return card(
    "Your reply",
    status,
    owes && replyTime && make("p", {}, `Please reply by ${when(replyTime)}. ${silence[me.silence ?? ""]}`),
    page.choices.family?.length ? make("p", {}, "You reply for all of you.") : undefined,
    places.length > 1 &&
      make("fieldset", {}, make("legend", {}, "To keep only some, tick those that you do not want, and then accept"), ...boxes),
    errors,
    make("div", { className: "replies" }, ...buttons),
    hint("You can change your reply until the next round is run."),
  );
}

/**
 * @param {Page} page
 * @param {Api.Reply} reply
 * @param {string[]} declined
 * @param {string} label
 * @param {string} meaning
 */
async function sendReply({ client, me, nameOf, reload }, reply, declined, label, meaning) {
  const lines = declined.length > 0 ? [`You give up ${declined.map(nameOf).join(" and ")}, and keep the rest.`] : [meaning];
  const isHarmless = reply === "REPLY_ACCEPT_AND_WAIT" && declined.length === 0;
  if (!isHarmless && !(await confirmFirst("Are you sure?", [...lines, "Once the next round is run, this cannot be undone."], label)))
    return;
  try {
    await client.post("me/reply", { reply, declined, round: me.round });
  } catch (error) {
    /** @type {Api.Me} */
    const now = hasStatus(error, 400) ? await client.get("me") : me;
    if (now.round === me.round) throw error;
    await confirmFirst("There is a newer result", ["Your reply was not saved. Read the new result, and then reply to that."], "Show it");
  }
  await reload();
  byId("reply-status").focus();
}

/** @param {Page} page */
export function drawRoster({ me, terms }) {
  const placed = (me.roster ?? []).map(({ doctor = "", name, category, contract }) =>
    [nameAndId({ id: doctor, name }), category, contract].filter(Boolean).join(", "),
  );
  const title = `You have ${countOf(placed.length, terms.doctor, terms.doctors)}`;
  return [
    tonedCard(
      "good",
      title,
      bullets(placed),
      me.stage !== "STAGE_ENDED" && hint(`This is round ${me.round}. A later round may change it.`),
    ),
  ];
}
