// @ts-check
// Making a ranking, and showing the one that is saved.
import { actionButton, card, errorLine, select } from "../shared/controls.js";
import { field, hint, make } from "../shared/dom.js";
import { Ordering } from "../shared/ordering.js";
import { capitalise, countOf } from "../shared/text.js";
import { honesty, when } from "./words.js";

/** @typedef {import("./app.js").Page} Page */
/** @typedef {import("../shared/ordering.js").Item} Item */

// An item's key is its part of a ranking, as JSON: an id and a contract, or for a family a hospital for each member.

/**
 * @param {Page} page
 * @param {string} id
 * @param {string} contract
 * @param {Api.Choice} [choice]
 * @returns {Item}
 */
function itemOf({ nameOf, me }, id, contract, choice = {}) {
  const secured = me.hospital ? "is sure of a place with you" : "you are sure of a place here";
  const notes = [choice.seats !== undefined && countOf(choice.seats, "place"), choice.secured && secured, me.hospital && choice.name && id];
  const name = contract ? `${nameOf(id)} (${contract})` : nameOf(id);
  return { key: JSON.stringify([id, contract]), name, note: notes.filter(Boolean).join("; "), description: choice.description };
}

/**
 * @param {Page} page
 * @param {string[]} hospitals
 * @returns {Item}
 */
function familyItemOf({ choices, nameOf }, hospitals) {
  const parts = (choices.family ?? []).map(
    ({ doctor, name }, i) => `${name || doctor} ${hospitals[i] ? `at ${nameOf(hospitals[i])}` : "with no place"}`,
  );
  return { key: JSON.stringify(hospitals), name: choices.together ? nameOf(hospitals[0]) : parts.join(", ") };
}

/**
 * Returns the ways in which one choice can be ranked.
 * @param {Page} page
 * @param {Api.Choice} choice
 */
function itemsAt(page, choice) {
  const { id = "", contracts, description } = choice;
  const { family = [] } = page.choices;
  if (family.length === 0) return (contracts?.length ? contracts : [""]).map((on) => itemOf(page, id, on, choice));
  const isForAll = family.every(({ choices = [] }) => choices.some((other) => other.id === id));
  const hospitals = family.map(() => id);
  return isForAll ? [{ ...familyItemOf(page, hospitals), description }] : [];
}

/** @param {Page} page */
function savedItems(page) {
  const { ranking = [], contracts = [], familyRanking = [] } = page.me;
  const choices = new Map(page.choices.choices?.map((choice) => [choice.id, choice]));
  return [
    ...ranking.map((id, i) => itemOf(page, id, contracts[i] ?? "", choices.get(id))),
    ...familyRanking.map(({ hospitals = [] }) => familyItemOf(page, hospitals)),
  ];
}

/** @param {Api.Me} me */
function describeReceipt({ receipt, rankingTime = "", source }) {
  const by = source === "SOURCE_PARTICIPANT" ? "" : " by the organiser";
  return receipt ? `Saved${by} on ${when(rankingTime)}. Your receipt is ${receipt}.` : "";
}

/** @param {Page} page */
export function drawSavedRanking(page) {
  const items = savedItems(page).map(({ name }, i) => make("li", { value: page.me.ranks?.[i] ?? i + 1 }, name));
  return page.me.receipt ? card("Your list", make("ol", {}, ...items), hint(describeReceipt(page.me))) : undefined;
}

/** @param {Page} page */
function drawInstructions({ me, choices, terms }) {
  const { minChoices = 0, maxChoices = 0, acceptsUnlisted } = choices;
  if (me.hospital) {
    const leftOut = acceptsUnlisted
      ? "Anyone whom you leave out comes after all whom you list."
      : "You will never get anyone whom you leave out.";
    const more = me.stage === "STAGE_RANKING" ? `More ${terms.doctors} may still apply, so look again after their deadline. ` : "";
    return [
      make("p", {}, `Put your applicants in order, best first. ${leftOut}`),
      hint(`${more}You can change this until the match is run.`),
    ];
  }
  const bounds = [minChoices > 1 && `at least ${minChoices}`, maxChoices > 0 && `at most ${maxChoices}`].filter(Boolean).join(" and ");
  return [
    make("p", {}, `List the ${terms.hospitals} that you would take, with your favourite at the top.${bounds ? ` List ${bounds}.` : ""}`),
    choices.family?.length ? make("p", {}, "You apply together, with one list. Any of you can change it.") : undefined,
    make("p", {}, honesty[me.honesty ?? ""]),
    hint(
      me.closeTime ? `You can change your list until ${when(me.closeTime)}.` : "You can change your list until the organiser closes this.",
    ),
  ];
}

