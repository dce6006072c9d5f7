// @ts-check
// A committee's page: it waits for questions, and has them answered by ticks or from an order.
import { ApiError, hasStatus, pause } from "../shared/api.js";
import { actionButton, bullets, card, confirmFirst, errorLine, formatTime, messageOf, row, tonedCard } from "../shared/controls.js";
import { byId, fill, hint, make } from "../shared/dom.js";
import { countOf } from "../shared/text.js";
import { Answerer, choiceIn } from "./answers.js";
import { Link } from "./link.js";
import { drawOrder } from "./order.js";
import { People } from "./people.js";
import { Saved } from "./saved.js";
import { drawTicks } from "./ticks.js";

// A browser has only six connections to a server, which pages that waited on theirs would use up. So a page looks now and then, and
// waits only just after it has answered, when the next question is likely to come at once.
const lookMilliseconds = 2000;
const waitSeconds = 2;
/** How long the deadline and the rest of the match's state may go unread, in milliseconds. */
const staleAfter = 10_000;

const overtakenText = "Someone else with this link answered the last question first. Their answer stands, and your ticks were not used.";

const link = new Link(location.hash.slice(1));
const saved = new Saved(link, () => shown && render());
/** @type {Api.Applicants} */
let about = {};
let people = new People(about);
/** @type {Api.Query[]} */
let unanswered = [];
let hasEnded = false;
let wantsOrder = false;
/** What has happened behind the committee's back, which the next screen must say. */
let news = "";
/** @type {Set<string | undefined>} The ids of the questions that this page has answered from its order. */
const answeredByOrder = new Set();
/** The id of the last question that this page has tried to answer. */
let lastSent = "";
let expectsQuestion = false;
let refreshedAt = 0;
/** Counts this page's own answers and corrections, each of which outdates a look that is under way. */
let writes = 0;
/** What is on the screen, so that nothing is drawn again under the committee's hands. */
let shown = "";
/** Ends the pause between two looks. */
let lookNow = () => {};

/** @param {string} text */
function setNotice(text) {
  byId("notice").textContent = text;
  byId("notice").hidden = !text;
}

/**
 * @param {string} name what tells this screen from another
 * @param {() => import("../shared/dom.js").Child[]} draw
 */
function show(name, draw) {
  if (name === shown) return;
  const isFirst = shown === "";
  shown = name;
  // A dialog that is still open asks about a screen that has gone.
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  fill(byId("content"), [news && make("p", { className: "card doubt", role: "alert" }, news), ...draw()]);
  news = "";
  const heading = byId("content").querySelector("h2");
  const hospital = about.hospitalName || link.hospital;
  document.title = [heading?.textContent, hospital].filter(Boolean).join(" – ");
  if (heading && !isFirst) {
    heading.tabIndex = -1;
    heading.focus();
  }
}

const isOver = () => hasEnded && about.state === "STATE_SUCCEEDED";
const canTick = () => about.callback?.answers?.includes("ANSWER_CHOOSE") ?? false;

/**
 * @param {string} text
 * @param {() => void} change
 */
function switchButton(text, change) {
  const onclick = () => {
    change();
    render();
    lookNow();
  };
  return make("button", { onclick }, text);
}

/**
 * Sends something to the server, and then looks how things stand.
 * @param {() => Promise<void>} send
 */
async function write(send) {
  try {
    await send();
    unanswered = [];
    expectsQuestion = true;
  } finally {
    writes++;
    refreshedAt = 0;
    lookNow();
  }
}

/**
 * Makes a button that undoes something, after asking.
 * @param {string} text
 * @param {string} consequence
 * @param {() => Promise<void>} undo
 */
function undoButton(text, consequence, undo) {
  const errors = errorLine();
  const button = actionButton(text, errors, async () => {
    if (await confirmFirst(`${text}?`, [consequence], "Take it back")) await write(undo);
  });
  return make("div", {}, button, errors);
}

function drawOrderOffer() {
  const note = hint(`Or put all your ${people.plural} in order once, and have every question answered for you.`);
  return make(
    "div",
    { className: "card" },
    note,
    switchButton("Put them in order", () => (wantsOrder = true)),
  );
}

