// What an organiser does after a result.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, checkScreen, closeDialog, download, heading, open, rowsOf, tab } from "./browser.js";
import { correct, goOn, readable, run, start, type } from "./organiser.js";
import { scratchFolder, Server } from "./server.js";

const dialog = (page) => page.getByRole("dialog");

async function firstRound(t) {
  const { server, page } = await start(t, {
    "students.csv": "Student,Score,Choice 1,Choice 2\nana,9,kelp,moss\nbao,8,kelp,moss\ncy,7,kelp,moss\ndee,6,moss,kelp\n",
    "projects.csv": "Project,Seats\nkelp,1\nmoss,1\n",
  });
  await page.getByLabel("Title", { exact: true }).fill("Spring");
  const id = await run(page);
  assert.deepEqual(await server.placesIn(id), { ana: "kelp", bao: "moss", cy: null, dee: null });
  return { server, page, id };
}

async function publish(page) {
  await button(page, "Mark as published").click();
  await button(page, "Mark as not published").waitFor();
}

async function openMatch(page, name) {
  await page.getByRole("link", { name: "Matches" }).click();
  await page.getByRole("table").getByRole("link", { name, exact: true }).click();
  await button(page, "Rename").waitFor();
}

test("people decline, accept, come late and appeal, and the list tells the history", async (t) => {
  const { server, page } = await firstRound(t);
  await publish(page);
  await tab(page, "Waiting lists").click();
  await page.getByRole("table", { name: "Waiting" }).waitFor();
  assert.deepEqual(await rowsOf(page, "Waiting"), [
    ["bao", "1", "moss"],
    ["cy", "2", "No place"],
    ["dee", "3", "No place"],
  ]);
  await checkScreen(page, "waiting-lists");

  await tab(page, "Change and run again").click();
  await page.getByLabel("Reply of ana").selectOption({ label: "Declines" });
  await page.getByLabel("Reply of bao").selectOption({ label: "Accepts" });
  await button(page, "Add a late applicant").click();
  await dialog(page).getByLabel("Id", { exact: true }).fill("eve");
  await button(page, "Add kelp").click();
  await dialog(page).getByLabel("Their score").fill("7.5");
  await checkScreen(page, "late-applicant");
  await closeDialog(page, "Add them");
  await button(page, "Grant an appeal").click();
  await dialog(page).getByLabel("Student").fill("dee");
  await dialog(page).getByLabel("Project").selectOption("moss");
  await closeDialog(page, "Add the appeal");
  await page.reload();
  await button(page, "Undo: eve joins.").waitFor();
  await checkScreen(page, "changes");
  assert.deepEqual(await server.placesIn(await run(page, "Run again")), { ana: null, bao: "moss", cy: null, dee: "moss", eve: "kelp" });

  const moves = [
    ["ana", "Declined", "kelp (choice 1)", "Unplaced"],
    ["dee", "Up", "Unplaced", "moss (choice 1)"],
    ["eve", "Joined", "", "kelp (choice 1)"],
  ];
  await heading(page, "From Round 1 to Round 2").waitFor();
  assert.deepEqual(await rowsOf(page, "Moves"), moves);
  await checkScreen(page, "moves");
  assert.match((await download(page, "Download these moves", await scratchFolder(t))).text, /\nana,/);

  await tab(page, "Change and run again").click();
  await page.getByLabel("Reply of cy").selectOption({ label: "Withdraws" });
  await page.getByLabel("Start afresh").check();
  assert.deepEqual(await server.placesIn(await run(page, "Run again")), { ana: "kelp", bao: "moss", cy: null, dee: null, eve: null });
  await button(page, "Rename").click();
  await dialog(page).getByLabel("Name").fill("Without Cy");
  await closeDialog(page, "Rename");
  await heading(page, "Spring: Without Cy").waitFor();

  await page.getByRole("link", { name: "Matches" }).click();
  await page.getByRole("table", { name: "Spring" }).waitFor();
  const history = await rowsOf(page, "Spring");
  assert.deepEqual(
    history.map(([name, ...rest]) => [name.replace(/\d\d? \w{3,4} \d{4}.*/, "").slice(0, 5), ...rest]),
    [
      ["Round", "", "StablePublished", "2 of 4"],
      [
        "Round",
        "ana declines kelp, and keeps waiting. bao accepts, and stops waiting. eve joins. dee gets a place at moss on appeal.From Round 1",
        "Stable",
        "3 of 5",
      ],
      ["Witho", "cy withdraws.From Round 2", "Stable", "2 of 4"],
    ],
  );
  await checkScreen(page, "matches");

  // A round knows which it came after, and two rounds are told in their own order from either.
  await openMatch(page, "Round 2");
  await tab(page, "Who moved").click();
  await heading(page, "From Round 1 to Round 2").waitFor();
  await openMatch(page, "Round 1");
  await tab(page, "Who moved").click();
  await page.getByLabel("Compared with").selectOption({ index: 1 });
  await heading(page, "From Round 1 to Round 2").waitFor();
  await page.reload();
  await heading(page, "From Round 1 to Round 2").waitFor();
  assert.deepEqual(await rowsOf(page, "Moves"), moves);

  await button(page, "Delete this match").click();
  assert.match(await dialog(page).textContent(), /Delete “Round 1” of Spring\?It was published.*stays.*“Round 2”/);
  await closeDialog(page, "Delete");
  for (const name of ["Round 2", "Without Cy"]) {
    await heading(page, "Matches").waitFor();
    await openMatch(page, name);
    await button(page, "Delete this match").click();
    await closeDialog(page, "Delete");
  }
  await heading(page, "No matches yet").waitFor();
  assert.deepEqual((await server.call("instances")).instances, []);
});

