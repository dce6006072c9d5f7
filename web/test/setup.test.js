// Whatever is wrong with some tables, the screen for a new match has a way on.
import assert from "node:assert/strict";
import { readdir, readFile } from "node:fs/promises";
import { test } from "node:test";
import { button, checkScreen, heading, open, tab } from "./browser.js";
import { choose, control, correct, drop, findings, readable, run, showMoreSettings, start, type } from "./organiser.js";
import { Server } from "./server.js";

const students = "Student,Score,Choice 1,Choice 2\nana,1,kelp,moss\nbao,2,kelp,moss\n";
const projects = "Project,Seats\nkelp,1\nmoss,1\n";
const layoutOf = (...tables) => `tables: [${tables.map((table) => `{${table}}`).join(", ")}]`;
const projectsEntry = "file: projects.csv, role: hospitals, columns: {id: A, seats: B}";

test("a title that was taken for the headers is put right by the row of headers", async (t) => {
  const { page, places } = await start(t, {
    "students.csv": `Spring,term,list,final\n${students}`,
    "projects.csv": projects,
    "matchd.yaml": layoutOf(
      "file: students.csv, role: doctors, columns: {id: Spring, ignore: term, choices: [list, final]}",
      projectsEntry,
    ),
  });
  assert.match(await findings(page), /to put right/);
  await showMoreSettings(page, "students.csv");
  await type(page, control(page, "students.csv", "The row of headers"), "2");
  await correct(page, () => page.getByLabel("Use of Score").selectOption("score"));
  await correct(page, () => page.getByLabel("Those with the highest “Score”").click());
  assert.deepEqual(await places(), { ana: "moss", bao: "kelp" });
});

test("a column or a table that has gone can be done without", async (t) => {
  const { page, places } = await start(t, { "students.csv": students, "projects.csv": projects });
  await choose(page, page.getByLabel("Its scores"), "Lower is better");
  await drop(page, { "students.csv": "Student,Choice 1,Choice 2\nana,kelp,moss\nbao,moss,kelp\n" });
  await correct(page, () => button(page, "Go on without it").click());
  await readable(page);

  const entry = 'file: students.csv, role: doctors, columns: {id: A, choices: "*"}';
  await drop(page, { "matchd.yaml": layoutOf(entry, projectsEntry, "file: gone.csv, role: caps") });
  await correct(page, () => button(page, "Go on without that table").click());
  assert.deepEqual(await places(), { ana: "kelp", bao: "moss" });
});

test("the preview scrolls to a bad cell far down and marks it, and its row can be skipped", async (t) => {
  const rows = Array.from({ length: 3000 }, (_, i) => `s${i},${i === 2498 ? "absent" : i},kelp`);
  const { page, places } = await start(t, { "students.csv": ["Student,Score,Choice 1", ...rows].join("\n"), "projects.csv": projects });
  assert.match(await findings(page), /row 2500.*A cell can be changed only in your file/);
  assert.doesNotMatch(await findings(page), /corrected below/);
  assert.ok((await page.locator("tr").count()) < 100);

  await button(page, "Show me").first().click();
  const cell = page.locator("td.faulty");
  assert.equal(await cell.textContent(), "absent (to put right)");
  assert.equal(
    await cell.evaluate((td) => document.elementFromPoint(td.getBoundingClientRect().x + 9, td.getBoundingClientRect().y + 9) === td),
    true,
  );
  assert.deepEqual(await page.getByRole("region", { name: "students.csv" }).locator("thead th").allTextContents(), [
    "Row",
    "A Student",
    "B Score",
    "C Choice 1",
  ]);
  await checkScreen(page, "bad-cell");

  await correct(page, () => page.getByLabel("Read row 2500").click());
  await readable(page);
  assert.equal(await page.getByLabel("Read row 2500").isChecked(), false);
  // The row is still the one skipped when another is put above it.
  await drop(page, { "students.csv": ["Student,Score,Choice 1", "best,9999,kelp", ...rows].join("\n") });
  await page.getByText("3,000 rows. Skipped: s2498.").waitFor();
  assert.equal((await places()).best, "kelp");
});

