// @ts-check
// The organiser's console: it shows the screen that the address names.
import { hasStatus } from "../shared/api.js";
import { card, errorLine, messageOf, tonedCard } from "../shared/controls.js";
import { byId, field, fill, hint, make } from "../shared/dom.js";
import { showMatch } from "./match.js";
import { showMatches } from "./matches.js";
import { Screen } from "./screen.js";
import { api, forgetEverything, setKey } from "./session.js";
import { showSetup } from "./setup.js";

/** @type {Screen | undefined} */
let current;

/** @param {Screen} screen */
function askForKey(screen) {
  const key = make("input", { type: "password", autocomplete: "current-password", required: true });
  const errors = errorLine();
  if (api.token) errors.textContent = "The server does not know that key.";
  const form = make(
    "form",
    { className: "stack" },
    field("API key", key),
    errors,
    make("div", {}, make("button", { className: "primary" }, "Go on")),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    setKey(key.value.trim());
    route();
  };
  screen.show(
    "Sign in",
    "",
    card("This server needs a key", hint("Whoever runs it can give you one. It is kept until you close this tab."), form),
  );
  key.focus();
}

/**
 * @param {Screen} screen
 * @param {string} address what follows the "#"
 */
async function open(screen, address) {
  const [path, query] = address.split("?");
  const parameters = new URLSearchParams(query);
  const [, section, id] = path.split("/");
  if (section === "new") await showSetup(screen, parameters.get("example"));
  else if (section === "matches" && id) await showMatch(screen, decodeURIComponent(id), parameters.get("before"));
  else await showMatches(screen);
}

async function route() {
  const screen = new Screen(current === undefined, route);
  current?.leave();
  current = screen;
  byId("forget-key").hidden = !api.token;
  fill(byId("main"), [make("progress", { ariaLabel: "Loading" })]);
  try {
    await open(screen, location.hash.slice(1));
  } catch (error) {
    if (hasStatus(error, 401)) {
      askForKey(screen);
      return;
    }
    const again = make("button", { onclick: route }, "Try again");
    screen.show("Something went wrong", "", tonedCard("bad", "This page cannot be shown", make("p", {}, messageOf(error)), again));
  }
}

byId("forget-key").onclick = () => {
  forgetEverything();
  route();
};
addEventListener("hashchange", route);
// A file that is dropped beside its place would take the console's.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
route();
