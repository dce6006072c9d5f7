// @ts-check
// The organiser's console: it shows the screen that the address names.
import { hasStatus } from "../shared/api.js";
import { messageOf, tonedCard } from "../shared/controls.js";
import { byId, fill, make } from "../shared/dom.js";
import { showMatch } from "./match.js";
import { showMatches } from "./matches.js";
import { Screen } from "./screen.js";
import { showSeason } from "./season/season.js";
import { showSeasons } from "./season/seasons.js";
import { isOperator } from "./session.js";
import { showSetup } from "./setup/setup.js";
import { showCaller, showSignIn, signOut } from "./sign-in.js";

/** @type {Screen | undefined} */
let current;

/**
 * @param {Screen} screen
 * @param {string} address what follows the "#"
 */
async function open(screen, address) {
  const [path, query] = address.split("?");
  const parameters = new URLSearchParams(query);
  const [, section, id] = path.split("/");
  if (!isOperator() && section && section !== "matches")
    screen.show("This key only reads results", "", make("a", { href: "#/" }, "See the matches"));
  else if (section === "new" || section === "new-season") await showSetup(screen, parameters, section === "new-season");
  else if (section === "seasons") await (id ? showSeason(screen, decodeURIComponent(id)) : showSeasons(screen));
  else if (section === "matches" && id) await showMatch(screen, decodeURIComponent(id), parameters);
  else await showMatches(screen);
}

async function route() {
  const screen = new Screen(current === undefined, route);
  current?.leave();
  current = screen;
  fill(byId("main"), [make("progress", { ariaLabel: "Loading" })]);
  try {
    await showCaller();
    await open(screen, location.hash.slice(1));
  } catch (error) {
    if (hasStatus(error, 401)) {
      await showSignIn(screen, route);
      return;
    }
    const again = make("button", { onclick: route }, "Try again");
    screen.show("Something went wrong", "", tonedCard("bad", "This page cannot be shown", make("p", {}, messageOf(error)), again));
  }
}

byId("forget-key").onclick = async () => {
  await signOut();
  route();
};
addEventListener("hashchange", route);
// A file that is dropped beside its place would take the console's.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
route();
