// No sequence of corrections may lead, unseen, to a market that the organiser did not mean.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, checkScreen, heading, open } from "./browser.js";
import { choose, control, correct, drop, findings, readable, run, showMoreSettings, start, type } from "./organiser.js";
import { Server } from "./server.js";

const students = "Student,Score,Choice 1,Choice 2\nana,1,kelp,moss\nbao,2,kelp,moss\n";
const projects = "Project,Seats\nkelp,1\nmoss,1\n";
const rooms = "Room,Capacity\nnorth,30\nsouth,20\n";
const notRead = "Nothing: do not read it";

const role = (page, table) => control(page, table, "This table lists");

test("corrections outlast the adding and removing of other files", async (t) => {
  const { page, places } = await start(t, { "students.csv": students, "projects.csv": projects });
  await choose(page, page.getByLabel("Its scores"), "Lower is better");
  await drop(page, { "rooms.csv": rooms });
  await correct(page, () => button(page, "Remove rooms.csv").click());
  assert.deepEqual(await places(), { ana: "kelp", bao: "moss" });
});

test("undoing goes back to the guess", async (t) => {
  const { page, places } = await start(t, { "students.csv": students, "projects.csv": projects });
  await choose(page, page.getByLabel("Its scores"), "Lower is better");
  await correct(page, () => button(page, "Undo my corrections").click());
  assert.deepEqual(await places(), { ana: "moss", bao: "kelp" });
});

test("which way numbers run is chosen for one table, and nobody's being acceptable must be confirmed", async (t) => {
  const { page } = await start(t, {
    "students.csv": "student,kelp,moss\nana,1,2\nbao,2,1\ncy,1,2\n",
    "supervisors.csv": ",kelp,moss\nana,,\nbao,,\ncy,,\n",
    "seats.csv": projects,
  });
  await choose(page, control(page, "students.csv", "Its numbers"), "Lower is better");
  assert.equal(await control(page, "supervisors.csv", "Its numbers").inputValue(), "");
  await choose(page, control(page, "supervisors.csv", "Its numbers"), "Higher is better");
  await heading(page, "The tables may be misread").waitFor();
  assert.match(await findings(page), /nobody could be placed\./);
  await checkScreen(page, "doubts");
  await button(page, "Run the match").click();
  await page.getByText("Correct or confirm that").waitFor();
  await page.getByLabel("I have checked").check();
  await run(page);
});

test("a correction elsewhere does not settle a problem of the guess", async (t) => {
  const { page } = await start(t, {
    "students.csv": "Student,Choice 1,Comments\nana,kelp,hello\nbao,,\ncy,,\n",
    "projects.csv": projects,
  });
  await heading(page, "The tables may be misread").waitFor();
  await choose(page, page.getByLabel("Use of Comments"), "Name");
  assert.match(await findings(page), /may be misread.*2 of its 3 students rank nothing\./);
});

test("another column of scores must be given its own direction", async (t) => {
  const { page } = await start(t, {
    "students.csv": "Student,Score,Desk,Choice 1\nana,71,north,kelp\nbao,62,south,kelp\n",
    "projects.csv": projects,
  });
  await choose(page, page.getByLabel("Use of Score"), "Not used");
  await choose(page, page.getByLabel("Use of Desk"), "Score");
  assert.match(await findings(page), /Choose which numbers are the better/);
  await choose(page, page.getByLabel("Its scores"), "Lower is better");
  await showMoreSettings(page, "students.csv");
  await type(page, page.getByLabel("Words that stand for ranks"), "south; north");
  await readable(page);
});

test("a column that was blank is not passed over once it is filled in", async (t) => {
  const withNotes = (cell) => `Student,Score,Choice 1,Choice 2,Agreed\nana,1,kelp,moss,${cell}\nbao,2,kelp,moss,\n`;
  const { page } = await start(t, { "students.csv": withNotes(""), "projects.csv": projects });
  await choose(page, page.getByLabel("Its scores"), "Lower is better");
  await drop(page, { "students.csv": withNotes("moss") });
  assert.match(await findings(page), /"Agreed" has no use yet/);
});

test("passing over a table spares a column of the same name", async (t) => {
  const { page, places } = await start(t, { "students.csv": students, "projects.csv": projects, Score: rooms });
  await choose(page, role(page, "Score"), notRead);
  assert.equal(await page.getByLabel("Use of Score").inputValue(), "score");
  assert.deepEqual(await places(), { ana: "moss", bao: "kelp" });
});

