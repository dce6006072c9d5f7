// Plays seasons through, as their organiser and as those who take part.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, checkScreen, closeDialog, heading, open, phone, rowsOf, tabTo } from "./browser.js";
import { Server } from "./server.js";

const tab = (page, name) => page.getByRole("tab", { name, exact: true });
const orderOn = (page) =>
  page
    .getByRole("list", { name: "The order" })
    .locator(".who")
    .evaluateAll((all) => all.map((who) => who.firstChild.data));

async function press(page, ...names) {
  for (const name of names) await button(page, name).click();
}

async function save(page) {
  await press(page, "Save my list");
  await page.getByText("Your receipt is").waitFor();
}

/** Starts a season by the API, and returns a function that opens a participant's page on a phone. */
async function startSeason(t, server, request) {
  await server.call("seasons", { id: "s", ...request });
  const { links } = await server.call("seasons/s/links", {});
  return (id) => open(t, `${server.url}me#token=${links.find((link) => (link.doctor ?? link.hospital) === id).token}`, phone);
}

async function publishFirstRound(server) {
  await server.call("seasons/s/close", {});
  const { matchId } = await server.call("seasons/s/rounds", { seed: "one" });
  while ((await server.call(`matches/${matchId}`)).state !== "STATE_SUCCEEDED") await new Promise((resolve) => setTimeout(resolve, 50));
  await server.call("seasons/s/rounds/1/publish", {});
}

test("the example season, from its roster to a second round", async (t) => {
  const server = await Server.forTest(t);
  const organiser = await open(t, `${server.url}#/seasons`);
  await organiser.getByRole("link", { name: "Try an example" }).click();
  await button(organiser, "Start the season").waitFor();
  await checkScreen(organiser, "season-setup");
  await press(organiser, "Start the season");
  await organiser.getByText("0 of 4 students have ranked.").waitFor();
  await checkScreen(organiser, "season-open");

  const pages = {};
  for (const name of ["Student One", "Student Two"]) {
    await press(organiser, name, "Get a link");
    pages[name] = await open(t, await organiser.getByLabel("Their link").inputValue(), phone);
    await closeDialog(organiser);
    await press(pages[name], "Add Tide tables", "Add Kelp forests", "Move Kelp forests up");
    assert.deepEqual(await orderOn(pages[name]), ["Kelp forests", "Tide tables"]);
    await save(pages[name]);
  }
  await pages["Student One"].getByText("No other order can get you a better place").waitFor();
  await checkScreen(pages["Student One"], "participant-ranking");

  await press(organiser, "Student Three", "Enter their ranking", "Add Moss on walls");
  await closeDialog(organiser, "Store the ranking");
  await organiser.getByText("3 of 4 students have ranked.").waitFor();
  assert.deepEqual(await rowsOf(organiser, "People"), [
    ["Student One", "2 choices"],
    ["Student Two", "2 choices"],
    ["Student Three", "1 choice (entered for them)"],
    ["Student Four", "None yet"],
  ]);
  await tab(organiser, "Demand").click();
  assert.deepEqual((await rowsOf(organiser, "Demand"))[0], ["Kelp forests", "1", "2", "2"]);
  await tab(organiser, "Mail").click();
  await organiser.getByLabel("Text", { exact: true }).fill("<b>{name}</b> {link}");
  await checkScreen(organiser, "season-mail");
  await press(organiser, "Preview");
  await organiser.getByRole("dialog").getByText("<b>Student One</b>").waitFor();
  await closeDialog(organiser);
  await tab(organiser, "Settings").click();
  await checkScreen(organiser, "season-settings");
  await tab(organiser, "People").click();

  await press(organiser, "Close now", "Close the rankings");
  await organiser.getByLabel("Lottery seed").fill("a seed");
  await press(organiser, "Draw");
  await organiser.getByText("It places 3 of").waitFor();
  await checkScreen(organiser, "season-draft");
  await pages["Student One"].reload();
  await heading(pages["Student One"], "The result is not out yet").waitFor();

  await press(organiser, "Publish");
  await closeDialog(organiser, "Publish round 1");
  const people = await rowsOf(organiser, "People");
  const [lucky, waiting] = ["Kelp forests", "Tide tables"].map((place) => pages[people.find((row) => row[2] === place)[0]]);
  await waiting.reload();
  await waiting.getByText("Kelp forests: you are number 1 of 1.").waitFor();
  await checkScreen(waiting, "participant-result");
  await press(waiting, "Accept, and keep waiting");
  await waiting.getByText("You have accepted, and are still waiting").waitFor();
  await lucky.reload();
  await press(lucky, "Turn it down, and leave");
  await closeDialog(lucky, "Turn it down, and leave");
  await lucky.getByText("You have chosen to leave.").waitFor();

  await press(organiser, "Look again");
  await organiser.getByText("New replies: 2.").waitFor();
  await press(organiser, "Add a late applicant");
  await organiser.getByLabel("Name", { exact: true }).fill("Student Five");
  await press(organiser, "Add Tide tables");
  await checkScreen(organiser, "season-late-applicant");
  await closeDialog(organiser, "Add them");
  await press(organiser, "Grant an appeal");
  await organiser.getByLabel("Student", { exact: true }).fill("student three");
  await organiser.getByLabel("Project", { exact: true }).selectOption("moss");
  await closeDialog(organiser, "Add the appeal");
  await press(organiser, "Undo: Student Three gets a place at Moss on walls on appeal.");
  await checkScreen(organiser, "season-replies");
  await press(organiser, "Run round 2", "Publish");
  await closeDialog(organiser, "Publish round 2");
  assert.equal((await rowsOf(organiser, "People")).find(([name]) => name === "Student Five")[2], "Tide tables");

  await waiting.reload();
  await waiting.getByText("This is round 2.").waitFor();
  assert.match(await waiting.locator("section").first().textContent(), /Kelp forests/);
});

