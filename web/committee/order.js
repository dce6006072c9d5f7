// @ts-check
// The screen on which a committee puts its applicants in order.
import { actionButton, card, confirmFirst, errorLine, keepingFocus, row, wholeNumberIn } from "../shared/controls.js";
import { field, fill, hint, make } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { countOf } from "../shared/text.js";

/**
 * @typedef {object} Ordering
 * @property {import("./saved.js").Saved} saved
 * @property {import("./people.js").People} people
 * @property {string[]} cautions what to read before the page starts to answer
 * @property {() => void} start
 */

/** @param {Ordering} ordering */
export function drawOrder({ saved, people, cautions, start }) {
  const numberOf = new Map(people.ids.map((id, number) => [id, number]));
  const ordered = make("ol", { className: "plain" });
  const told = make("p", { className: "unseen", role: "status" });
  const leftOut = () => {
    const listed = new Set(saved.order.ids);
    return people.ids.filter((id) => !listed.has(id));
  };
  const others = make("div");
  const search = people.searchAmong(people.ids.length);
  const otherList = new List({ items: leftOut(), search, step: 300, draw: drawOther, container: others });

  function draw() {
    fill(ordered, saved.order.ids.length > 0 ? saved.order.ids.map(drawOrdered) : [make("li", { className: "hint" }, "Nobody yet.")]);
    otherList.setItems(leftOut());
  }

  /**
   * Moves an applicant to a place in the order, or out of it.
   * @param {string} id
   * @param {number} [place]
   */
  function move(id, place) {
    const ids = saved.order.ids.filter((other) => other !== id);
    if (place !== undefined) ids.splice(Math.max(0, place), 0, id);
    saved.update({ ids });
    keepingFocus(draw);
    told.textContent = `${people.nameOf(id)} is ${ids.includes(id) ? `number ${ids.indexOf(id) + 1}` : "left out"}.`;
  }

  /**
   * @param {string} id
   * @param {number} place
   */
  function drawOrdered(id, place) {
    const name = people.fullNameOf(id);
    const buttons = row(
      make("button", { id: `up-${numberOf.get(id)}`, ariaLabel: `Move ${name} up`, onclick: () => move(id, place - 1) }, "↑"),
      make("button", { id: `down-${numberOf.get(id)}`, ariaLabel: `Move ${name} down`, onclick: () => move(id, place + 1) }, "↓"),
      make("button", { id: `toggle-${numberOf.get(id)}`, ariaLabel: `Leave ${name} out`, onclick: () => move(id) }, "✕"),
    );
    return make("li", { className: "person" }, make("span", { className: "place" }, `${place + 1}`), people.draw(id), buttons);
  }

  /** @param {string} id */
  function drawOther(id) {
    const add = make("button", { id: `toggle-${numberOf.get(id)}`, ariaLabel: `Add ${people.fullNameOf(id)}` }, "Add");
    const item = make("div", { className: "person" }, people.draw(id), add);
    add.onclick = () => {
      const neighbour = (item.nextElementSibling ?? item.previousElementSibling)?.querySelector("button");
      neighbour?.focus();
      move(id, saved.order.ids.length);
    };
    return item;
  }

  const seats = make("input", { type: "number", min: "1", step: "1", value: saved.order.seats ? `${saved.order.seats}` : "" });
  async function confirmAndStart() {
    const count = wholeNumberIn(seats, "The seats");
    if (count === undefined) throw new Error("Say how many seats you have.");
    const lines = [
      `It keeps the best ${countOf(count, "applicant")} on offer each time. Its answers cannot be changed.`,
      `You never take: ${people.list(leftOut())}.`,
      ...cautions,
    ];
    if (!(await confirmFirst("Let this page answer for you?", lines, "Start"))) return;
    saved.update({ seats: count, isAnswering: true });
    start();
  }

  draw();
  const errors = errorLine();
  return card(
    "Put your applicants in order",
    hint("Add those whom you would take, best first. The page then answers for you while it is open. The order stays in this browser."),
    field("Seats", seats),
    make("h3", {}, "Your order"),
    ordered,
    make("h3", {}, "Left out, and never taken"),
    otherList.element,
    told,
    errors,
    make("div", { className: "send" }, actionButton("Answer for us", errors, confirmAndStart, "primary")),
  );
}
