// @ts-check
// What several of a season's screens ask for, or say.
import { select } from "../../shared/controls.js";
import { field, make } from "../../shared/dom.js";

/**
 * A season as its screen has loaded it.
 * @typedef {object} Loaded
 * @property {string} id
 * @property {Api.Season} season
 * @property {Api.Progress} progress
 * @property {Api.Participant[]} participants
 * @property {Api.Terms} terms
 * @property {Api.SeasonRound | undefined} draft
 * @property {Api.SeasonRound | undefined} published
 * @property {(id: string) => string} hospitalName
 * @property {<Reply>(part: string, body?: object) => Promise<Reply>} post calls one of the season's routes, and words its errors plainly
 * @property {(news?: string) => Promise<void>} refresh loads and draws it again
 */

/** @type {[Api.Reply, string][]} */
export const replies = [
  ["REPLY_ACCEPT_AND_WAIT", "Accept, and keep waiting"],
  ["REPLY_ACCEPT", "Accept"],
  ["REPLY_DECLINE", "Turn it down, and keep waiting"],
  ["REPLY_WITHDRAW", "Turn it down, and leave"],
];

/** @param {Api.Reply | undefined} reply */
export const replyName = (reply) => replies.find(([value]) => value === reply)?.[1] ?? "";

/**
 * @param {Api.Reply} chosen
 * @param {(reply: Api.Reply) => void} onChange
 */
export function silenceField(chosen, onChange) {
  return field("No reply by the deadline means", select(replies, chosen, onChange), "People are told this beside their offer.");
}

/** @param {string} [time] as the API gives it */
export function timeInput(time) {
  const input = make("input", { type: "datetime-local" });
  if (time) input.valueAsNumber = Math.floor(Date.parse(time) / 60_000 - new Date(time).getTimezoneOffset()) * 60_000;
  return input;
}

/**
 * Returns the time in a field as the API takes it, or nothing if it is blank.
 * @param {HTMLInputElement} input
 */
export function timeIn(input) {
  if (input.validity.badInput) throw new Error("Give both a date and a time.");
  if (input.value && new Date(input.value) <= new Date()) throw new Error("That time has passed.");
  return input.value ? new Date(input.value).toISOString() : undefined;
}

/** @param {Api.Participant} participant */
export const idOf = ({ doctor, hospital }) => doctor ?? hospital ?? "";

/** @param {Api.Participant} participant */
export const nameOf = (participant) => participant.name || idOf(participant);

/**
 * Returns the hospitals as things to put in order.
 * @param {Loaded} loaded
 */
export function hospitalItems({ progress, hospitalName }) {
  return (progress.demand ?? []).map(({ hospital = "" }) => ({ key: hospital, name: hospitalName(hospital) }));
}