test("in a result that is too large to list, an id is typed to have it explained", async (t) => {
  const { server, page, id } = await firstRound(t);
  const match = await server.call(`matches/${id}`);
  match.summary.doctors = 200_001;
  await page.route(
    (url) => url.pathname.endsWith(`/v1/matches/${id}`),
    (route) => route.fulfill({ json: match }),
  );
  await page.reload();
  const field = page.getByLabel("ID of one of the students");
  await field.pressSequentially("cy");
  assert.equal(await field.inputValue(), "cy");
  await field.press("Enter");
  await heading(dialog(page), "cy").waitFor();
});

test("before a change takes anyone's place, it says whose and asks", async (t) => {
  const { server, page } = await firstRound(t);
  await tab(page, "Change and run again").click();
  await page.getByLabel("Seats of moss").fill("99999999999");
  await button(page, "Run again").click();
  await page.getByText("The seats of moss can be 1,000,000,000 at most.").waitFor();

  await page.getByLabel("Seats of moss").fill("0");
  await button(page, "Run again").click();
  assert.match(await dialog(page).textContent(), /This takes places that “Round 1” gave: bao goes from moss to no place\./);
  await checkScreen(page, "takes-places");
  assert.equal((await server.call("matches")).matches[1].labels.name, "Round 2 (not confirmed)");
  await closeDialog(page, "Go back");
  await page.locator("[aria-busy]").waitFor({ state: "detached" });
  assert.equal((await server.call("matches")).matches.length, 1);
  assert.equal((await server.call("instances")).instances.length, 1);

  await button(page, "Run again").click();
  const id = await goOn(page, () => closeDialog(page, "Take the places"));
  assert.deepEqual(await server.placesIn(id), { ana: "kelp", bao: null, cy: null, dee: null });
  await tab(page, "Change and run again").click();
  assert.equal(await page.getByLabel("Seats of moss").inputValue(), "0");
});

test("publishing a trial over a published result says whose offer that takes back", async (t) => {
  const { page } = await firstRound(t);
  await publish(page);
  await tab(page, "Change and run again").click();
  await page.getByLabel("Withdraw kelp").check();
  await page.getByLabel("Start afresh").check();
  await run(page, "Run again");
  await button(page, "Mark as published").click();
  assert.match(await dialog(page).textContent(), /ana goes from kelp to moss, bao goes from moss to no place/);
});

