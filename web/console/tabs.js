// @ts-check
import { make } from "../shared/dom.js";

/** @typedef {[title: string, draw: () => HTMLElement]} Tab */

/**
 * Shows one of some panels at a time. Each is drawn when it is first shown. The arrow keys move between them.
 * @param {Tab[]} tabs
 * @param {number} first
 * @param {(title: string) => void} [onChoice]
 */
export function drawTabs(tabs, first, onChoice) {
  const panels = tabs.map(([title], i) => make("div", { id: `panel-${i}`, role: "tabpanel", ariaLabel: title }));
  const buttons = tabs.map(([title], i) => make("button", { role: "tab", onclick: () => choose(i) }, title));

  /** @param {number} chosen */
  function choose(chosen) {
    for (const [i, button] of buttons.entries()) {
      button.ariaSelected = String(i === chosen);
      button.tabIndex = i === chosen ? 0 : -1;
      button.setAttribute("aria-controls", panels[i].id);
      panels[i].hidden = i !== chosen;
    }
    if (!panels[chosen].hasChildNodes()) panels[chosen].append(tabs[chosen][1]());
    if (panels[chosen].isConnected) onChoice?.(tabs[chosen][0]);
  }

  const list = make("div", { className: "tabs", role: "tablist" }, ...buttons);
  list.onkeydown = (event) => {
    const current = buttons.findIndex((button) => button.tabIndex === 0);
    const next = new Map([
      ["ArrowLeft", current - 1],
      ["ArrowRight", current + 1],
      ["Home", 0],
      ["End", -1],
    ]).get(event.key);
    if (next === undefined) return;
    event.preventDefault();
    const chosen = (next + buttons.length) % buttons.length;
    choose(chosen);
    buttons[chosen].focus();
  };
  choose(first);
  return make("section", { className: "card" }, list, ...panels);
}