function drawLastKept() {
  const last = choiceIn(about.lastAnswered);
  if (!last) return [];
  const names = [...last.chosen].map((id) => people.fullNameOf(id));
  return [make("h3", {}, "You kept last time"), names.length > 0 ? bullets(names) : make("p", {}, "Nobody.")];
}

function drawTakeBack() {
  const { query } = about.lastAnswered ?? {};
  if (!query?.choose) return undefined;
  const consequence = "You are asked that question again. After that you can take back the one before it too.";
  return undoButton("Take back our last answer", consequence, () => link.takeBack(query.id));
}

function drawEnd() {
  if (!isOver()) {
    return tonedCard(
      "doubt",
      "The match has stopped",
      make("p", {}, "Your answers are kept. If the organiser starts it again, this page goes on."),
    );
  }
  const thanks = "Thank you. The organiser will tell you the result. If an answer was wrong, ask them to reopen it.";
  return tonedCard("good", "The match is over", make("p", {}, thanks), ...(about.order?.standIn ? [] : drawLastKept()));
}

/** @param {{ids: string[], seats: number}} order */
const describeOrder = ({ ids, seats }) => `It goes by your order of ${people.count(ids.length)}, for ${countOf(seats, "seat")}.`;

function drawAnswering() {
  const stop = switchButton("Stop answering for us", () => saved.update({ isAnswering: false }));
  const text = `${describeOrder(saved.work)} Keep it open until the match is over.`;
  return tonedCard("good", "This page is answering for you", make("p", {}, text), ...drawLastKept(), stop);
}

/** @param {Api.StandingOrder} order */
function drawLeftOrder({ ranking = [], seats = 0, standIn, closed }) {
  if (standIn) {
    const text = closed ? "They have closed it, so it takes nobody new." : "They have given an order to choose from in your place.";
    return tonedCard("doubt", "The organiser has gone on without you", make("p", {}, `${text} If you can answer after all, tell them.`));
  }
  const text = `${describeOrder({ ids: ranking, seats })} You can close this page.`;
  const change = switchButton("Change our order", () => (wantsOrder = true));
  const remove = undoButton("Take back our order", "The server forgets it, and you are asked all that it answered.", () =>
    link.setOrder(undefined),
  );
  return tonedCard("good", "The server is answering for you", make("p", {}, text), ...drawLastKept(), row(change, remove));
}

function drawOrderScreen() {
  /** @type {import("./order.js").Task["start"]} */
  const start = async ({ ids, seats }, isForServer) => {
    const order = isForServer ? { ranking: ids, seats } : undefined;
    if (order || about.order) await write(() => link.setOrder(order));
    saved.update({ ids, seats, isAnswering: !isForServer });
    answeredByOrder.clear();
    about.order = order;
    wantsOrder = false;
    render();
    lookNow();
  };
  const leave = (canTick() || about.order) && switchButton(about.order ? "Keep it as it was" : "Tick instead", () => (wantsOrder = false));
  return [drawOrder({ about, saved, people, canTick: canTick(), start }), row(leave)];
}

/** @param {Api.Query} query */
function drawQuestion(query) {
  /** @param {Api.Answer} answer */
  const send = async (answer) => {
    lastSent = query.id ?? "";
    await write(() => link.send([answer])).catch((error) => {
      if (hasStatus(error, 400)) lastSent = "";
      throw error;
    });
    about.lastAnswered = { query, answer };
    render();
  };
  return [drawTicks({ query, last: choiceIn(about.lastAnswered), people, saved, send }), drawTakeBack(), drawOrderOffer()];
}

function drawWaiting() {
  const text = "Others are still deciding. A question appears here as soon as there is one; you can also close this page and come back.";
  return [card("Nothing to answer now", make("p", {}, text), ...drawLastKept(), drawTakeBack()), drawOrderOffer()];
}