test("priorities, categories and families are set up and read, with their odds", async (t) => {
  const server = await Server.forTest(t);
  const page = await open(t, `${server.url}#/new?example=schools`);
  await readable(page);
  await checkScreen(page, "schools");
  for (const yes of await page.getByLabel("Yes, that is right").all()) await yes.check();
  await page.getByText("Rules for all the schools").click();
  await type(page, page.getByLabel("Priorities, in order"), "walk zone; sibling");
  await type(page, page.getByLabel("Explanations call “sibling”"), "with a brother or sister there");
  await page.getByLabel("Lottery seed").fill("2027");
  const id = await run(page);
  const { hospitals, terms } = await server.call(`instances/${id}/content`);
  assert.deepEqual(hospitals[0].oracle.ranked.priorities, ["walk zone", "sibling"]);
  assert.equal(terms.priorities.sibling, "with a brother or sister there");

  const pupils = await rowsOf(page, "Pupils");
  assert.deepEqual(pupils[0], ["Ana", "P1", "Oak", "1", "sibling", "open", ""]);
  assert.deepEqual([pupils[4].at(-1), pupils[4][2]], ["Fatma", pupils[5][2]]);
  await checkScreen(page, "schools-result");
  await tab(page, "Categories").click();
  assert.deepEqual((await rowsOf(page, "Categories"))[0].slice(0, 3), ["Oak", "open", "3"]);

  await tab(page, "Odds").click();
  await page.getByLabel("Draws").fill("200");
  await goOn(page, () => button(page, "Work out the odds").click());
  await heading(page, "200 of 200 draws proved stable").waitFor();
  const odds = await rowsOf(page, "Pupils");
  assert.deepEqual(odds[0], ["Ana (P1)", "100%", "Oak 100%"]);
  assert.match(odds[7][2], /^Oak [3-6]\d%, Elm \d+%$/);
  await checkScreen(page, "odds");
  await tab(page, "Schools").click();
  await checkScreen(page, "odds-by-school");
});

test("one of several places is declined, and the rest are kept", async (t) => {
  const server = await Server.forTest(t);
  const page = await open(t, `${server.url}#/new?example=electives`);
  await readable(page);
  await correct(page, () => page.getByLabel("Those with the lowest “Score”").click());
  await correct(page, () => page.getByLabel("Those with the highest “Score”").click());
  await run(page);
  const coursesOfS1 = async () => (await rowsOf(page, "Students")).filter(([name]) => name === "S1").map(([, course]) => course);
  assert.deepEqual(await coursesOfS1(), ["Drama", "Choir"]);
  await tab(page, "Change and run again").click();
  await page.getByLabel("Reply of S1").selectOption({ label: "Declines Choir" });
  await run(page, "Run again");
  await tab(page, "Students").click();
  assert.deepEqual(await coursesOfS1(), ["Drama", "Latin"]);
});

test("a late applicant is held to a least score that refused nobody, and can go where nobody applied", async (t) => {
  const { server, page } = await start(t, {
    "students.csv": "Student,Score,Choice 1\nana,9,kelp\nbao,8,kelp\n",
    "projects.csv": "Project,Seats,Min score\nkelp,3,5\ntide,1,\n",
  });
  await run(page);
  await tab(page, "Change and run again").click();
  await button(page, "Add a late applicant").click();
  await dialog(page).getByLabel("Id", { exact: true }).fill("eve");
  for (const project of ["kelp", "tide"]) await button(page, `Add ${project}`).click();
  await dialog(page).getByLabel("Their score").fill("1");
  await closeDialog(page, "Add them");
  assert.equal((await server.placesIn(await run(page, "Run again"))).eve, "tide");
  await page.getByText('these projects cannot take "eve"').waitFor();
});
