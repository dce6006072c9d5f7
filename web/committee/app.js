// @ts-check
// A committee's page: it waits for questions, and has them answered by ticks or from an order.
import { ApiError, hasStatus, pause } from "../shared/api.js";
import { bullets, card, messageOf, tonedCard } from "../shared/controls.js";
import { byId, fill, hint, make } from "../shared/dom.js";
import { countOf } from "../shared/text.js";
import { Answerer, choiceIn } from "./answers.js";
import { Link } from "./link.js";
import { drawOrder } from "./order.js";
import { People } from "./people.js";
import { Saved } from "./saved.js";
import { drawTicks } from "./ticks.js";

const waitSeconds = 25;
/** How often to look whether a question on the screen still stands, or a match that has stopped goes on. */
const lookMilliseconds = 3000;

const overtakenText = "Someone else with this link answered the last question first. Their answer stands, and your ticks were not used.";

const link = new Link(location.hash.slice(1));
const saved = new Saved(link);
/** @type {Api.Applicants} */
let about = {};
let people = new People(about);
/** @type {Api.Query[]} */
let unanswered = [];
let hasEnded = false;
let wantsOrder = false;
/** Whether someone else has answered the question on the screen, which the next screen must say. */
let isOvertaken = false;
/** The id of the last question that this page has tried to answer. */
let lastSent = "";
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
  const overtaken = isOvertaken && make("p", { className: "card doubt", role: "alert" }, overtakenText);
  isOvertaken = false;
  fill(byId("content"), [overtaken, ...draw()]);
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

function drawOrderOffer() {
  const note = hint("Or put all your applicants in order once, and this page answers every question for you while it is open.");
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

function drawEnd() {
  if (!isOver()) {
    return tonedCard(
      "doubt",
      "The match has stopped",
      make("p", {}, "Your answers are kept. If the organiser starts it again, this page goes on."),
    );
  }
  return tonedCard("good", "The match is over", make("p", {}, "Thank you. The organiser will tell you the result."), ...drawLastKept());
}

function drawAnswering() {
  const { ids, seats } = saved.order;
  const stop = switchButton("Stop answering for us", () => saved.update({ isAnswering: false }));
  const order = `your order of ${countOf(ids.length, "applicant")}, for ${countOf(seats, "seat")}`;
  const text = `It goes by ${order}. Keep it open until the match is over.`;
  return tonedCard("good", "This page is answering for you", make("p", {}, text), ...drawLastKept(), stop);
}

function drawOrderScreen() {
  const cautions = [];
  if (!canTick()) cautions.push("This match compares applicants with each other, so its answers will show much of your order.");
  if (!canTick() && about.lastAnswered)
    cautions.push("Some are answered already. If this order or these seats differ, the match will fail.");
  const start = () => {
    wantsOrder = false;
    render();
    lookNow();
  };
  return [
    drawOrder({ saved, people, cautions, start }),
    canTick() &&
      make(
        "div",
        {},
        switchButton("Tick instead", () => (wantsOrder = false)),
      ),
  ];
}

/** @param {Api.Query} query */
function drawQuestion(query) {
  /** @param {Api.Answer} answer */
  const send = async (answer) => {
    lastSent = query.id ?? "";
    try {
      await link.send([answer]);
    } catch (error) {
      if (hasStatus(error, 400)) lastSent = "";
      lookNow();
      throw error;
    }
    about.lastAnswered = { query, answer };
    unanswered = [];
    render();
    lookNow();
  };
  return [drawTicks({ query, last: choiceIn(about.lastAnswered), people, deadline: about.answerDeadline, send }), drawOrderOffer()];
}

function drawWaiting() {
  const text = "Others are still deciding. A question appears here as soon as there is one; you can also close this page and come back.";
  return [card("Nothing to answer now", make("p", {}, text), ...drawLastKept()), drawOrderOffer()];
}

function render() {
  const lastId = about.lastAnswered?.query?.choose ? about.lastAnswered.query.id : "";
  const [query] = unanswered;
  if (hasEnded) show(`ended ${about.state}`, () => [drawEnd()]);
  else if (saved.order.isAnswering) show(`answering ${lastId}`, () => [drawAnswering()]);
  else if (wantsOrder || !canTick()) show("order", drawOrderScreen);
  else if (query) show(`question ${query.id}`, () => drawQuestion(query));
  else show(`waiting ${lastId}`, drawWaiting);
}

async function refresh() {
  about = await link.applicants();
  people = new People(about);
  fill(byId("heading"), [make("h1", {}, about.hospitalName || link.hospital), hint("Committee", about.title && ` for ${about.title}`)]);
}

async function answerFromOrder() {
  const answerer = new Answerer(saved.order);
  const answers = unanswered.map((query) => answerer.answer(query, choiceIn(about.lastAnswered)));
  const last = { query: unanswered.at(-1), answer: answers.at(-1) };
  await link.send(answers);
  about.lastAnswered = last;
  unanswered = [];
}

/** Asks what there is to answer, and reports whether the page must pause before it asks again. */
async function look() {
  const isFirst = shown === "";
  const reply = await link.queries(isFirst || unanswered.length > 0 ? 0 : waitSeconds);
  const queries = reply.queries ?? [];
  // A choice depends on the last one, which another member of the committee may have made.
  const hasNewChoice = (queries[0] ?? unanswered[0])?.choose && queries[0]?.id !== unanswered[0]?.id;
  if (isFirst || hasNewChoice || Boolean(reply.done) !== hasEnded) await refresh();
  const isAnsweredMeanwhile = queries[0]?.id === about.lastAnswered?.query?.id;
  unanswered = isAnsweredMeanwhile ? [] : queries;
  hasEnded = Boolean(reply.done);
  const answeredId = about.lastAnswered?.query?.id;
  if (shown === `question ${answeredId}` && answeredId !== lastSent) isOvertaken = true;
  if (saved.order.isAnswering && unanswered.length > 0) await answerFromOrder();
  if (isOver()) saved.forget();
  render();
  return hasEnded || unanswered.length > 0;
}

/** @param {unknown} error */
function explainFailure(error) {
  if (hasStatus(error, 401) || hasStatus(error, 403) || hasStatus(error, 404)) {
    return "This link no longer works. The organiser may have made a new one, or deleted the match. Ask them for your link.";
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

addEventListener("hashchange", () => location.reload());
try {
  if (!link.isWhole) throw new Error("This link is cut short. Copy the whole of it from the organiser’s message.");
  await run();
} catch (error) {
  show("failed", () => [tonedCard("bad", "This page cannot go on", make("p", {}, explainFailure(error)))]);
}
