// @ts-check
// The links that an organiser hands to the committees of private hospitals.
import { matchPath } from "../shared/api.js";
import { linkFor } from "../committee/link.js";
import { actionButton, badge, card, confirmFirst, errorLine, keepingFocus, labelledLine, row } from "../shared/controls.js";
import { fill, hint, make } from "../shared/dom.js";
import { api, keepToken, tokenOf } from "./session.js";

export class Committees {
  #match;
  #market;
  /** @type {Map<string, HTMLElement>} Where each one's state is shown, by its id. */
  #states = new Map();

  /**
   * @param {string} match
   * @param {import("./market.js").Market} market
   */
  constructor(match, market) {
    this.#match = match;
    this.#market = market;
    for (const { id = "", oracle, withdrawn } of market.content.hospitals ?? []) {
      if (oracle?.callback && !withdrawn) this.#states.set(id, make("span"));
    }
    this.exist = this.#states.size > 0;
  }

  draw() {
    if (!this.exist) return undefined;
    const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
    return card(
      "Committees",
      hint("Send each committee its own link, privately. Whoever has it can answer for them, and see who applied there."),
      !api.token && labelledLine("Warning", "This server has no API keys, so anyone who can open a link can open this console too."),
      isLocal &&
        hint("These links name this computer, so they open only here. For others, open the console at the server’s public address."),
      ...[...this.#states].map(([id, state], number) => this.#drawOne(id, state, number)),
    );
  }

  /** @param {string[]} waitingFor */
  update(waitingFor) {
    const awaited = new Set(waitingFor);
    for (const [id, state] of this.#states) {
      fill(state, [awaited.has(id) ? badge("Has a question to answer", "doubt") : badge("Nothing to answer now")]);
    }
  }

  /**
   * @param {string} id
   * @param {HTMLElement} state
   * @param {number} number
   */
  #drawOne(id, state, number) {
    const name = this.#market.hospitalName(id);
    const errors = errorLine();
    const told = make("p", { className: "hint", role: "status" });
    const controls = row();
    const replace = async () => {
      if (!(await confirmFirst(`Make a new link for ${name}?`, ["The old one stops working. Their answers are kept."], "Make a new link")))
        return;
      /** @type {{token: string}} */
      const { token } = await api.post(matchPath(this.#match, "tokens"), { hospital: id });
      keepToken(this.#match, id, token);
      told.textContent = "";
      keepingFocus(draw);
    };
    const draw = () => {
      const token = tokenOf(this.#match, id);
      const newLink = Object.assign(actionButton("New link", errors, replace), {
        id: `new-link-${number}`,
        ariaLabel: `New link for ${name}`,
      });
      const kept = token ? drawLink(linkFor(this.#match, id, token), name, told) : [hint("A link is shown only in the tab that made it.")];
      fill(controls, [...kept, newLink]);
    };
    draw();
    return make("div", { className: "host" }, row(make("h3", {}, name), state), controls, told, errors);
  }
}

/**
 * @param {string} link
 * @param {string} name
 * @param {HTMLElement} told
 */
function drawLink(link, name, told) {
  const input = make("input", { type: "text", readOnly: true, value: link, ariaLabel: `Link for ${name}`, onfocus: () => input.select() });
  const onclick = async () => {
    try {
      await navigator.clipboard.writeText(link);
      told.textContent = "Copied.";
    } catch {
      // A page that is not on HTTPS has no clipboard.
      input.focus();
      told.textContent = "The link is selected. Copy it as you would any text.";
    }
  };
  return [input, make("button", { className: "primary", ariaLabel: `Copy link for ${name}`, onclick }, "Copy link")];
}
