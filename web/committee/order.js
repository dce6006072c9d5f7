// @ts-check
// The screen on which a committee puts its applicants in order.
import { actionButton, card, confirmFirst, errorLine, radios, wholeNumberIn } from "../shared/controls.js";
import { field, hint, make } from "../shared/dom.js";
import { Ordering } from "../shared/ordering.js";
import { choiceIn } from "./answers.js";

/**
 * @typedef {object} Task
 * @property {Api.Applicants} about
 * @property {import("./saved.js").Saved} saved
 * @property {import("./people.js").People} people
 * @property {boolean} canTick
 * @property {(order: import("./answers.js").Order, isForServer: boolean) => Promise<void>} start
 */

/**
 * Says where an order cannot have its way, because of what the committee has already answered.
 * @param {Task} task
 * @param {string[]} ids
 */
function describeEarlier({ about, people }, ids) {
  const last = choiceIn(about.lastAnswered);
  if (!last || about.lastAnswered?.answer?.byOrder) return [];
  const keptAnyway = [...last.chosen].filter((id) => !ids.includes(id));
  const refusedAnyway = ids.filter((id) => last.offered.has(id) && !last.chosen.has(id));
  return [
    keptAnyway.length > 0 && `You have already kept these, so they may still get a place: ${people.list(keptAnyway)}.`,
    refusedAnyway.length > 0 && `You have already turned these down, which stands: ${people.list(refusedAnyway)}.`,
    keptAnyway.length + refusedAnyway.length > 0 && "To change that, go back and take your answer back first.",
  ].flatMap((line) => line || []);
}

/**
 * Says who will see an order.
 * @param {Task} task
 * @param {boolean} isForServer
 */
function describePrivacy({ about, canTick }, isForServer) {
  if (isForServer) return ["The server keeps your whole order, and the organiser can read it."];
  if (canTick) return ["Keep this page open until the match is over."];
  const differing = about.lastAnswered ? ["Some are answered already. If this order or these seats differ, the match will stop."] : [];
  return ["This match asks you to compare people, so its answers will show much of your order.", ...differing];
}

/** @param {Task} task */
export function drawOrder(task) {
  const { about, saved, people } = task;
  const itemOf = (/** @type {string} */ id) => ({ key: id, name: people.fullNameOf(id) });
  const chosenIds = () => ordering.chosen.map(({ key }) => key);
  const first = saved.work.ids.length > 0 ? saved.work.ids : (about.order?.ranking ?? []);
  /** @type {Ordering} */
  const ordering = new Ordering({
    items: people.ids.map(itemOf),
    chosen: first.filter((id) => people.ids.includes(id)).map(itemOf),
    plural: people.plural,
    onChange: () => saved.update({ ids: chosenIds() }),
  });
  const value = `${saved.work.seats || about.order?.seats || about.seats || ""}`;
  const seats = make("input", { type: "number", min: "1", max: `${about.seats ?? ""}`, step: "1", value });

  let isForServer = Boolean(about.order);
  const where = radios(
    "where",
    "Where is your order kept?",
    [
      ["browser", "In this browser", "The server gets only your answer to each question. This page must stay open."],
      ["server", "On the server", "You can close this page. The organiser can read your whole order, and whom you left out."],
    ],
    isForServer ? "server" : "browser",
    (place) => (isForServer = place === "server"),
  );

  async function confirmAndStart() {
    const count = wholeNumberIn(seats, "The seats");
    if (count === undefined) throw new Error("Say how many seats you have.");
    const ids = chosenIds();
    const listed = new Set(ids);
    const lines = [
      `Each time, you keep the best of those on offer, up to ${people.count(count)}.`,
      `Left out of your order: ${people.list(people.ids.filter((id) => !listed.has(id)))}.`,
      ...describeEarlier(task, ids),
      ...describePrivacy(task, isForServer),
    ];
    const title = isForServer ? "Let the server answer for you?" : "Let this page answer for you?";
    if (await confirmFirst(title, lines, "Start")) await task.start({ ids, seats: count }, isForServer);
  }

  const errors = errorLine();
  return card(
    `Put your ${people.plural} in order`,
    hint("Add those whom you would take, best first. Every question is then answered for you."),
    field("Seats", seats, about.seats === undefined ? undefined : `You have ${about.seats}, and may fill fewer.`),
    make("h3", {}, "Your order"),
    ordering.element,
    make("h3", {}, "Left out"),
    ordering.others,
    where,
    errors,
    make("div", { className: "send" }, actionButton("Answer for us", errors, confirmAndStart, "primary")),
  );
}
