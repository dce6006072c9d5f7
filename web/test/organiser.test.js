import assert from "node:assert/strict";
import { test } from "node:test";
import { button, checkScreen, closeDialog, download, heading, open, rowsOf, tab, tabTo } from "./browser.js";
import { choose, drop, readable, run } from "./organiser.js";
import { matchd, placesOf, scratchFolder, Server } from "./server.js";

test("an organiser runs the example, reads the result and downloads everything", async (t) => {
  const server = await Server.forTest(t);
  const folder = await scratchFolder(t);
  const page = await open(t, server.url);
  await heading(page, "No matches yet").waitFor();
  await checkScreen(page, "empty");
  await page.getByRole("link", { name: "Try an example" }).click();
  await readable(page);
  await page.getByLabel("Lottery seed").fill("spring");
  await checkScreen(page, "tables");
  const id = await run(page);
  await checkScreen(page, "result");

  const example = new URL("../console/example/", import.meta.url).pathname;
  const flags = ["--doctors", `${example}students.csv`, "--hospitals", `${example}projects.csv`, "--seed", "spring", "--format", "json"];
  const byCommandLine = JSON.parse(await matchd("solve", ...flags));
  assert.deepEqual(await server.placesIn(id), placesOf(byCommandLine.assignments));
  assert.equal((await server.call(`matches/${id}`)).instanceDigest, byCommandLine.instanceDigest);

  await page.getByLabel("Find by name, ID, address or project").fill("soren");
  assert.deepEqual(
    (await rowsOf(page, "Students")).map(([name]) => name),
    ["Søren"],
  );
  await page.getByLabel("Find by name, ID, address or project").fill("unplaced");
  await page.locator("tbody button").first().click();
  assert.match(
    await page.getByRole("dialog").textContent(),
    /We are sorry.* It had 4 places\..* The last to get in had Score \d+, and yours is \d+\./,
  );
  await checkScreen(page, "explanation");
  await closeDialog(page);
  await page.getByLabel("Find by name, ID, address or project").fill("");

  await tab(page, "Projects").click();
  await checkScreen(page, "hospitals");
  await button(page, "Kelp forests").click();
  await heading(page, "Kelp forests: 4 students").waitFor();
  await closeDialog(page);

  await tab(page, "Download").click();
  await checkScreen(page, "downloads");
  assert.match((await download(page, "Mail merge as CSV", folder)).text, /^\ufeffdoctor,name,address,.*\nS101,Ana,s101@example\.org,/);
  assert.match((await download(page, "CSV by student", folder)).text, /^\ufeffdoctor,hospital,rank\n/);
  assert.match((await download(page, "CSV by project", folder)).text, /^\ufeffhospital,doctor,rank,/);
  assert.match((await download(page, "Report", folder)).text, /<h1>Spring projects<\/h1>/);
  const market = await download(page, "Market", folder);
  assert.match(await matchd("check", market.path, (await download(page, "Workbook", folder)).path), /VERDICT_STABLE/);
  await matchd("replay", (await download(page, "Record for an audit", folder)).path);
});

test("an organiser corrects roles and columns", async (t) => {
  const server = await Server.forTest(t);
  const page = await open(t, `${server.url}#/new`);
  await drop(page, {
    "students.csv": "Student,Year,Choice 1,Choice 2,Last year\nana,1,kelp,moss,moss\nbao,3,kelp,moss,kelp\ncy,2,kelp,moss,moss\n",
    "projects.csv": "Project,Seats\nkelp,1\nmoss,1\n",
    "rooms.csv": "Room,Capacity\nnorth,30\nsouth,20\n",
  });
  const findings = page.locator("#findings");
  assert.match(await findings.textContent(), /rooms\.csv.*Choose what this table lists/);
  await checkScreen(page, "problems");
  await button(page, "Run the match").click();
  await page.getByText("There is still something to put right").waitFor();

  await choose(page, page.getByRole("region", { name: "rooms.csv" }).getByLabel("This table lists"), "Nothing: do not read it");
  assert.match(await findings.textContent(), /"Last year" names projects.*Choose its use/);
  assert.doesNotMatch(await findings.textContent(), /--|matchd\.yaml/);
  await checkScreen(page, "undecided");
  await choose(page, page.getByLabel("Use of Last year"), "Not used");
  await readable(page);
  await choose(page, page.getByLabel("Use of Year"), "Score");
  assert.match(await findings.textContent(), /Choose which numbers are the better/);
  await choose(page, page.getByLabel("Its scores"), "Higher is better");
  await page.getByLabel("The projects").check();
  await page.getByLabel("The most first choices").check();
  const id = await run(page);
  assert.deepEqual(await server.placesIn(id), { ana: null, bao: "kelp", cy: "moss" });
  const { options } = await server.call(`matches/${id}`);
  assert.deepEqual([options.proposer, options.objective], ["PROPOSER_HOSPITALS", "OBJECTIVE_MOST_FIRST_CHOICES"]);
});

