// @ts-check
// What a season's organiser does next: close, draw, look over a draft, publish, and run another round.
import { matchPath, pause, seasonPath } from "../../shared/api.js";
import {
  actionButton,
  ask,
  card,
  confirmFirst,
  errorLine,
  formatTime,
  labelledLine,
  listFirst,
  option,
  row,
  tonedCard,
} from "../../shared/controls.js";
import { field, hint, make } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { countOf, formatNumber } from "../../shared/text.js";
import { addressOf } from "../screen.js";
import { api } from "../session.js";
import { hasEnded, placedIn, settledMatch, standingOf } from "../state.js";
import { changesOf, drawChanges } from "./changes.js";
import { nameOf, replyName, timeIn, timeInput } from "./fields.js";

/** @typedef {import("./fields.js").Loaded} Loaded */

/**
 * @param {Loaded} loaded
 * @param {import("../screen.js").Screen} screen
 */
export async function drawNextStep(loaded, screen) {
  const { season, draft, published } = loaded;
  if (season.stage === "STAGE_ENDED") return card("This season has ended", hint("People can still read their last result."));
  if (draft) return drawDraft(loaded, draft, screen);
  if (published) return drawReplies(loaded, published);
  const hasExtension = loaded.participants.some(({ extendedTime }) => extendedTime && Date.parse(extendedTime) > Date.now());
  return season.stage === "STAGE_RANKING" || hasExtension ? drawOpen(loaded) : drawFirstDraw(loaded);
}

/** @param {Loaded} loaded */
function describeAnswers({ progress, terms }) {
  const { ranked = 0, doctors = 0, pendingHospitals = 0 } = progress;
  const hospitals =
    pendingHospitals > 0 ? ` ${countOf(pendingHospitals, `${terms.hospital} has`, `${terms.hospitals} have`)} yet to rank.` : "";
  return make("p", {}, `${formatNumber(ranked)} of ${countOf(doctors, terms.doctor, terms.doctors)} have ranked.${hospitals}`);
}

/** @param {Loaded} loaded */
function drawOpen(loaded) {
  const { season, progress, terms } = loaded;
  const errors = errorLine();
  const close = actionButton("Close now", errors, async () => {
    const silent = countOf(progress.pendingDoctors ?? 0, `${terms.doctor} has`, `${terms.doctors} have`);
    if (!(await confirmFirst("Close the rankings?", [`${silent} not ranked. Any extensions end too.`], "Close the rankings"))) return;
    await loaded.post("close");
    await loaded.refresh();
  });
  const until = season.closeTime ? `Rankings close on ${formatTime(season.closeTime)}.` : "Rankings stay open until you close them.";
  const how = "Invite everyone under “Mail”. Under “People” you can get one person’s link, or enter a ranking that came on paper.";
  const title = season.stage === "STAGE_RANKING" ? "Collect the rankings" : "Some have been given longer";
  return card(title, describeAnswers(loaded), hint(`${season.stage === "STAGE_RANKING" ? until : ""} ${how}`), errors, row(close));
}

/**
 * @param {Loaded} loaded
 * @param {object} request
 */
async function draw(loaded, request) {
  await loaded.post("rounds", request);
  await loaded.refresh();
}

/** @param {Loaded} loaded */
function drawFirstDraw(loaded) {
  const { instanceDigest } = loaded.progress;
  const seed = make("input", { type: "text", value: loaded.season.options?.seed ?? "" });
  const errors = errorLine();
  const start = () => {
    if (!seed.value.trim() && loaded.season.options?.tieBreak !== "TIE_BREAK_LISTED") throw new Error("Give a seed for the lottery.");
    return draw(loaded, { seed: seed.value.trim(), instanceDigest });
  };
  return card(
    "Draw the first round",
    describeAnswers(loaded),
    make(
      "p",
      {},
      "This is the fingerprint of the rankings and rules. Announce it, and nobody can change them unseen: ",
      make("code", {}, instanceDigest),
    ),
    field(
      "Lottery seed",
      seed,
      "Any text. For a draw that anyone can check, use something that nobody knows yet, such as tomorrow’s lottery numbers.",
    ),
    errors,
    row(actionButton("Draw", errors, start, "primary"), hint("You will see a draft first.")),
  );
}

/**
 * Says what a later round changes, and above all who loses a place that they did not give up.
 * @param {Loaded} loaded
 * @param {string} matchId
 */
async function describeMoves({ participants }, matchId) {
  const pages = await api.pages("comparison", matchId);
  const { up = 0, joined = 0, left = 0, declined = 0 } = pages[0].counts ?? {};
  const names = new Map(participants.map((participant) => [participant.doctor, nameOf(participant)]));
  const down = pages.flatMap(({ moves = [] }) =>
    moves.filter((move) => move.direction === "DIRECTION_DOWN").map(({ doctor = "" }) => doctor),
  );
  return {
    moves: `Moved up: ${up}. Turned a place down: ${declined}. Left: ${left}. Joined: ${joined}.`,
    losses: down.length > 0 ? `These lose a place that they were offered: ${listFirst(down, 20, (id) => names.get(id) ?? id)}.` : "",
  };
}

/**
 * @param {Loaded} loaded
 * @param {Api.SeasonRound} draft
 * @param {import("../screen.js").Screen} screen
 */
