// @ts-check
// What an organiser does for the committees of private hospitals: hands out links, reopens an answer, or goes on without one.
import { linkFor } from "../committee/link.js";
import { matchPath } from "../shared/api.js";
import { actionButton, badge, card, confirmFirst, errorLine, labelledLine, row } from "../shared/controls.js";
import { fill, hint, make } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { askToGoOnWithout, askToReopen, letAnswerAgain } from "./corrections.js";
import { api, isPerson } from "./session.js";
import { hasEnded } from "./state.js";

export class Committees {
  #shown;
  /** @type {Map<string, HTMLElement>} Each one's part of the screen by its id, once that has been drawn. */
  #parts = new Map();
  /** @type {Map<string, () => void>} What shows the state of each of those. */
  #updates = new Map();
  #match;
  #updatedAt = Date.now();

  /** @param {import("./match.js").Shown} shown */
  constructor(shown) {
    this.#shown = shown;
    this.#match = shown.match;
  }

  drawCard() {
    return this.#shown.market.committees.length > 0 && card("Committees", this.draw());
  }

  draw() {
    const { market } = this.#shown;
    const { committees: items } = market;
    const search =
      items.length > 10 ? { label: "Find a committee", textOf: (/** @type {string} */ id) => market.hospitalName(id) } : undefined;
    const draw = (/** @type {string} */ id) => this.#parts.get(id) ?? this.#drawOne(id);
    const list = new List({ items, search, step: 10, draw, container: make("div", { className: "list" }) }).element;
    if (this.#match.state === "STATE_SUCCEEDED") {
      const note = "A result never changes. Reopening makes a new match that keeps every answer that still applies, and has new links.";
      return make("div", { className: "list" }, hint(note), list);
    }
    const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
    return make(
      "div",
      { className: "list" },
      hint("Send each committee its own link, privately. Whoever has it can answer for them, and see who applied there."),
      !api.token &&
        !isPerson() &&
        labelledLine("Warning", "This server has no API keys, so anyone who can open a link can open this console too."),
      isLocal &&
        hint("These links name this computer, so they open only here. For others, open the console at the server’s public address."),
      list,
    );
  }

  /** @param {Api.Match} match as it now stands */
  update(match) {
    const hasChanged = `${match.waitingFor}` !== `${this.#match.waitingFor}`;
    this.#match = match;
    const staleAfter = 10_000; // since a committee may leave an order while it has no question
    if (!hasChanged && Date.now() - this.#updatedAt < staleAfter) return;
    this.#updatedAt = Date.now();
    this.#updates.forEach((update) => update());
  }

  /** @param {string} id */
  #drawOne(id) {
    const shown = this.#shown;
    const name = shown.market.hospitalName(id);
    const errors = errorLine();
    const state = make("span");
    const corrections = row();
    /**
     * @param {string} text
     * @param {() => Promise<void> | void} work
     */
    const button = (text, work, className = "small") =>
      Object.assign(actionButton(text, errors, work, className), { ariaLabel: `${text}: ${name}` });

    const afterwards = () => (hasEnded(this.#match) ? shown.reload() : update());
    const reopen = button("Reopen an answer", () => askToReopen(shown, id, afterwards));
    const goOn = button("Go on without it", () => askToGoOnWithout(shown, id, afterwards));
    const undo = button("Let it answer again", () => letAnswerAgain(shown, id, afterwards));
    fill(corrections, [reopen, goOn, undo]);
    undo.hidden = true;
    goOn.hidden = this.#match.state === "STATE_SUCCEEDED";
    const update = async () => {
      /** @type {Api.Applicants} */
      const { order } = await api.get(matchPath(shown.id, "applicants"), { hospital: id, pageSize: "1" }).catch(() => ({}));
      undo.hidden = !order;
      fill(state, [this.#stateOf(id, order)]);
    };
    update();

    const links = this.#match.state !== "STATE_SUCCEEDED" && drawLinks(shown.id, id, name, button);
    const part = make("div", { className: "host" }, row(make("h3", {}, name), state), links, corrections, errors);
    this.#updates.set(id, update);
    this.#parts.set(id, part);
    return part;
  }

  /**
   * @param {string} id
   * @param {Api.StandingOrder | undefined} order
   */
  #stateOf(id, order) {
    if (order?.closed) return badge("Closed by you", "bad");
    if (order) return order.standIn ? badge("Goes by your order", "doubt") : badge("Has left its order", "good");
    if (this.#match.waitingFor?.includes(id)) return badge("Has a question to answer", "doubt");
    return !hasEnded(this.#match) && badge("Nothing to answer now");
  }
}

/**
 * The server keeps no link that it could show again, so each press makes another. None is kept here either, where it could go stale.
 * @param {string} match
 * @param {string} hospital
 * @param {string} name
 * @param {(text: string, work: () => Promise<void>, className?: string) => HTMLElement} button
 */
function drawLinks(match, hospital, name, button) {
  const told = make("p", { className: "hint", role: "status" });
  const input = make("input", { type: "text", readOnly: true, hidden: true, ariaLabel: `Link for ${name}`, onfocus: () => input.select() });
  const copy = async () => {
    /** @type {{token: string}} */
    const { token } = await api.post(matchPath(match, "links"), { hospital });
    Object.assign(input, { hidden: false, value: linkFor(match, hospital, token) });
    // Another tab may end the links while this one is out of sight.
    document.addEventListener("visibilitychange", () => Object.assign(input, { hidden: true, value: "" }), { once: true });
    try {
      await navigator.clipboard.writeText(input.value);
      told.textContent = "Copied. Any link that you sent before still works.";
    } catch {
      // A page that is not on HTTPS has no clipboard.
      input.focus();
      told.textContent = "The link is selected. Copy it as you would any text.";
    }
  };
  const end = async () => {
    const text = "Do this if a link has leaked. Their answers are kept, and you can then copy a new link.";
    if (!(await confirmFirst(`End every link for ${name}?`, [text], "End the links"))) return;
    await api.post(matchPath(match, "tokens"), { hospital });
    input.hidden = true;
    told.textContent = "Its links no longer work.";
  };
  return make("div", {}, row(button("Copy a link", copy, "primary"), input, button("End its links", end)), told);
}
