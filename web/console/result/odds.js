// @ts-check
// Everyone's chances over many draws of the lottery.
import { matchPath } from "../../shared/api.js";
import { actionButton, card, errorLine, labelledLine, row, tonedCard, wholeNumberIn } from "../../shared/controls.js";
import { field, hint, make } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { capitalise, countOf, formatNumber, formatShare } from "../../shared/text.js";
import { startFurtherMatch } from "../further.js";
import { roundNumberOf } from "../history.js";
import { canBeListed } from "../market.js";
import { addressOf } from "../screen.js";
import { api } from "../session.js";
import { drawTabs } from "../tabs.js";
import { listDownloads, saveExport } from "./downloads.js";

/** @typedef {import("../match.js").Shown} Shown */

/** @param {Shown} shown */
export const canBeSimulated = ({ match, market }) => roundNumberOf(match) === 1 && !market.description?.callbackCount;

/** @param {Shown} shown */
export function drawOddsForm(shown) {
  const errors = errorLine();
  const input = make("input", { type: "number", min: "1", max: "1000000", step: "1", value: "1000" });
  const start = async () => {
    const draws = wholeNumberIn(input, "The draws") ?? 1000;
    location.hash = addressOf(await startFurtherMatch(shown, { note: `${countOf(draws, "draw")}.` }, { simulation: { draws } }));
  };
  return make(
    "div",
    { className: "list" },
    hint("How much of this result was luck? This draws the lottery many times over, and counts how often each one gets each place."),
    field("Draws", input, "With 1,000, each chance is right to about 3 points."),
    errors,
    row(actionButton("Work out the odds", errors, start, "primary")),
  );
}

/** @param {number | undefined} chance */
const percent = (chance = 0) => formatShare(chance, 1);

/**
 * @param {Shown} shown
 * @param {NonNullable<Api.Simulation["doctors"]>} items
 */
function drawDoctors({ market }, items) {
  const { terms } = market;
  const placed = (/** @type {typeof items[0]} */ { chances = [] }) => 1 - (chances.find(({ hospital }) => !hospital)?.chance ?? 0);
  const describe = (/** @type {typeof items[0]} */ { chances = [] }) =>
    chances.flatMap(({ hospital, chance }) => (hospital ? `${market.hospitalName(hospital)} ${percent(chance)}` : [])).join(", ");
  return makeTable(
    capitalise(terms.doctors),
    [
      { title: capitalise(terms.doctor), value: ({ doctor }) => market.doctorNameAndId(doctor) },
      { title: "Gets a place", value: placed, draw: (odds) => percent(placed(odds)), isNumber: true },
      { title: "Chances, best choice first", value: describe },
    ],
    { items, search: { label: "Find by name, ID or address", textOf: ({ doctor }) => market.searchTextOf(doctor) } },
  );
}

/**
 * @param {Shown} shown
 * @param {NonNullable<Api.Simulation["odds"]>} odds
 */
function drawHospitals({ market }, { hospitals: items = [] }) {
  /** @param {typeof items[0]} odds */
  const chances = ({ priorities = [] }) =>
    priorities.map(({ priority, chance }) => `${priority || (priorities.length > 1 ? "others" : "anyone")} ${percent(chance)}`).join(", ");
  /** @param {typeof items[0]} odds */
  const cutoffs = ({ cutoffs = [] }) =>
    cutoffs.flatMap(({ category, usual }) => (usual?.text ? [category, usual.text].filter(Boolean).join(": ") : [])).join("; ");
  return makeTable(
    capitalise(market.terms.hospitals),
    [
      { title: capitalise(market.terms.hospital), value: ({ hospital }) => market.hospitalName(hospital) },
      { title: "Placed, on average", value: ({ placed }) => placed, isNumber: true },
      { title: "Chance of those who try", value: chances },
      { title: "The last to get in, usually", value: cutoffs, isOptional: true },
    ],
    { items, search: items.length > 15 ? { label: "Find by name", textOf: ({ hospital }) => market.hospitalName(hospital) } : undefined },
  );
}

/**
 * @param {Shown} shown
 * @param {NonNullable<Api.Simulation["odds"]>} odds
 */
function drawGroups({ market }, { groups = [] }) {
  return makeTable(
    "Groups",
    [
      { title: "Group", value: ({ tag }) => tag || "Everyone" },
      { title: capitalise(market.terms.doctors), value: ({ doctors }) => doctors, isNumber: true },
      { title: "Get a place", value: ({ placed }) => placed?.value, draw: ({ placed }) => percent(placed?.value), isNumber: true },
      {
        title: "First choice",
        value: (group) => group.firstChoice?.value,
        draw: (group) => percent(group.firstChoice?.value),
        isNumber: true,
      },
    ],
    { items: groups },
  );
}

/** @param {Shown} shown a simulation that has ended */
export async function drawOdds(shown) {
  const { id, match, market } = shown;
  const isListed = canBeListed(match);
  /** @type {Api.Simulation[]} */
  const pages = isListed ? await api.pages("simulation", id) : [await api.get(matchPath(id, "simulation"))];
  const { draws = 0, odds = {}, other, warnings = [] } = pages[0];
  const { stableDraws = 0 } = odds;
  const verdict = tonedCard(
    stableDraws === draws ? "good" : "doubt",
    `${formatNumber(stableDraws)} of ${countOf(draws, "draw")} proved stable`,
    make("p", {}, `Each chance is within ${formatNumber(100 / Math.sqrt(draws))} points of what endless draws would give, 19 times in 20.`),
    ...warnings.map((warning) => labelledLine("Warning", warning)),
    other && hint("The report also has the alternative that this was compared with."),
  );
  /** @type {import("./downloads.js").Download[]} */
  const downloads = [
    ["Report", "One page with charts. It opens with no network.", () => saveExport(id, "html", "odds.html")],
    ["CSV", "Every chance above 0.", () => saveExport(id, "csv", "odds.csv")],
  ];
  const doctors = pages.flatMap((page) => page.doctors ?? []);
  /** @type {import("../tabs.js").Tab[]} */
  const tabs = [
    [
      capitalise(market.terms.doctors),
      () => (isListed ? drawDoctors(shown, doctors) : hint("There are too many to list. The CSV has them all.")),
    ],
    [capitalise(market.terms.hospitals), () => drawHospitals(shown, odds)],
    ["Download", () => listDownloads(downloads)],
  ];
  return [verdict, card("On average", drawGroups(shown, odds)), drawTabs(tabs, 0)];
}