/**
 * A family adds a choice by naming a hospital for each member.
 * @param {Page} page
 * @param {Ordering} ordering
 */
function drawFamilyAdder(page, ordering) {
  const members = page.choices.family ?? [];
  const hospitals = members.map(() => "");
  const fields = members.map(({ doctor = "", name, choices = [] }, i) => {
    const options = choices.map(({ id = "", name }) => /** @type {[string, string]} */ ([id, name || id]));
    return field(
      `For ${name || doctor}`,
      select([["", "No place"], ...options], "", (id) => (hospitals[i] = id)),
    );
  });
  const errors = errorLine();
  const add = actionButton("Add this choice", errors, () => {
    if (!hospitals.some(Boolean)) throw new Error("Choose a place for at least one of you.");
    ordering.add(familyItemOf(page, hospitals));
  });
  const described = new Map(members.flatMap(({ choices = [] }) => choices.filter((c) => c.description).map((c) => [c.id, c])));
  const about = [...described.values()].map(({ id, name, description }) =>
    make("details", {}, make("summary", {}, `About ${name || id}`), make("p", { className: "prose" }, description)),
  );
  return card("Add a choice", ...fields, errors, make("div", {}, add), ordering.others, ...about);
}

/**
 * @param {Page} page
 * @param {Item[]} chosen
 */
function requestOf({ choices }, chosen) {
  /** @type {string[][]} */
  const parts = chosen.map(({ key }) => JSON.parse(key));
  if (choices.family?.length) return { familyRanking: parts.map((hospitals) => ({ hospitals })) };
  const contracts = parts.map(([, contract]) => contract);
  return { ranking: parts.map(([id]) => id), contracts: contracts.some(Boolean) ? contracts : [] };
}

/** @param {Page} page */
export function drawRanking(page) {
  const { me, choices, terms } = page;
  const { family = [], minChoices = 0, maxChoices, maxPlaces = 1 } = choices;
  const status = make("p", { role: "status" }, describeReceipt(me) || "Nothing is saved yet.");
  const onChange = () => {
    status.textContent = "You have changes that are not saved.";
    window.onbeforeunload = (event) => event.preventDefault();
  };

  const mayBeApart = family.length > 0 && !choices.together;
  const items = mayBeApart ? [] : (choices.choices ?? []).flatMap((choice) => itemsAt(page, choice));
  const plural = me.hospital ? "applicants" : terms.hospitals;
  const ordering = new Ordering({ items, chosen: savedItems(page), plural, most: maxChoices, onChange });

  let places = `${me.places ?? maxPlaces}`;
  const counts = Array.from({ length: Math.min(maxPlaces, 100) }, (_, i) => `${i + 1}`);
  const wanted = select(
    [...new Set([...counts, places])].map((count) => [count, count]),
    places,
    (count) => {
      places = count;
      onChange();
    },
  );

  const errors = errorLine();
  const save = async () => {
    if (ordering.chosen.length < minChoices) throw new Error(`Your list needs at least ${countOf(minChoices, "choice")}.`);
    const sent = ordering.chosen;
    /** @type {Api.Me} */
    const saved = await page.client.put("me/ranking", { ...requestOf(page, sent), places: maxPlaces > 1 ? Number(places) : undefined });
    if (ordering.chosen !== sent) return; // They have changed it again meanwhile.
    status.textContent = describeReceipt(saved);
    window.onbeforeunload = null;
  };

  const addAll =
    me.hospital && items.length > 0 && make("div", {}, make("button", { onclick: () => ordering.addTheRest() }, "Add all the rest"));
  const none = items.length === 0 && hint(me.hospital ? "Nobody has applied yet." : "There are none that you can apply to.");
  return [
    card(
      "Your list",
      ...drawInstructions(page),
      ordering.element,
      maxPlaces > 1 && field("How many of them do you want, at most?", wanted),
    ),
    mayBeApart ? drawFamilyAdder(page, ordering) : card(`${capitalise(plural)} that you can add`, none, addAll, ordering.others),
    make("div", { className: "card send" }, errors, status, actionButton("Save my list", errors, save, "primary")),
  ];
}
