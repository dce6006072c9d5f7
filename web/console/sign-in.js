// @ts-check
// Signing in, by a key or through the organisation's provider, and signing out.
import { card, errorLine } from "../shared/controls.js";
import { byId, field, hint, make } from "../shared/dom.js";
import { api, caller, forgetEverything, isOperator, isPerson, setKey } from "./session.js";
import { forgetDrafts } from "./setup/drafts.js";

/** Says in the bar who has signed in. It throws if nobody has. */
export async function showCaller() {
  const button = byId("forget-key");
  button.hidden = !api.token && !isPerson();
  if (!caller.role) {
    byId("caller").textContent = "";
    Object.assign(caller, await api.get("caller"));
  }
  for (const link of document.querySelectorAll("[data-for-operators]")) link.toggleAttribute("hidden", !isOperator());
  const person = isPerson() ? caller.name?.slice("person:".length).split(" ").at(-1) : "";
  byId("caller").textContent = [person, caller.tenant !== "default" && caller.tenant].filter(Boolean).join(" · ");
  button.textContent = isPerson() ? "Sign out" : "Forget my key";
  button.hidden = !api.token && !isPerson();
}

export async function signOut() {
  if (isPerson()) await fetch("auth/sign-out", { method: "POST", headers: { "Matchd-Session": "1" } });
  forgetEverything();
  await forgetDrafts();
}

/**
 * @param {import("./screen.js").Screen} screen
 * @param {() => void} then
 */
export async function showSignIn(screen, then) {
  const key = make("input", { type: "password", autocomplete: "current-password", required: true });
  const errors = errorLine();
  if (api.token) errors.textContent = "The server does not know that key.";
  const goOn = make("div", {}, make("button", { className: "primary" }, "Go on"));
  const form = make("form", { className: "stack" }, field("API key", key), errors, goOn);
  form.onsubmit = (event) => {
    event.preventDefault();
    setKey(key.value.trim());
    then();
  };
  const aboutKeys = hint("Whoever runs it can give you one. It is kept until you close this tab.");

  /** @type {{provider?: boolean}} */
  const methods = await fetch("auth/methods").then(
    (response) => (response.ok ? response.json() : {}),
    () => ({}),
  );
  if (!methods.provider) {
    screen.show("Sign in", "", card("This server needs a key", aboutKeys, form));
    key.focus();
    return;
  }
  const leave = () => {
    setKey(""); // which would be sent in place of the sign-in
    location.assign("auth/sign-in");
  };
  const byProvider = make("div", {}, make("button", { className: "primary", onclick: leave }, "Sign in with your organisation"));
  screen.show("Sign in", "", card("With your account", byProvider), card("Or with a key", aboutKeys, form));
}
