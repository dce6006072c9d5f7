// @ts-check
// The list of seasons.
import { formatTime, row } from "../../shared/controls.js";
import { make } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { api } from "../session.js";

/** @type {Record<string, string>} */
export const stageNames = {
  STAGE_RANKING: "Open for rankings",
  STAGE_CLOSED: "Closed",
  STAGE_PUBLISHED: "Published",
  STAGE_ENDED: "Ended",
};

/** @param {import("../screen.js").Screen} screen */
export async function showSeasons(screen) {
  const seasons = (await api.pages("seasons")).flatMap((page) => page.seasons ?? []).reverse();
  const links = row(
    make("a", { className: "button primary", href: "#/new-season" }, "New season"),
    make("a", { className: "button", href: "#/new-season?example=season" }, "Try an example"),
  );
  /** @param {Api.Season} season */
  const drawTitle = ({ id = "", title }) => make("a", { href: `#/seasons/${encodeURIComponent(id)}` }, title || id);
  const table = makeTable(
    "Seasons",
    [
      { title: "Season", value: (season) => season.title || season.id, draw: drawTitle },
      { title: "Stage", value: (season) => stageNames[season.stage ?? ""] ?? season.warnings?.[0] },
      { title: "Started", value: (season) => season.createTime, draw: ({ createTime }) => createTime && formatTime(createTime) },
    ],
    { items: seasons },
  );
  const about = "Start from a list of people. They enter their own choices, read their results and reply, each on a page of their own.";
  screen.show("Seasons", about, links, seasons.length > 0 && make("div", { className: "card" }, table));
}
