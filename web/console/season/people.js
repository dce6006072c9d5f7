// @ts-check
// Who has answered what, and what an organiser can do for one participant.
import {
  actionButton,
  ask,
  bullets,
  errorLine,
  formatTime,
  labelledLine,
  messageOf,
  option,
  row,
  select,
  smallButton,
} from "../../shared/controls.js";
import { field, fill, hint, make, showDialog } from "../../shared/dom.js";
import { Ordering } from "../../shared/ordering.js";
import { makeTable } from "../../shared/table.js";
import { countOf } from "../../shared/text.js";
import { eachPlace } from "../market.js";
import { base64Of } from "../setup/reading.js";
import { changeButtons } from "./changes.js";
import { hospitalItems, idOf, nameOf, replies, replyName, timeIn, timeInput } from "./fields.js";

/** @typedef {import("./fields.js").Loaded} Loaded */

/** @type {Record<string, string>} */
const sources = { SOURCE_ORGANISER: " (entered for them)", SOURCE_ROSTER: " (from the roster)", SOURCE_SILENCE: " (by silence)" };

/** @param {Api.Participant} participant */
function describeRanking({ ranking, ranks }) {
  if (!ranking) return ranks ? "None yet" : "";
  return countOf(ranking.ranking?.length || ranking.familyRanking?.length || 0, "choice") + (sources[ranking.source ?? ""] ?? "");
}

/** @param {Api.Participant} participant */
function describeMail({ mail }) {
  if (!mail) return "";
  return mail.sent ? "Sent" : `${mail.failed ? "Failed" : "Waiting"}${mail.error ? `: ${mail.error}` : ""}`;
}

/** @param {Loaded} loaded */
export function drawPeople(loaded) {
  const { participants, published, season } = loaded;
  /** @param {Api.Participant} participant */
  const placeOf = ({ assignment }) => {
    if (!assignment) return undefined;
    const names = eachPlace(assignment).map(({ hospital = "" }) => loaded.hospitalName(hospital));
    return assignment.withdrawn ? "Left" : names.join(", ") || "None";
  };
  /** @param {Api.Participant} p */
  const replyOf = (p) => (published && p.pending ? "None yet" : replyName(p.reply?.reply) + (sources[p.reply?.source ?? ""] ?? ""));
  /** @param {Api.Participant} p */
  const drawName = (p) =>
    p.erased ? `${idOf(p)} (erased)` : make("button", { className: "link", onclick: () => showPerson(loaded, p) }, nameOf(p));

  const table = make("div");
  /** @param {boolean} onlyPending */
  const draw = (onlyPending) => {
    const items = participants.filter((p) => (onlyPending ? p.pending : p.doctor !== undefined || p.ranks || published));
    const search = { label: "Find someone", textOf: (/** @type {Api.Participant} */ p) => `${idOf(p)} ${p.name} ${p.address}` };
    /** @type {import("../../shared/table.js").Column<Api.Participant>[]} */
    const columns = [
      { title: "Name", value: nameOf, draw: drawName },
      { title: "Ranking", value: describeRanking },
      { title: "Place", value: placeOf, isOptional: true },
      { title: "Reply", value: replyOf, isOptional: true },
      { title: "Mail", value: describeMail, isOptional: true },
    ];
    fill(table, [makeTable("People", columns, { items, search: items.length > 10 ? search : undefined, ifEmpty: "Nobody." })]);
  };
  draw(false);

  const filter = option(
    { type: "checkbox", onchange: (event) => draw(/** @type {HTMLInputElement} */ (event.target).checked) },
    "Only those who owe an answer",
  );
  /** @type {import("./changes.js").Take} */
  const changeRoster = async ({ text, changes }) => {
    await loaded.post("roster", { changes });
    await loaded.refresh(text);
  };
  const isUndrawn = !season.rounds?.length;
  return make(
    "div",
    { className: "list" },
    filter,
    table,
    isUndrawn && changeButtons(loaded, changeRoster),
    isUndrawn && drawImport(loaded),
  );
}

/** @param {Loaded} loaded */
function drawImport(loaded) {
  const errors = errorLine();
  const input = make("input", { type: "file", hidden: true });
  input.onchange = async () => {
    const files = await Promise.all([...(input.files ?? [])].map(async (file) => ({ name: file.name, content: await base64Of(file) })));
    input.value = "";
    errors.textContent = "";
    try {
      /** @type {Api.Entered} */
      const { entries = [], notes = [], warnings = [] } = await loaded.post("answers", { files, dryRun: true });
      const names = new Map(loaded.participants.map((p) => [p.doctor, nameOf(p)]));
      const sample = entries
        .slice(0, 5)
        .map(({ doctor, ranking = [] }) => `${names.get(doctor)}: ${ranking.map(loaded.hospitalName).join(", ")}`);
      const content = [
        make("p", {}, "The first of them read so:"),
        bullets(sample),
        ...warnings.map((text) => labelledLine("Warning", text)),
        ...notes.map((note) => hint(note)),
      ];
      ask(`Store ${countOf(entries.length, "ranking")}?`, content, "Store them", async () => {
        await loaded.post("answers", { files });
        await loaded.refresh(`${countOf(entries.length, "ranking is", "rankings are")} stored.`);
      });
    } catch (error) {
      errors.textContent = messageOf(error);
    }
  };
  const choose = smallButton("Import rankings from a table", () => input.click());
  return make("div", {}, choose, input, errors);
}

