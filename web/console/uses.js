// @ts-check
// The roles of tables and the uses of columns, in plain words. proto/matchd/v1/layout.proto defines them.
import { capitalise } from "../shared/text.js";

/** @typedef {"doctors" | "hospitals" | "caps" | "categories"} Subject What a table's rows are about. */

/** @type {Partial<Record<Api.Role, Subject>>} */
export const subjects = {
  ROLE_DOCTORS: "doctors",
  ROLE_DOCTOR_DETAILS: "doctors",
  ROLE_HOSPITALS: "hospitals",
  ROLE_HOSPITAL_DETAILS: "hospitals",
  ROLE_CAPS: "caps",
  ROLE_CATEGORIES: "categories",
};

/**
 * @param {Api.Terms} terms
 * @returns {[Api.Role, string][]}
 */
export function roleChoices({ doctors, hospitals }) {
  return [
    ["ROLE_DOCTORS", `${capitalise(doctors)}, who are placed`],
    ["ROLE_HOSPITALS", `${capitalise(hospitals)}, which have seats`],
    ["ROLE_DOCTOR_DETAILS", `More about the ${doctors}`],
    ["ROLE_HOSPITAL_DETAILS", `More about the ${hospitals}`],
    ["ROLE_CAPS", "Shared caps, such as supervisors"],
    ["ROLE_CATEGORIES", `Categories of seats, for all the ${hospitals}`],
    ["ROLE_IGNORED", "Nothing: do not read it"],
  ];
}

/** @type {Subject[]} */
const anything = ["doctors", "hospitals", "caps"];
/** @type {Subject[]} */
const eitherSide = ["doctors", "hospitals"];
/** @type {Subject[]} */
const seats = ["hospitals", "categories"];

/** @type {Record<Api.Use, [text: string, subjects: Subject[]]>} */
export const uses = {
  ignore: ["Not used", [...anything, "categories"]],
  id: ["ID", [...anything, "categories"]],
  name: ["Name", eitherSide],
  otherNames: ["Another name that is used for them", eitherSide],
  address: ["Address", ["doctors"]],
  description: ["Description, for a season", ["hospitals"]],
  choices: ["Choice", anything],
  score: ["Score", ["doctors"]],
  seats: ["Seats", [...seats, "caps"]],
  minimum: ["Fewest to run with", ["hospitals"]],
  minimumScore: ["Worst score accepted", ["hospitals"]],
  private: ["Chooses in private (yes or no)", ["hospitals"]],
  cap: ["Shared cap, such as a supervisor", ["hospitals"]],
  capSeats: ["That cap’s seats", ["hospitals"]],
  members: ["Who is under this cap", ["caps"]],
  tiers: ["Tied choices", anything],
  grid: ["Rank or score for the one in its header", anything],
  pair: ["The one ranked, in a row for each pair", anything],
  pairOrder: ["That pair’s rank or score", anything],
  timestamp: ["Time sent", anything],
  tags: ["Tags", ["doctors"]],
  yesNoTags: ["Tag (yes or no)", ["doctors"]],
  quotas: ["Quota", ["hospitals"]],
  reserves: ["Reserved seats", ["hospitals"]],
  pinned: ["Fixed place", eitherSide],
  pinsFirstChoice: ["First choice is fixed (yes or no)", ["doctors"]],
  secured: ["Guaranteed place", eitherSide],
  veto: ["Ruled out", eitherSide],
  vetoGrid: ["Ruled out (yes or no)", eitherSide],
  eligible: ["Only these are allowed", eitherSide],
  eligibilityGrid: ["Allowed (yes or no)", eitherSide],
  notWith: ["Must be kept apart from", ["doctors"]],
  partner: ["Partner in a couple, or a family’s label", ["doctors"]],
  together: ["Label of those who must be at the same place", ["doctors"]],
  size: ["Size, against a budget", ["doctors"]],
  budget: ["Budget", ["hospitals"]],
  tagsAt: ["Where they have the tag in its header", ["doctors"]],
  tickets: ["Lottery tickets", ["doctors"]],
  priorities: ["Tags that go first, in order", seats],
  grade: ["Grade or school year", eitherSide],
  gradeSeats: ["Seats for the grade in its header", ["hospitals"]],
  category: ["Category, in a row for each", ["hospitals"]],
  percent: ["That category’s share of the seats", seats],
  rounding: ["How that share is rounded", seats],
  needs: ["Tags that the category needs", seats],
  spareTo: ["Who gets its empty seats", seats],
  contracts: ["Terms that the category offers", seats],
  contract: ["That pair’s terms", ["doctors"]],
  salaries: ["Salaries", ["hospitals"]],
  places: ["How many places they take", ["doctors"]],
  slots: ["Slot or group, of which one takes just one", ["hospitals"]],
  times: ["Days and times, which clash if they overlap", ["hospitals"]],
  floor: ["Fewest that must be placed", ["hospitals", "caps"]],
  withdrawn: ["Withdrawn (yes or no)", eitherSide],
};

export const allUses = /** @type {Api.Use[]} */ (Object.keys(uses));

/**
 * Returns the uses that a table's columns can have.
 * @param {Api.Role | undefined} role
 */
export function usesFor(role) {
  const subject = role && subjects[role];
  return allUses.filter((use) => subject && uses[use][1].includes(subject));
}
