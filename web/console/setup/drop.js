// @ts-check
import { row } from "../../shared/controls.js";
import { hint, make } from "../../shared/dom.js";

/**
 * Makes a place to drop files, with a button for those who would rather choose them.
 * @param {(files: File[]) => void} onFiles
 * @param {HTMLElement} chosen what shows the files so far
 */
export function drawDrop(onFiles, chosen) {
  const input = make("input", { type: "file", multiple: true, hidden: true });
  input.onchange = () => {
    onFiles([...(input.files ?? [])]);
    input.value = ""; // so that the same file can be chosen again, once it is corrected
  };
  const zone = make(
    "div",
    { className: "drop" },
    row(make("strong", {}, "Drop your tables here, or"), make("button", { id: "choose", onclick: () => input.click() }, "Choose files")),
    hint("CSV files or Excel workbooks: the people with any choices, and the places with their seats."),
    chosen,
    input,
  );
  zone.ondragover = () => zone.classList.add("is-over");
  zone.ondragleave = () => zone.classList.remove("is-over");
  zone.ondrop = (event) => {
    zone.classList.remove("is-over");
    onFiles([...(event.dataTransfer?.files ?? [])]);
  };
  return zone;
}

/** @type {Map<string, {title: string, link: string, files: string[]}>} */
export const examples = new Map([
  ["season", { title: "Spring projects", link: "an example", files: ["season/students.csv", "season/projects.csv"] }],
  ["course", { title: "Spring projects", link: "an example", files: ["students.csv", "projects.csv"] }],
  [
    "committee",
    { title: "Spring projects, with a committee", link: "one with a committee", files: ["students.csv", "projects-with-a-committee.csv"] },
  ],
  [
    "schools",
    {
      title: "School places",
      link: "schools with priorities, reserved seats and twins",
      files: ["schools/pupils.csv", "schools/schools.csv", "schools/categories.csv"],
    },
  ],
  ["electives", { title: "Electives", link: "several courses each", files: ["electives/students.csv", "electives/courses.csv"] }],
]);

/** @param {boolean} isSeason */
export function drawExamples(isSeason) {
  const offered = [...examples].filter(([name]) => (name === "season") === isSeason);
  const links = offered.map(([name, { link }]) => make("a", { href: `#/${isSeason ? "new-season" : "new"}?example=${name}` }, link));
  return hint("None at hand? Try ", ...links.flatMap((link, i) => [link, i < links.length - 1 ? "; or " : "."]));
}

/** @param {string} name */
export async function fetchExample(name) {
  const response = await fetch(`console/organiser/example/${name}`);
  return new File([await response.blob()], name.replace(/.*\//, ""));
}
