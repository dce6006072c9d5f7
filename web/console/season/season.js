// @ts-check
// The screen of one season: what to do next, and its people, demand, mail and settings.
import { seasonPath } from "../../shared/api.js";
import { actionButton, errorLine, labelledLine, row } from "../../shared/controls.js";
import { make } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { capitalise } from "../../shared/text.js";
import { inPlainWords } from "../advice.js";
import { termsOf } from "../market.js";
import { api } from "../session.js";
import { drawTabs } from "../tabs.js";
import { drawMail } from "./mail.js";
import { drawPeople } from "./people.js";
import { stageNames } from "./seasons.js";
import { drawSettings } from "./settings.js";
import { drawNextStep, drawRounds } from "./steps.js";

/** @typedef {import("./fields.js").Loaded} Loaded */

/**
 * @param {string} id
 * @param {Loaded["refresh"]} refresh
 * @returns {Promise<Loaded>}
 */
async function load(id, refresh) {
  /** @type {[Api.Season, Api.Progress, Api.Pages["participants"][]]} */
  const [season, progress, pages] = await Promise.all([
    api.get(seasonPath(id)),
    api.get(seasonPath(id, "progress")),
    api.pages("participants", id),
  ]);
  const names = new Map(progress.demand?.map(({ hospital, name }) => [hospital, name]));
  const { rounds = [] } = season;
  const terms = termsOf(season.terms);
  return {
    id,
    season,
    progress,
    participants: pages.flatMap((page) => page.participants ?? []),
    terms,
    draft: rounds.find((round) => !round.publishTime),
    published: rounds.filter((round) => round.publishTime).pop(),
    hospitalName: (hospital) => names.get(hospital) || hospital,
    post: (part, body) => api.post(seasonPath(id, part), body).catch((error) => Promise.reject(inPlainWords(error, terms))),
    refresh,
  };
}

/** @param {Loaded} loaded */
function drawDemand({ progress, terms, hospitalName }) {
  const items = progress.demand ?? [];
  const search = { label: `Find one of the ${terms.hospitals}`, textOf: (/** @type {typeof items[0]} */ d) => `${d.name} ${d.hospital}` };
  return makeTable(
    "Demand",
    [
      { title: capitalise(terms.hospital), value: ({ hospital = "" }) => hospitalName(hospital) },
      { title: "Seats", value: (demand) => demand.seats, isNumber: true },
      { title: "First choices", value: (demand) => demand.firstChoices, isNumber: true },
      { title: "Applicants", value: (demand) => demand.applicants, isNumber: true },
    ],
    { items, search: items.length > 10 ? search : undefined },
  );
}

/**
 * @param {import("../screen.js").Screen} screen
 * @param {string} id
 */
export async function showSeason(screen, id) {
  /** @param {string} [news] */
  async function refresh(news) {
    const shownTab = [...document.querySelectorAll("[role=tab]")].findIndex((tab) => tab.ariaSelected === "true");
    const loaded = await load(id, refresh);
    const { season } = loaded;
    const next = await drawNextStep(loaded, screen);
    const errors = errorLine();
    /** @type {import("../tabs.js").Tab[]} */
    const tabs = [
      ["People", () => drawPeople(loaded)],
      ["Demand", () => drawDemand(loaded)],
      ["Mail", () => drawMail(loaded)],
      ["Rounds", () => drawRounds(loaded)],
      ["Settings", () => drawSettings(loaded)],
    ];
    const status = make("p", { role: "status" });
    screen.show(
      season.title || id,
      `${stageNames[season.stage ?? ""]}. The season’s id is ${id}.`,
      row(
        actionButton("Look again", errors, () => refresh(), "small"),
        status,
        errors,
      ),
      ...(season.warnings ?? []).map((warning) => labelledLine("Warning", warning)),
      next,
      drawTabs(tabs, Math.max(0, shownTab)),
    );
    status.textContent = news ?? "";
  }
  await refresh();
}