test("a row that is skipped by its number must be looked at again in a new file", async (t) => {
  const { page } = await start(t, { "students.csv": "Student,Choice 1\n101,kelp\n102,moss\n103,moss\n", "projects.csv": projects });
  await correct(page, () => control(page, "students.csv", "Read row 3").click());
  await drop(page, { "students.csv": "Student,Choice 1\n100,kelp\n101,kelp\n102,moss\n103,moss\n" });
  assert.match(await findings(page), /may be misread.*still mean to skip row 3/);
});

test("files, corrections and options outlive a reload, going back and a cut in the network", async (t) => {
  const { server, page, places } = await start(t, { "students.csv": students, "projects.csv": projects });
  await page.getByLabel("Lottery seed").fill("kept ");
  await page.route(/v1\/import/, (route) => route.abort());
  await page.getByLabel("Its scores").selectOption({ label: "Lower is better" });
  await button(page, "Try again").waitFor({ timeout: 120_000 });
  await page.unroute(/v1\/import/);
  await correct(page, () => button(page, "Try again").click());
  await readable(page);

  await page.reload();
  await readable(page);
  await page.getByRole("link", { name: "New match" }).click();
  await page.getByRole("link", { name: "students.csv, projects.csv" }).click();
  await readable(page);
  assert.deepEqual(await places(), { ana: "kelp", bao: "moss" });
  assert.equal((await server.call("matches")).matches[0].options.seed, "kept");
  await page.goBack();
  assert.equal(await page.getByLabel("Its scores").inputValue(), "ORDER_RANKS");
});

test("the seats for all take one click on Run, and never fill a blank cell unasked", async (t) => {
  const { server, page } = await start(t, { "students.csv": students, "projects.csv": "Project\nkelp\nmoss\n" });
  await page.getByLabel("Seats, where no table gives any").fill("2");
  await button(page, "Run the match").click({ delay: 300 });
  await heading(page, "Stable").waitFor();

  await page.goBack();
  await readable(page);
  await drop(page, { "projects.csv": "Project,Seats\nkelp,\nmoss,1\n" });
  await button(page, "Run the match").click();
  await page.getByText("There is still a question to answer").waitFor();
  await page
    .getByRole("group", { name: /no seats for "kelp", so it gets the 2/ })
    .getByLabel("Yes")
    .check();
  assert.deepEqual(await server.placesIn(await run(page)), { ana: "kelp", bao: "kelp" });
});

for (const [name, header, rows] of [
  ["a guess", "Student,Extra,Choice 1,Choice 2", "ana,71.5,kelp,moss\nbao,62,kelp,moss"],
  ["two candidates", "Student,Extra score,Test score,Choice 1,Choice 2", "ana,71,1,kelp,moss\nbao,62,2,kelp,moss"],
]) {
  test(`which column is the score is asked before the run: ${name}`, async (t) => {
    const { page, places } = await start(t, { "students.csv": `${header}\n${rows}\n`, "projects.csv": projects });
    const question = page.getByRole("group", { name: "When too many students want one project, who gets in?" });
    assert.equal(await question.getByRole("radio", { checked: true }).count(), 0);
    await checkScreen(page, "question");
    await button(page, "Run the match").click();
    await page.getByText(/There is still/).waitFor();
    await correct(page, () => question.getByLabel(/lowest “Extra/).click());
    assert.deepEqual(await places(), { ana: "moss", bao: "kelp" });
  });
}

test("the organiser's words are used, an example's title goes with its files, and an objective's seed is shown", async (t) => {
  const server = await Server.forTest(t);
  const page = await open(t, `${server.url}#/new?example=course`);
  await readable(page);
  await drop(page, { "students.csv": students, "projects.csv": projects });
  assert.equal(await page.getByLabel("Title", { exact: true }).inputValue(), "");

  await page.getByText("will speak of students and projects").click();
  await page.getByLabel("One with seats").fill("class");
  await page.keyboard.press("Tab");
  await page.getByText("When too many students want one class,").waitFor();
  await page.getByLabel("Lottery seed").fill("oak");
  await page.getByLabel("The most first choices").check();
  await run(page);
  await page.getByText("The seed was “oak”.").waitFor();
  for (const name of await page.getByRole("tab").all()) await name.click();
  await tab(page, "Classes").click();
  assert.equal((await page.locator("main").textContent()).match(/.{0,40}([Dd]octor|[Hh]ospital|[Cc]lasss)/)?.[0], undefined);
});