test("a ranking by keyboard, and a hospital that ranks its applicants", async (t) => {
  const server = await Server.forTest(t);
  const hospitals = ["a", "b", "c", "d", "e", "f", "g"].map((id) => ({ id, name: `<i>${id}</i>`, oracle: { ranked: { capacity: 1 } } }));
  for (const { oracle } of hospitals.slice(1)) oracle.ranked.acceptUnlisted = true;
  const instance = { doctors: [{ id: "x" }, { id: "y", ranking: ["a"] }, { id: "z" }], hospitals };
  const pageOf = await startSeason(t, server, { instance, rankingHospitals: ["a"], maxChoices: 2, descriptions: { c: "By the sea." } });

  const doctor = await pageOf("x");
  await doctor.getByLabel("Search the hospitals").fill("sea");
  await button(doctor, "Add <i>a</i>").waitFor({ state: "detached" });
  await tabTo(doctor, button(doctor, "Add <i>c</i>"));
  await doctor.keyboard.press("Enter");
  await doctor.getByLabel("Search the hospitals").fill("");
  await press(doctor, "Add <i>a</i>", "Add <i>b</i>");
  await doctor.getByText("You can have 2 at most.").waitFor();
  await button(doctor, "Move <i>a</i> up").focus();
  await doctor.keyboard.press("Enter");
  await doctor.getByRole("status").getByText("<i>a</i> is number 1 of 2.").waitFor({ state: "attached" });
  assert.equal(await doctor.evaluate(() => document.activeElement.ariaLabel), "Move <i>a</i> up");
  await save(doctor);
  await doctor.reload();
  await doctor.getByText("Your receipt is").waitFor();
  assert.deepEqual(await orderOn(doctor), ["<i>a</i>", "<i>c</i>"]);

  const hospital = await pageOf("a");
  await press(hospital, "Add y", "Add all the rest");
  assert.deepEqual(await orderOn(hospital), ["y", "x"]);
  await save(hospital);
  await checkScreen(hospital, "hospital-ranking");
  await publishFirstRound(server);
  await hospital.reload();
  await heading(hospital, "You have 1 doctor").waitFor();
  assert.deepEqual(await hospital.locator("section").first().getByRole("listitem").allTextContents(), ["y"]);
  await checkScreen(hospital, "hospital-roster");

  await (await open(t, `${server.url}me#token=wrong`, phone)).getByText("This link does not work").waitFor();
});

test("a family, and a doctor with several places", async (t) => {
  const server = await Server.forTest(t);
  const ranked = { capacity: 4, acceptUnlisted: true };
  const instance = {
    doctors: [{ id: "twin1" }, { id: "twin2" }, { id: "many", places: 2 }],
    couples: [{ doctors: ["twin1", "twin2"] }],
    hospitals: ["north", "south"].map((id) => ({ id, oracle: { ranked } })),
  };
  const pageOf = await startSeason(t, server, { instance });

  const family = await pageOf("twin1");
  await family.getByLabel("For twin1").selectOption("north");
  await family.getByLabel("For twin2").selectOption("south");
  await press(family, "Add this choice");
  await save(family);
  await checkScreen(family, "participant-family");

  const several = await pageOf("many");
  await press(several, "Add north", "Add south");
  await save(several);
  await publishFirstRound(server);
  const { participants } = await server.call("seasons/s/participants");
  const places = Object.fromEntries(participants.map(({ doctor, assignment }) => [doctor, assignment?.hospital]));
  assert.deepEqual([places.twin1, places.twin2], ["north", "south"]);

  await several.reload();
  await several.getByLabel("south", { exact: true }).check();
  await checkScreen(several, "participant-several");
  await press(several, "Accept");
  await closeDialog(several, "Accept");
  await several.getByText("You have turned down south.").waitFor();
});

test("the terms of a place are part of a choice", async (t) => {
  const server = await Server.forTest(t);
  const categories = [
    { id: "grant", seats: 1, contracts: ["funded"] },
    { id: "open", seats: 1 },
  ];
  const instance = { doctors: [{ id: "x" }], hospitals: [{ id: "north", oracle: { ranked: { acceptUnlisted: true, categories } } }] };
  const page = await (await startSeason(t, server, { instance }))("x");
  await press(page, "Add north (funded)", "Add north");
  await save(page);
  const [{ ranking }] = (await server.call("seasons/s/participants")).participants;
  assert.deepEqual(
    [ranking.ranking, ranking.contracts],
    [
      ["north", "north"],
      ["funded", ""],
    ],
  );
});

test("a family that stays together ranks as one", async (t) => {
  const server = await Server.forTest(t);
  const hospitals = [{ id: "north", oracle: { ranked: { capacity: 2, acceptUnlisted: true } } }];
  const instance = { doctors: [{ id: "a" }, { id: "b" }], couples: [{ doctors: ["a", "b"] }], hospitals };
  const page = await (await startSeason(t, server, { instance, togetherDoctors: ["a", "b"] }))("b");
  await press(page, "Add north");
  await save(page);
  const [{ ranking }] = (await server.call("seasons/s/participants")).participants;
  assert.deepEqual(ranking.familyRanking, [{ hospitals: ["north", "north"] }]);
});