test("a layout that is dropped with its tables is followed", async (t) => {
  const server = await Server.forTest(t);
  const page = await open(t, `${server.url}#/new`);
  await drop(page, {
    "a.csv": "Who,Choice 1,Choice 2\nana,kelp,moss\n",
    "matchd.yaml": "title: Reversed\ndefaultCapacity: 1\ntables: [{file: a.csv, role: doctors, columns: {id: who, choices: [C, B]}}]",
  });
  assert.deepEqual(await server.placesIn(await run(page)), { ana: "moss" });
  await heading(page, "Reversed").waitFor();
});

test("the console asks for a key, works by keyboard, and shows a results key only results", async (t) => {
  const server = await Server.forTest(t, { key: "the-operators-key", resultsKey: "the-readers-key" });
  const page = await open(t, server.url);
  await page.getByLabel("API key").waitFor();
  await page.keyboard.type("wrong\n");
  await page.getByText("The server does not know that key.").waitFor();
  await checkScreen(page, "key");
  await page.getByLabel("API key").focus();
  await page.keyboard.type("the-operators-key\n");

  for (const target of [page.getByRole("link", { name: "Try an example" }), button(page, "Run the match"), button(page, "Ana")]) {
    await tabTo(page, target);
    await page.keyboard.press("Enter");
  }
  await heading(page, "Ana (S101)").waitFor();
  await page.keyboard.press("Escape");
  await tabTo(page, tab(page, "Students"));
  await page.keyboard.press("ArrowRight");
  await page.getByRole("table", { name: "Projects" }).waitFor();

  await button(page, "Forget my key").click();
  await page.getByLabel("API key").fill("the-readers-key");
  await button(page, "Go on").click();
  await heading(page, "Stable").waitFor();
  assert.deepEqual(await page.getByRole("tab").allTextContents(), ["Students", "Projects", "Waiting lists", "Download", "Who moved"]);
  await tab(page, "Students").click();
  await page.getByLabel("Find by name, ID, address or project").fill("s101@example.org");
  assert.deepEqual(
    (await rowsOf(page, "Students")).map(([name]) => name),
    ["Ana"],
  );
  assert.equal(await page.getByRole("button", { name: /Delete|Rename|Mark as/ }).count(), 0);
  await server.startMatch("waits", { doctors: [{ id: "a", ranking: ["h"] }], hospitals: [{ id: "h", oracle: { callback: {} } }] });
  await page.getByRole("link", { name: "Matches" }).click();
  await heading(page, "Spring projects").waitFor();
  assert.equal(
    await page
      .getByRole("button", { name: /Cancel/ })
      .or(page.getByRole("link", { name: /New match|Seasons/ }))
      .count(),
    0,
  );
  assert.doesNotMatch(server.log, /the-operators-key/);
});

test("users' text stays text", async (t) => {
  const markup = '<img src=x onerror="document.title=1">';
  const server = await Server.forTest(t);
  const page = await open(t, `${server.url}#/new`);
  const quoted = `"${markup.replaceAll('"', '""')}"`;
  await drop(page, {
    "<b>students.csv": `Student,Name,Choice 1\n__proto__,${quoted},kelp\nbao,Bao,kelp\n`,
    "projects.csv": `Project,Title,Seats\nkelp,${quoted},1\n`,
  });
  await page.getByLabel("Title", { exact: true }).fill(markup);
  assert.equal(await page.locator("main img, main b").count(), 0);
  await run(page);
  for (const name of await page.getByRole("tab").all()) await name.click();
  await tab(page, "Students").click();
  await button(page, markup).click();
  await heading(page, `${markup} (__proto__)`).waitFor();
  assert.equal(await page.locator("main img, dialog img").count(), 0);
  assert.equal(await page.title(), `${markup} – matchd`);
});

test("an unstable result says so, with its blocks", async (t) => {
  const server = await Server.forTest(t);
  const path = new URL("../../examples/markets/no-stable-matching.json", import.meta.url).pathname;
  await server.startMatch("m", JSON.parse(await matchd("convert", path, "-o", "-")));
  const page = await open(t, `${server.url}#/matches/m`);
  await heading(page, "Unstable").waitFor();
  assert.match(await page.locator(".verdict").textContent(), /no matching of this market is stable.*would rather/);
  await checkScreen(page, "unstable");
});

test("a market of 45,000 draws only a few rows, and finds anyone", async (t) => {
  const server = await Server.forTest(t);
  await server.startMatch("m", JSON.parse(await matchd("generate", "--doctors", "45000", "-o", "-")));
  const page = await open(t, `${server.url}#/matches/m`);
  await page.getByLabel("Find by name, ID, address or hospital").fill("d44999");
  await button(page, "d44999").click();
  await heading(page, "d44999").waitFor();
  await closeDialog(page);
  for (const name of await page.getByRole("tab").all()) await name.click();
  assert.ok((await page.locator(":not(option)").count()) < 2000);
});