test("every setting of a layout has a control", async (t) => {
  const { server, page } = await start(t, {
    "students.csv": "kelp,moss\n1,2\n",
    "projects.csv": projects,
    "own.csv": "Student,Score\n1,3\n",
    "categories.csv": "Category,Seats\nopen,rest\n",
    "matchd.yaml": `priorities: [sibling]\n${layoutOf(
      'file: students.csv, role: doctors, numberFrom: 1, order: ranks, columns: {grid: "*"}',
      projectsEntry,
      "file: own.csv, role: doctor-details, hospital: kelp, scoreOrder: scores, columns: {id: A, score: B}",
      "file: categories.csv, role: categories, columns: {id: A, seats: B}",
    )}`,
  });
  const { schemas } = (await (await fetch(`${server.url}openapi.v3.json`)).json()).components;
  const controls = await page.locator("[name], [id]").evaluateAll((all) => all.flatMap(({ name, id }) => [name, id]));
  const settings = [...Object.keys(schemas.v1Layout.properties), ...Object.keys(schemas.v1TableLayout.properties)];
  // The files give the first three, and the screen itself says the others.
  assert.deepEqual(settings.filter((name) => !controls.includes(name)).sort(), ["committees", "file", "roster", "sheet", "tables"]);
});

test("two columns are read as one, a table is read for both sides, and a project has another name", async (t) => {
  const { page, places } = await start(t, {
    "pairs.csv": "First,Last,Project,Their rank,Our rank\nAna,Lee,kelp,1,2\nAna,Lee,moss,2,1\nAna,Roy,kelp,1,1\n",
    "wishes.csv": "Who,Choice\nCy Oh,Moss lab\n",
    "matchd.yaml": `defaultCapacity: 1\n${layoutOf(
      "file: pairs.csv, role: doctors, order: ranks, columns: {id: A, pair: C, pairOrder: D, ignore: [B, E]}",
      "file: wishes.csv, role: ignored",
    )}`,
  });
  await choose(page, page.getByLabel("Use of Last"), "Read as one with the column to its left");
  await showMoreSettings(page, "pairs.csv");
  await choose(page, page.getByLabel("Read it a second time"), "Hospitals, which have seats");
  const second = page.getByRole("region", { name: "pairs.csv" }).last();
  for (const [header, use] of [
    ["First", "pair"],
    ["Last", "joined"],
    ["Project", "id"],
    ["Their rank", "ignore"],
    ["Our rank", "pairOrder"],
  ]) {
    await correct(page, () => second.getByLabel(`Use of ${header}`).selectOption(use));
  }
  await choose(page, second.getByLabel("Its numbers"), "Lower is better");
  await choose(page, control(page, "wishes.csv", "This table lists"), "Doctors, who are placed");
  await correct(page, () => page.getByLabel("Use of Who").selectOption("id"));
  await correct(page, () => page.getByLabel("Use of Choice").selectOption("choices"));
  assert.match(await findings(page), /Moss lab/);
  await page.getByText("Rules for all the hospitals").click();
  await type(page, page.getByLabel("Other names for hospitals"), "Moss lab = moss");
  await checkScreen(page, "all-settings");
  assert.deepEqual(await places(), { "Ana Lee": "moss", "Ana Roy": "kelp", "Cy Oh": null });
});

test("a private project's seats are kept, and a rule that it cannot be held to is refused before the run", async (t) => {
  const withPrivate = (header, kelp, moss) => `Project,Seats,Ranks in private,${header}\nkelp,2,yes,${kelp}\nmoss,2,no,${moss}\n`;
  const { page } = await start(t, { "students.csv": students, "projects.csv": withPrivate("Minimum", 2, 0) });
  assert.match(await findings(page), /"kelp" chooses in private, so it can be held to its seats but not to a minimum/);
  await drop(page, { "projects.csv": withPrivate("Supervisor,Supervisor limit", "Kim,2", "Kim,2") });
  assert.match(await findings(page), /but not to a limit that it shares with others/);
});

test("no page has a pattern or a style that Safari 15 cannot read", async () => {
  const web = new URL("..", import.meta.url);
  const files = (await readdir(web, { recursive: true })).filter((name) => /\.(js|css)$/.test(name) && !name.startsWith("test"));
  assert.ok(files.length > 40);
  for (const name of files) assert.doesNotMatch(await readFile(new URL(name, web), "utf8"), /\(\?<[=!]|\(width [<>]|static \{/, name);
});