function render() {
  const { order, lastAnswered, answerDeadline, seats, title } = about;
  const lastId = lastAnswered?.query?.choose ? JSON.stringify(lastAnswered.answer) : "";
  const [query] = unanswered;
  if (hasEnded) show(`ended ${about.state}`, () => [drawEnd()]);
  else if (order && (order.standIn || !wantsOrder)) show(`left ${JSON.stringify(order)} ${lastId}`, () => [drawLeftOrder(order)]);
  else if (saved.work.isAnswering) show(`answering ${lastId}`, () => [drawAnswering()]);
  else if (wantsOrder || !canTick()) show("order", drawOrderScreen);
  else if (query) show(`question ${query.id} ${lastId}`, () => drawQuestion(query));
  else show(`waiting ${lastId}`, drawWaiting);

  const facts = [
    title ? `Committee for ${title}.` : "Committee.",
    seats !== undefined && ` You have ${countOf(seats, "seat")}.`,
    query && answerDeadline && !hasEnded && ` Please answer by ${formatTime(answerDeadline)}.`,
  ];
  fill(byId("heading"), [make("h1", {}, about.hospitalName || link.hospital), hint(...facts)]);
}

async function answerFromOrder() {
  const answerer = new Answerer(saved.work);
  const answers = unanswered.map((query) => answerer.answer(query, choiceIn(about.lastAnswered)));
  const last = { query: unanswered.at(-1), answer: answers.at(-1) };
  await link.send(answers);
  for (const { id } of answers) answeredByOrder.add(id);
  about.lastAnswered = last;
  unanswered = [];
  expectsQuestion = true;
}

/** Asks what there is to answer, and reports whether the page must pause before it asks again. */
async function look() {
  const isFirst = shown === "";
  const writesBefore = writes;
  const seconds = expectsQuestion ? waitSeconds : 0;
  expectsQuestion = false;
  const { queries = [], done = false } = await link.queries(seconds);
  // A choice depends on the last one, which another member of the committee may have made or taken back.
  const hasNewChoice = (queries[0] ?? unanswered[0])?.choose && queries[0]?.id !== unanswered[0]?.id;
  const isStale = hasNewChoice || done !== hasEnded || Date.now() - refreshedAt > staleAfter;
  const latest = isStale ? await (isFirst ? link.applicants() : link.state()) : about;
  if (writes !== writesBefore) return false;

  if (isStale) refreshedAt = Date.now();
  about = latest;
  if (isFirst) people = new People(about);
  const answeredId = about.lastAnswered?.query?.id;
  if (!isStale && queries[0] && queries[0].id === answeredId) refreshedAt = 0; // It may have been reopened.
  unanswered = queries[0]?.id === answeredId ? [] : queries;
  hasEnded = done;
  if (shown.startsWith(`question ${answeredId} `) && answeredId !== lastSent && !about.order) news = overtakenText;
  if (saved.work.isAnswering && answeredByOrder.has(unanswered[0]?.id)) {
    news = "One of your answers has been reopened, so this page has stopped answering for you. Look over your order, or tick.";
    saved.update({ isAnswering: false });
    answeredByOrder.clear();
  }
  if (saved.work.isAnswering && unanswered.length > 0) await answerFromOrder();
  if (isOver()) saved.forget();
  render();
  return !expectsQuestion;
}

/** @param {unknown} error */
function explainFailure(error) {
  if (hasStatus(error, 401) || hasStatus(error, 403) || hasStatus(error, 404)) {
    return "This link no longer works. The organiser may have ended it, or deleted the match. Ask them for your link.";
  }
  return messageOf(error);
}

async function run() {
  while (!isOver()) {
    let mustPause = true;
    try {
      mustPause = await look();
      setNotice("");
    } catch (error) {
      // A refused answer was overtaken by another member's, or by the match's end, and the next look shows which.
      const mayPass = error instanceof ApiError && (error.isPassing || (error.status === 400 && shown !== ""));
      if (!mayPass) throw error;
      setNotice(error.isPassing ? "The server cannot be reached just now. This page keeps trying." : messageOf(error));
    }
    if (mustPause) await Promise.race([pause(lookMilliseconds), new Promise((resolve) => (lookNow = () => resolve(undefined)))]);
  }
}

// A hidden page's timers are slowed, so it may be far behind when it is looked at again.
document.addEventListener("visibilitychange", () => {
  refreshedAt = 0;
  lookNow();
});
addEventListener("hashchange", () => location.reload());
try {
  if (!link.isWhole) throw new Error("This link is cut short. Copy the whole of it from the organiser’s message.");
  await run();
} catch (error) {
  show("failed", () => [tonedCard("bad", "This page cannot go on", make("p", {}, explainFailure(error)))]);
}
