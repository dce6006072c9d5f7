// @ts-check
// Who moved between an earlier match and this one.
import { actionButton, badge, errorLine, formatTime, messageOf, select } from "../../shared/controls.js";
import { field, fill, hint, make } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { capitalise } from "../../shared/text.js";
import { listHistories, roundNumberOf } from "../history.js";
import { eachPlace } from "../market.js";
import { noteInAddress } from "../screen.js";
import { hasResult } from "../state.js";
import { saveExport } from "./downloads.js";
import { loadMoves } from "./moves.js";
import { drawCounts } from "./summary.js";

/** @type {Record<string, [text: string, tone: string]>} */
const directions = {
  DIRECTION_UP: ["Up", "good"],
  DIRECTION_DOWN: ["Down", "bad"],
  DIRECTION_SIDEWAYS: ["Sideways", ""],
  DIRECTION_DECLINED: ["Declined", ""],
  DIRECTION_JOINED: ["Joined", ""],
  DIRECTION_LEFT: ["Left", ""],
};

/**
 * @param {import("./result.js").Result} result
 * @param {{id: string, name: string}} other
 */
async function drawMoves({ id, market, step }, other) {
  const { moves, counts: counted, isTurned } = await loadMoves(id, other.id);
  const { up = 0, down = 0, sideways = 0, joined = 0, left = 0, unchanged = 0, declined = 0 } = counted;
  const [earlier, later] = isTurned ? [step.name, other.name] : [other.name, step.name];
  /** @type {Parameters<typeof drawCounts>[0]} */
  const counts = [
    ["Moved up", up, 0],
    ["Moved down", down, 0],
    ["Unchanged", unchanged, 0],
    ["Declined", declined, 0],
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
  const textOf = (/** @type {Api.Move} */ move) => [market.searchTextOf(move.doctor), placeOf(move.before), placeOf(move.after)].join(" ");
  const table = makeTable(
    "Moves",
    [
      { title: capitalise(market.terms.doctor), value: (move) => market.doctorNameAndId(move.doctor) },
      { title: "Move", value: (move) => directionOf(move)[0], draw: (move) => badge(...directionOf(move)) },
      { title: "Before", value: (move) => placeOf(move.before) },
      { title: "After", value: (move) => placeOf(move.after) },
    ],
    { items: moves, ifEmpty: "Nobody moved.", search: moves.length > 15 ? { label: "Find a move", textOf } : undefined },
  );
  const errors = errorLine();
  const download = actionButton("Download these moves", errors, () => saveExport(id, "moves-csv", "moves.csv", other.id), "link");
  return [
    make("h3", {}, `From ${earlier} to ${later}`),
    drawCounts(counts.filter(([, count], i) => i < 3 || count > 0)),
    table,
    download,
    errors,
  ];
}

/**
 * @param {import("./result.js").Result} result
 * @param {string | null} before the match to compare it with at first, if not the one that it came from
 */
export function drawComparison(result, before) {
  const choice = make("div", {}, hint("Loading…"));
  const errors = errorLine();
  const moves = make("div", { className: "list" });
  let chosen = "";

  /** @param {{id: string, name: string}} other */
  async function compareWith(other) {
    chosen = other.id;
    errors.textContent = "";
    fill(moves, []);
    try {
      const drawn = await drawMoves(result, other);
      if (chosen === other.id) fill(moves, drawn);
    } catch (error) {
      if (chosen === other.id) errors.textContent = messageOf(error);
    }
  }

  async function offerMatches() {
    const isOwn = (/** @type {import("../history.js").History} */ { steps }) => steps.some(({ id }) => id === result.id);
    const histories = (await listHistories()).sort((a, b) => Number(isOwn(b)) - Number(isOwn(a)));
    const others = histories.flatMap((history) =>
      history.steps
        .filter(({ id, match }) => id !== result.id && hasResult(match))
        .map(({ id, name, match }) => ({ id, name: isOwn(history) ? name : `${history.title}: ${name}`, time: match.createTime ?? "" })),
    );
    // A round remembers the result before it, even once that is deleted.
    const round = roundNumberOf(result.match);
    const isOriginGone = round > 1 && !others.some(({ id }) => id === result.step.originId);
    if (isOriginGone) others.unshift({ id: "", name: `Round ${round - 1}`, time: "" });
    const first = others.find(({ id }) => id === before) ?? others.find(({ id }) => !id || id === result.step.originId);

    /** @type {[string, string][]} */
    const choices = others.map(({ name, time }, i) => [`${i}`, time ? `${name} (${formatTime(time)})` : name]);
    const control = select(first ? choices : [["", "Choose a match…"], ...choices], first ? `${others.indexOf(first)}` : "", (i) => {
      if (!i) return;
      noteInAddress("before", others[Number(i)].id);
      compareWith(others[Number(i)]);
    });
    fill(choice, [others.length > 0 ? field("Compared with", control) : hint("There is no other result to compare this with yet.")]);
    if (first) await compareWith(first);
  }

  offerMatches().catch((error) => (errors.textContent = messageOf(error)));
  return make("div", { className: "list" }, choice, errors, moves);
}