/**
 * @param {Loaded} loaded
 * @param {Api.Participant} person
 */
function showPerson(loaded, person) {
  const { doctor, hospital, ranking, extendedTime } = person;
  const errors = errorLine();
  const link = make("div", { className: "list", role: "status" });
  /** @param {boolean} revoke */
  const getLink = async (revoke) => {
    /** @type {Api.Links} */
    const { links = [] } = await loaded.post("links", { doctors: doctor && [doctor], hospitals: hospital && [hospital], revoke });
    const href = new URL(`me#token=${links[0].token}`, location.href).href;
    const open = make("a", { className: "button primary", href, target: "_blank", rel: "noopener" }, "Open their page");
    fill(link, [field("Their link", make("input", { type: "text", readOnly: true, value: href })), open]);
  };
  /**
   * @param {string} label
   * @param {(loaded: Loaded, person: Api.Participant) => Promise<void> | void} open
   */
  const action = (label, open) =>
    actionButton(label, errors, async () => {
      dialog.close();
      await open(loaded, person);
    });

  const mayRank = person.ranks && !loaded.season.rounds?.length && !person.family?.length;
  const dialog = showDialog(nameOf(person), [
    hint([idOf(person), person.address, extendedTime && `has until ${formatTime(extendedTime)}`].filter(Boolean).join(" · ")),
    doctor !== undefined && ranking?.ranking?.length
      ? make("p", {}, `Ranked: ${ranking.ranking.map(loaded.hospitalName).join(", ")}.`)
      : undefined,
    row(
      actionButton("Get a link", errors, () => getLink(false)),
      actionButton("Replace all their links", errors, () => getLink(true)),
    ),
    link,
    row(
      mayRank && action("Enter their ranking", askForRanking),
      person.assignment && action("Enter their reply", askForReply),
      doctor !== undefined && action("Give them longer", askForExtension),
      doctor !== undefined && action("Erase them", erase),
    ),
    errors,
  ]);
}

/**
 * @param {Loaded} loaded
 * @param {Api.Participant} person
 * @param {Api.Entry} entry
 */
async function enter(loaded, { doctor, hospital }, entry) {
  /** @type {Api.Entered} */
  const { entries = [] } = await loaded.post("answers", { entries: [{ ...entry, doctor, hospital }] });
  await loaded.refresh(`Stored, with the receipt ${entries[0].receipt}.`);
}

/**
 * @param {Loaded} loaded
 * @param {Api.Participant} person
 */
function askForRanking(loaded, person) {
  const { participants, terms } = loaded;
  const applies = (/** @type {Api.Participant} */ { doctor, ranking = {} }) =>
    doctor !== undefined &&
    [ranking.ranking ?? [], ...(ranking.familyRanking ?? []).map((choice) => choice.hospitals ?? [])].flat().includes(idOf(person));
  const items = person.hospital ? participants.filter(applies).map((p) => ({ key: idOf(p), name: nameOf(p) })) : hospitalItems(loaded);
  const ordering = new Ordering({ items, chosen: [], plural: person.hospital ? terms.doctors : terms.hospitals });
  const content = [
    hint("This replaces any ranking that they have. The record will say that you entered it."),
    ordering.element,
    ordering.others,
  ];
  ask(`The ranking of ${nameOf(person)}`, content, "Store the ranking", () =>
    enter(loaded, person, { ranking: ordering.chosen.map(({ key }) => key) }),
  );
}

/**
 * @param {Loaded} loaded
 * @param {Api.Participant} person
 */
function askForReply(loaded, person) {
  /** @type {Api.Reply} */
  let reply = "REPLY_ACCEPT_AND_WAIT";
  const content = [
    field(
      "Their reply",
      select(replies, reply, (chosen) => (reply = chosen)),
      "The record will say that you entered it.",
    ),
  ];
  ask(`The reply of ${nameOf(person)}`, content, "Store the reply", () => enter(loaded, person, { reply }));
}

/**
 * @param {Loaded} loaded
 * @param {Api.Participant} person
 */
function askForExtension(loaded, person) {
  const until = timeInput(person.extendedTime);
  ask(`Longer for ${nameOf(person)}`, [field(`They may ${loaded.published ? "reply" : "rank"} until`, until)], "Extend", async () => {
    await loaded.post("extend", { doctor: person.doctor, time: timeIn(until) });
    await loaded.refresh(`${nameOf(person)} has longer.`);
  });
}

/**
 * @param {Loaded} loaded
 * @param {Api.Participant} person
 */
function erase(loaded, person) {
  const lines = [
    "Their name, address, links and mail go from the season and all its rounds, for good.",
    "They keep any place, so withdraw them too if they have left.",
  ];
  ask(
    `Erase ${nameOf(person)}?`,
    lines.map((line) => make("p", {}, line)),
    "Erase for good",
    async () => {
      await loaded.post("erase", { doctor: person.doctor });
      await loaded.refresh(`${idOf(person)} is erased.`);
    },
  );
}