test("a second table of one side joins the first", async (t) => {
  const second = "Student,Score,Choice 1,Choice 2\ncy,3,kelp,moss\n";
  const { page, places } = await start(t, { "students.csv": students, "projects.csv": projects });
  await drop(page, { "late.csv": second });
  await choose(page, role(page, "late.csv"), "Students, who are placed");
  assert.deepEqual(await places(), { ana: null, bao: "moss", cy: "kelp" });
});

test("the two sides can be swapped, and swapped back", async (t) => {
  const { page, places } = await start(t, {
    "a.csv": "Who,Choice 1,Choice 2\nana,kim,lou\nbao,lou,kim\n",
    "b.csv": "Who,Choice 1,Choice 2\nkim,bao,ana\nlou,ana,bao\n",
  });
  for (const table of ["a.csv", "b.csv", "a.csv", "b.csv"]) await correct(page, () => role(page, table).selectOption("ROLE_DOCTORS"));
  await type(page, page.getByLabel("Seats, where no table gives any"), "1");
  assert.deepEqual(await places(), { kim: "bao", lou: "ana" });
});

test("choices can be put in another order, and seats given for all after a correction", async (t) => {
  const { page, places } = await start(t, { "students.csv": students, "projects.csv": projects });
  await choose(page, page.getByLabel("Use of Choice 2"), "Choice 1");
  await choose(page, page.getByLabel("Use of Seats"), "Not used");
  await type(page, page.getByLabel("Seats, where no table gives any"), "2");
  assert.deepEqual(await places(), { ana: "moss", bao: "moss" });
});

test("a correction waits for the reading before it", async (t) => {
  const { page, places } = await start(t, { "students.csv": students, "projects.csv": projects, "rooms.csv": rooms });
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(/v1\/import/, (route) => released.then(() => route.continue()));
  await role(page, "rooms.csv").selectOption({ label: notRead });
  await page.getByLabel("Its scores").selectOption({ label: "Lower is better" });
  await correct(page, release);
  assert.deepEqual(await places(), { ana: "kelp", bao: "moss" });
});

test("a file that can no longer be read is not shown as readable", async (t) => {
  const { page } = await start(t, { "students.csv": students, "projects.csv": projects });
  await choose(page, page.getByLabel("Its scores"), "Lower is better");
  await drop(page, { "students.csv": "PK\x03\x04 broken" });
  assert.match(await findings(page), /to put right.*students\.csv/);
});

test("advice names the console's controls, and leaves the user's text alone", async (t) => {
  const header = "Then. See --ignore `id` (--this) matchd.yaml";
  const { page } = await start(t, {
    "students.csv": `Student,Choice 1,Choice 2,${header}\nana,kelp,moss,moss\nbao,kelp,moss,kelp\ncy,kelp,moss,moss\n`,
    "projects.csv": "Project\nkelp\nmoss\n",
  });
  const text = await findings(page);
  assert.ok(text.includes(`"${header}" names projects`), text);
  assert.match(text, /has no column of seats\. Give a column the use “Seats”/);
  assert.doesNotMatch(text.replaceAll(header, ""), /--|matchd\.yaml|`/);
});

test("an option that a committee rules out is refused in plain words", async (t) => {
  const server = await Server.forTest(t);
  const page = await open(t, `${server.url}#/new?example=committee`);
  await page.getByLabel("The most first choices").check();
  await button(page, "Run the match").click();
  await page.getByText("With a committee, ties can be settled only by a lottery.").waitFor();
});

test("when rankings run down, the column that numbers the rows is nobody", async (t) => {
  const { page, places } = await start(t, {
    "students.csv": '"","V1","V2","V3"\n"1",2,1,1\n"2",1,2,2\n',
    "colleges.csv": '"","V1","V2"\n"1",3,2\n"2",1,3\n"3",2,1\n',
  });
  for (const table of ["students.csv", "colleges.csv"]) {
    await showMoreSettings(page, table);
    await correct(page, () => control(page, table, "Rankings run down").click());
    await correct(page, () => control(page, table, "There are no IDs").click());
    assert.ok(await control(page, table, "The first column only labels").isChecked());
    for (const use of await control(page, table, /^Use of /).all()) await choose(page, use, "Choice");
  }
  await type(page, page.getByLabel("Seats, where no table gives any"), "1");
  assert.deepEqual(await places(), { 1: null, 2: "2", 3: "1" });
});