async function drawDraft(loaded, draft, screen) {
  const { matchId = "", number } = draft;
  const match = await settledMatch(matchId, 8); // which is enough for most
  const { text, tone } = standingOf(match);
  const errors = errorLine();
  const discard = actionButton("Discard the draft", errors, async () => {
    const note = "Nobody has seen it. The season’s record will say that it was drawn, and with which seed.";
    if (!(await confirmFirst("Discard this draft?", [note], "Discard"))) return;
    await api.delete(seasonPath(loaded.id, `rounds/${number}`));
    await loaded.refresh();
  });
  const look = make("a", { className: "button", href: addressOf(matchId, loaded.published?.matchId) }, "Look over the draft");
  const title = `Round ${number} is a draft`;
  if (match.state !== "STATE_SUCCEEDED") {
    if (!hasEnded(match)) watch(loaded, matchId, screen);
    return tonedCard(tone, title, make("p", {}, `${text}. ${match.error?.message ?? ""}`), errors, row(look, discard));
  }

  const { moves, losses } = loaded.published ? await describeMoves(loaded, matchId) : { moves: "", losses: "" };
  const cautions = [losses, tone !== "good" && `This result is not proved stable: ${text.toLowerCase()}.`].flatMap((line) => line || []);
  const publish = make("button", { className: "primary", onclick: () => askToPublish(loaded, draft, cautions) }, "Publish");
  const newReplies = loaded.progress.newReplies ?? 0;
  return tonedCard(
    losses ? "bad" : tone,
    title,
    make("p", {}, `${text}. It places ${placedIn(match)}. ${moves}`),
    ...[losses, ...(draft.warnings ?? []), ...(match.warnings ?? [])].map((warning) => labelledLine("Warning", warning)),
    hint(
      `Only you can see it.${newReplies > 0 ? ` ${countOf(newReplies, "reply has", "replies have")} come since, for the round after.` : ""}`,
    ),
    errors,
    row(look, publish, discard),
  );
}

/**
 * @param {Loaded} loaded
 * @param {string} matchId
 * @param {import("../screen.js").Screen} screen
 */
async function watch(loaded, matchId, screen) {
  try {
    do await pause(3000);
    while (!screen.isLeft && !hasEnded(await api.get(matchPath(matchId))));
    if (!screen.isLeft && !document.querySelector("dialog")) await loaded.refresh();
  } catch {
    // It has been discarded, or the server is away. "Look again" will say.
  }
}

/**
 * @param {Loaded} loaded
 * @param {Api.SeasonRound} draft
 * @param {string[]} cautions
 */
function askToPublish(loaded, { number, matchId }, cautions) {
  const { sendsMail, silence } = loaded.season;
  const replyTime = timeInput();
  let mails = true;
  const content = [
    make("p", {}, "Everyone will see their result at once. An offer can never be taken back."),
    ...cautions.map((caution) => labelledLine("Warning", caution)),
    field("Replies are due", replyTime, `Optional. After that, no reply means “${replyName(silence)}”.`),
    sendsMail && option({ type: "checkbox", checked: true, onchange: () => (mails = !mails) }, "Mail those whose place is news"),
  ];
  ask(`Publish round ${number}?`, content, `Publish round ${number}`, async () => {
    await loaded.post(`rounds/${number}/publish`, { matchId, replyTime: timeIn(replyTime), noMail: !mails });
    changesOf(loaded).clear();
    await loaded.refresh(`Round ${number} is published.`);
  });
}

/**
 * @param {Loaded} loaded
 * @param {Api.SeasonRound} published
 */
function drawReplies(loaded, { number = 0, replyTime }) {
  const { newReplies = 0, pendingDoctors = 0 } = loaded.progress;
  const due = replyTime ? `They are due on ${formatTime(replyTime)}; after that, none means “${replyName(loaded.season.silence)}”.` : "";
  const errors = errorLine();
  return card(
    `Round ${number} is published`,
    make("p", {}, `New replies: ${formatNumber(newReplies)}. Yet to reply to an offer: ${formatNumber(pendingDoctors)}. ${due}`),
    drawChanges(loaded),
    errors,
    row(
      actionButton(`Run round ${number + 1}`, errors, () => draw(loaded, { changes: changesOf(loaded).merged() }), "primary"),
      hint("You will see a draft first."),
    ),
  );
}

/** @param {Loaded} loaded */
export function drawRounds({ season }) {
  const { rounds = [], discardedRounds = [] } = season;
  /** @param {Api.SeasonRound} round */
  const stateOf = (round) =>
    round.publishTime ? `Published ${formatTime(round.publishTime)}` : rounds.includes(round) ? "Draft" : "Discarded";
  /** @param {Api.SeasonRound} round */
  const drawNumber = (round) => {
    const text = `Round ${round.number}`;
    return rounds.includes(round)
      ? make("a", { href: addressOf(round.matchId ?? "", rounds[rounds.indexOf(round) - 1]?.matchId) }, text)
      : text;
  };
  return makeTable(
    "Rounds",
    [
      { title: "Round", value: (round) => round.number, draw: drawNumber },
      { title: "State", value: stateOf },
      { title: "Seed", value: (round) => round.seed },
      { title: "Replies counted", value: (round) => round.replies, isNumber: true },
    ],
    { items: [...rounds, ...discardedRounds], ifEmpty: "None has been drawn." },
  );
}
