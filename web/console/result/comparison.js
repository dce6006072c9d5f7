// @ts-check
// Who moved between an earlier match and this one.
import { badge, errorLine, formatTime, messageOf, select } from "../../shared/controls.js";
import { field, fill, hint, make } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { capitalise } from "../../shared/text.js";
import { eachPlace } from "../market.js";
import { listMatches } from "../matches.js";
import { api } from "../session.js";
import { drawCounts } from "./summary.js";

/** @type {Record<string, [text: string, tone: string]>} */
const directions = {
  DIRECTION_UP: ["Up", "good"],
  DIRECTION_DOWN: ["Down", "bad"],
  DIRECTION_SIDEWAYS: ["Sideways", ""],
  DIRECTION_JOINED: ["Joined", ""],
  DIRECTION_LEFT: ["Left", ""],
};

/**
 * @param {import("./result.js").Result} result
 * @param {string} beforeId
 */
async function drawMoves({ id, market }, beforeId) {
  const pages = await api.pages("comparison", id, { beforeId });
  const moves = pages.flatMap((page) => page.moves ?? []);
  const { up = 0, down = 0, sideways = 0, joined = 0, left = 0, unchanged = 0 } = pages[0].counts ?? {};
  /** @type {Parameters<typeof drawCounts>[0]} */
  const counts = [
    ["Moved up", up, 0],
    ["Moved down", down, 0],
    ["Unchanged", unchanged, 0],
    ["Sideways", sideways, 0],
    ["Joined", joined, 0],
    ["Left", left, 0],
  ];

  /** @param {Api.Assignment | undefined} assignment */
  const placeOf = (assignment) => (!assignment || assignment.withdrawn ? "" : eachPlace(assignment).map(describe).join("; "));
  /** @param {Api.Assignment} assignment */
  const describe = (assignment) => {
    if (assignment.hospital === undefined) return "Unplaced";
    const place = [market.hospitalName(assignment.hospital), assignment.contract].filter(Boolean).join(", ");
    return place + (assignment.rank === undefined ? "" : ` (choice ${assignment.rank})`);
  };
  const directionOf = (/** @type {Api.Move} */ move) => directions[move.direction ?? ""] ?? ["", ""];
  const textOf = (/** @type {Api.Move} */ move) =>
    [market.doctorNameAndId(move.doctor), placeOf(move.before), placeOf(move.after)].join(" ");
  const table = makeTable(
    "Moves",
    [
      { title: capitalise(market.terms.doctor), value: (move) => market.doctorNameAndId(move.doctor) },
      { title: "Move", value: (move) => directionOf(move)[0], draw: (move) => badge(...directionOf(move)) },
      { title: "Before", value: (move) => placeOf(move.before) },
      { title: "Now", value: (move) => placeOf(move.after) },
    ],
    { items: moves, ifEmpty: "Nobody moved.", search: moves.length > 15 ? { label: "Find a move", textOf } : undefined },
  );
  return [drawCounts(counts.filter(([, count], i) => i < 3 || count > 0)), table];
}

/**
 * @param {import("./result.js").Result} result
 * @param {string | null} before the match to compare it with at first
 */
export function drawComparison(result, before) {
  const choice = make("div", {}, hint("Loading…"));
  const errors = errorLine();
  const moves = make("div", { className: "list" });
  let chosen = "";

  /** @param {string} id */
  async function compareWith(id) {
    chosen = id;
    errors.textContent = "";
    fill(moves, []);
    try {
      const drawn = id ? await drawMoves(result, id) : [];
      if (chosen === id) fill(moves, drawn);
    } catch (error) {
      if (chosen === id) errors.textContent = messageOf(error);
    }
  }

  async function offerMatches() {
    const others = (await listMatches()).filter(({ id, state }) => id !== result.id && state === "STATE_SUCCEEDED");
    /** @type {[string, string][]} */
    const choices = others.map(({ id = "", title, createTime = "" }) => [
      id,
      `${formatTime(createTime)}: ${title === id ? id : `${title} (${id})`}`,
    ]);
    const control = field("Compared with", select([["", "Choose a match…"], ...choices], chosen, compareWith));
    fill(choice, [others.length > 0 ? control : hint("There is no other result to compare this with yet.")]);
  }

  if (before) compareWith(before);
  offerMatches().catch((error) => (errors.textContent = messageOf(error)));
  return make("div", { className: "list" }, choice, errors, moves);
}
