// @ts-check
// A participant's page. Its link has their token after the "#", which a browser sends to no server.
import { Client, hasStatus } from "../shared/api.js";
import { card, messageOf, tonedCard } from "../shared/controls.js";
import { byId, fill, hint, make } from "../shared/dom.js";
import { drawRanking, drawSavedRanking } from "./ranking.js";
import { drawResult, drawRoster } from "./result.js";

const client = new Client(new URLSearchParams(location.hash.slice(1)).get("token") ?? "");

/**
 * What each part of the page is drawn from.
 * @typedef {object} Page
 * @property {Client} client
 * @property {Api.Me} me
 * @property {Api.Choices} choices
 * @property {Api.Terms} terms
 * @property {(id: string) => string} nameOf that of a hospital, or for a hospital of a doctor
 * @property {() => Promise<void>} reload
 */

async function show() {
  /** @type {[Api.Me, Api.Choices]} */
  const [me, choices] = await Promise.all([client.get("me"), client.get("me/choices")]);
  const names = new Map([
    ...Object.entries(choices.names ?? {}),
    ...(choices.choices ?? []).map(({ id = "", name }) => /** @type {const} */ ([id, name || id])),
  ]);
  const terms = /** @type {Api.Terms} */ (me.terms);
  const page = { client, me, choices, terms, nameOf: (/** @type {string} */ id) => names.get(id) ?? id, reload: show };

  const title = me.title || "Your page";
  document.title = title;
  fill(byId("heading"), [make("h1", {}, title), hint(`This page is for ${me.name || me.doctor || me.hospital}. Do not share its link.`)]);
  fill(byId("content"), [
    ...drawStage(page),
    me.contact &&
      hint("Questions? Write to ", make("a", { href: `mailto:${encodeURI(me.contact).replaceAll("?", "%3F")}` }, me.contact), "."),
  ]);
}

/** @param {Page} page */
function drawStage(page) {
  const { me } = page;
  if (me.round) return [...(me.hospital ? drawRoster(page) : drawResult(page)), drawSavedRanking(page)];
  const introduction = me.introduction && make("p", { className: "card prose" }, me.introduction);
  if (me.mayRank) return [introduction, ...drawRanking(page)];

  const wait = make("p", {}, "There is nothing to do now. Your result will be on this page, so keep its link.");
  const isMissing = !me.receipt && me.doctor && me.stage !== "STAGE_RANKING";
  const none =
    isMissing &&
    make("p", {}, "We have no list from you, and the time for one is over. If you still want to take part, ask the organiser.");
  return [introduction, card("The result is not out yet", none, wait), drawSavedRanking(page)];
}

/** @param {unknown} error */
function showFailure(error) {
  const isWrongLink = hasStatus(error, 401) || hasStatus(error, 403);
  const advice =
    "Check that you have the whole link from your message. If you have, it has been replaced: ask the organiser for a new one.";
  const again = make("button", { onclick: () => show().catch(showFailure) }, "Try again");
  fill(byId("content"), [
    isWrongLink
      ? tonedCard("bad", "This link does not work", make("p", {}, advice))
      : tonedCard("bad", "This page cannot be shown just now", make("p", {}, messageOf(error)), again),
  ]);
}

addEventListener("hashchange", () => location.reload()); // It is then someone else's page.
show().catch(showFailure);
