// @ts-check
// A hospital's waiting lists.
import { errorLine, messageOf, select } from "../../shared/controls.js";
import { field, fill, hint, make } from "../../shared/dom.js";
import { makeTable } from "../../shared/table.js";
import { capitalise } from "../../shared/text.js";
import { api } from "../session.js";

/** @param {import("./result.js").Result} result */
export function drawWaiting({ id, market, hospitals, assignments }) {
  const { terms } = market;
  const errors = errorLine();
  const lists = make("div");
  const placeOf = new Map(assignments.map(({ doctor, hospital }) => [doctor, market.hospitalName(hospital) || "No place"]));

  /** @param {string} hospital */
  async function show(hospital) {
    errors.textContent = "";
    try {
      const items = (await api.pages("waiting", id, { hospital })).flatMap((page) => page.waiting ?? []);
      const search = { label: "Find someone who waits", textOf: (/** @type {typeof items[0]} */ w) => market.searchTextOf(w.doctor) };
      const isPrivate = market.hospital(hospital).oracle?.callback;
      const table = makeTable(
        "Waiting",
        [
          { title: capitalise(terms.doctor), value: (w) => market.doctorNameAndId(w.doctor) },
          { title: "List", value: (w) => w.list, isOptional: true },
          { title: "Position", value: (w) => w.position, isNumber: true },
          { title: "Has now", value: (w) => placeOf.get(w.doctor), isOptional: true },
        ],
        {
          items,
          search: items.length > 15 ? search : undefined,
          ifEmpty: isPrivate ? "It chooses in private, so it has no list." : "Nobody is on a waiting list here.",
        },
      );
      if (control.value === hospital) fill(lists, [table]);
    } catch (error) {
      errors.textContent = messageOf(error);
    }
  }

  const full = hospitals.find(({ placed = 0, capacity }) => placed > 0 && placed === capacity) ?? hospitals[0];
  const control = select(
    hospitals.map(({ hospital = "" }) => [hospital, market.hospitalName(hospital)]),
    full?.hospital ?? "",
    show,
  );
  if (full) show(control.value);
  const note = hint("Those who would rather be there, in the order in which it would take them. A later round gives them any free seats.");
  return make("div", { className: "list" }, field("Waiting for", control), note, errors, lists);
}
