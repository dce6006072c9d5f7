import assert from "node:assert/strict";
import { test } from "node:test";
import { button, checkScreen, closeDialog, heading, open, phone, rowsOf, tab } from "./browser.js";
import { goOn } from "./organiser.js";
import { matchd, placesOf, Server } from "./server.js";

const key = "the-operators-key";

/** Cy reaches kelp only in the second round, after moss has turned them down. */
function market(callback) {
  return {
    title: "Spring",
    doctors: [
      { id: "s1", name: "Ana", ranking: ["kelp"] },
      { id: "s2", name: "Bao", ranking: ["kelp"] },
      { id: "s3", name: "Cy", ranking: ["moss", "kelp"] },
      { id: "s4", name: "Dee", ranking: ["moss", "kelp"] },
      { id: "s5", name: "Eve", ranking: ["kelp"] },
    ],
    hospitals: [
      { id: "kelp", name: "Kelp forests", oracle: { callback } },
      { id: "moss", oracle: { ranked: { capacity: 1, ranking: ["s4", "s3"] } } },
    ],
  };
}

/** The first round lasts until the committee "slow" has answered too. */
function marketWithSlowCommittee() {
  const instance = market({ answers: ["ANSWER_CHOOSE"] });
  instance.doctors.push({ id: "s6", ranking: ["slow"] });
  instance.hospitals.push({ id: "slow", oracle: { callback: { answers: ["ANSWER_CHOOSE"] } } });
  return instance;
}

function linkOf(server, match, hospital) {
  return `${server.url}committee#${new URLSearchParams({ match: match.id, hospital, token: match.hostTokens[hospital] })}`;
}

async function copyLink(organiser, name) {
  await button(organiser, `Copy a link: ${name}`).click();
  return organiser.getByRole("textbox", { name: `Link for ${name}` }).inputValue();
}

async function send(page) {
  await button(page, "Send this answer").click();
  await closeDialog(page, "Send");
}

async function answerByOrder(page, names, seats) {
  await page.getByLabel("Seats").fill(`${seats}`);
  for (const name of names) await button(page, `Add ${name}`).click();
  await button(page, "Answer for us").click();
  await closeDialog(page, "Start");
}

test("a committee ticks whom it keeps, by a link that the organiser copies", async (t) => {
  const server = await Server.forTest(t, { key });
  const first = await server.startMatch("m", market({ answers: ["ANSWER_CHOOSE"] }));
  const organiser = await open(t, server.url);
  await organiser.getByLabel("API key").fill(key);
  await button(organiser, "Go on").click();
  await organiser.getByRole("cell", { name: "kelp" }).waitFor();
  await organiser.getByRole("link", { name: "Spring" }).click();
  await organiser.getByText("Waiting for Kelp forests.").waitFor();
  await button(organiser, "End its links: Kelp forests").click();
  await closeDialog(organiser, "End the links");
  await organiser.getByText("Its links no longer work.").waitFor();
  await button(organiser, "Copy a link: Kelp forests").click();
  await organiser.getByText("Copied.").waitFor();
  await checkScreen(organiser, "waiting");
  const link = await organiser.evaluate(() => navigator.clipboard.readText());

  const replaced = await open(t, linkOf(server, first, "kelp"), phone);
  await replaced.getByText("This link no longer works.").waitFor();
  await checkScreen(replaced, "committee-old-link");

  const page = await open(t, link, phone);
  await page.getByLabel("Ana").check();
  await page.getByLabel("Bao").check();
  await checkScreen(page, "committee-first");
  await send(page);

  await page.getByLabel("Cy").waitFor();
  assert.deepEqual(await page.locator(".person").allTextContents(), ["Ana s1Kept last time", "Bao s2Kept last time", "Cy s3New"]);
  await page.getByText("Turned down earlier, which stands: Eve (s5).").waitFor();
  await checkScreen(page, "committee-second");

  // Neither a cancel nor a crash loses anything.
  await button(organiser, "Cancel").click();
  await closeDialog(organiser, "Cancel the match");
  await heading(page, "The match has stopped").waitFor();
  await heading(organiser, "Cancelled").waitFor();
  await checkScreen(organiser, "cancelled");
  await button(organiser, "Retry").click();
  await page.getByLabel("Cy").check();
  await server.kill();
  await page.getByText("This page keeps trying.").waitFor();
  await server.start();
  await page.getByLabel("Ana").uncheck();
  await send(page);

  await heading(page, "The match is over").waitFor();
  await checkScreen(page, "committee-over");
  await heading(organiser, "Stable").waitFor();
  assert.deepEqual(
    (await rowsOf(organiser, "Doctors")).map((row) => row[2]),
    ["Unplaced", "Kelp forests", "Kelp forests", "moss", "Unplaced"],
  );

  const token = new URLSearchParams(new URL(link).hash.slice(1)).get("token");
  assert.ok(!server.log.includes(token));
  for (const request of page.requests) {
    assert.ok(!request.url().split("#")[0].includes(token));
    assert.ok(!request.headers().referer);
  }
});

test("the example's committee puts its applicants in order, which stays in its browser", async (t) => {
  const server = await Server.forTest(t);
  const organiser = await open(t, `${server.url}#/new?example=committee`);
  await button(organiser, "Run the match").click();
  await organiser.getByText("This server has no API keys").waitFor();
  const page = await open(t, await copyLink(organiser, "Kelp forests"));
  await heading(page, "Whom do you keep?").waitFor();
  await button(page, "Put them in order").click();

  const adds = page.getByRole("button", { name: /^Add / });
  for (let i = 0; i < 8; i++) await adds.last().click();
  await page
    .getByRole("button", { name: /^Move .* up$/ })
    .nth(1)
    .click();
  const order = await page.locator("ol .who").allTextContents();
  await page.reload();
  await button(page, "Put them in order").click();
  assert.deepEqual(await page.locator("ol .who").allTextContents(), order);
  await checkScreen(page, "committee-order");
  await answerByOrder(page, [], 3);
  await heading(page, "The match is over").waitFor();
  await heading(organiser, "Stable").waitFor();

  const posted = page.requests.filter((request) => request.method() === "POST").flatMap((request) => request.postDataJSON().answers);
  assert.ok(posted.length > 0);
  for (const { id, chosen, ...rest } of posted) {
    assert.deepEqual([typeof id, rest], ["string", {}]);
    assert.deepEqual(chosen.doctors, chosen.doctors.toSorted());
  }
  assert.equal(await page.evaluate(() => localStorage.length), 0);
});

for (const proposer of ["PROPOSER_DOCTORS", "PROPOSER_HOSPITALS"]) {
  for (const answers of [["ANSWER_CHOOSE"], ["ANSWER_VERIFY", "ANSWER_COMPARE"]]) {
    test(`an order gives the result of the same ranking uploaded: ${proposer}, ${answers}`, async (t) => {
      const server = await Server.forTest(t);
      const instance = JSON.parse(await matchd("generate", "--doctors", "24", "--hospitals", "6", "--seed", "3", "-o", "-"));
      const { assignments } = await server.call("solve", { instance, options: { proposer } });
      const [hospital] = instance.hospitals;
      const { ranking, capacity } = hospital.oracle.ranked;
      hospital.oracle = { callback: { answers } };
      const match = await server.startMatch("m", instance, { proposer });

      const page = await open(t, linkOf(server, match, hospital.id));
      if (answers.length === 1) await button(page, "Put them in order").click();
      const applies = (id) => instance.doctors.some((doctor) => doctor.id === id && doctor.ranking.includes(hospital.id));
      await answerByOrder(page, ranking.filter(applies), capacity);
      await heading(page, "The match is over").waitFor();
      assert.deepEqual(await server.placesIn("m"), placesOf(assignments));
    });
  }
}

test("an order cannot take back what was ticked, and says so", async (t) => {
  const server = await Server.forTest(t);
  const match = await server.startMatch("m", marketWithSlowCommittee());
  const page = await open(t, linkOf(server, match, "kelp"), phone);
  await page.getByLabel("Ana").check();
  await send(page);
  await heading(page, "Nothing to answer now").waitFor();
  await checkScreen(page, "committee-waiting");
  await button(page, "Put them in order").click();
  for (const name of ["Eve (s5)", "Cy (s3)"]) await button(page, `Add ${name}`).click();
  await page.getByLabel("Seats").fill("1");
  await button(page, "Answer for us").click();
  assert.match(await page.getByRole("dialog").textContent(), /may still get a place: Ana \(s1\).*turned these down, which stands: Eve/);
  await closeDialog(page, "Start");
  await heading(page, "This page is answering for you").waitFor();
  await checkScreen(page, "committee-answering");

  const slow = await open(t, linkOf(server, match, "slow"));
  await send(slow);
  await heading(page, "The match is over").waitFor();
  assert.deepEqual(await server.placesIn("m"), { s1: null, s2: null, s3: "kelp", s4: "moss", s5: null, s6: null });
});

test("when hospitals propose, an offer that is held cannot be unticked", async (t) => {
  const server = await Server.forTest(t);
  const match = await server.startMatch("m", market({ answers: ["ANSWER_CHOOSE"] }), { proposer: "PROPOSER_HOSPITALS" });
  const page = await open(t, linkOf(server, match, "kelp"));
  await page.getByLabel("Ana").check();
  await page.getByLabel("Dee").check();
  await send(page);
  await page.getByText("Some doctors have gone elsewhere.").waitFor();
  assert.ok(await page.getByLabel("Ana").isDisabled());
  await page.getByLabel("Eve").check();
  await send(page);
  await heading(page, "The match is over").waitFor();
  assert.deepEqual(await server.placesIn("m"), { s1: "kelp", s2: null, s3: null, s4: "moss", s5: "kelp" });
});

test("a member whose question another has answered is told so, and cannot send the old one", async (t) => {
  const server = await Server.forTest(t);
  const match = await server.startMatch("m", marketWithSlowCommittee());
  const first = await open(t, linkOf(server, match, "kelp"), phone);
  const second = await open(t, linkOf(server, match, "kelp"), phone);
  await second.getByLabel("Eve").check();
  await button(second, "Send this answer").click();
  await first.getByLabel("Ana").check();
  await send(first);

  await second.getByText("Someone else with this link answered").waitFor();
  await second.locator("dialog").waitFor({ state: "detached" });
  assert.deepEqual(await second.getByRole("listitem").allTextContents(), ["Ana (s1)"]);
  await checkScreen(second, "committee-overtaken");
  await heading(first, "Nothing to answer now").waitFor();
  assert.equal(await first.getByText("Someone else").count(), 0);
});

/** Starts the market with a slow committee, in which kelp has stated one seat, and opens kelp's page and the organiser's. */
async function startWithSeats(t, options) {
  const server = await Server.forTest(t);
  const instance = marketWithSlowCommittee();
  instance.hospitals[0].oracle.callback.capacity = 1;
  const match = await server.startMatch("m", instance, options);
  const page = await open(t, linkOf(server, match, "kelp"), phone);
  return { server, match, page, organiser: await open(t, `${server.url}#/matches/m`) };
}

test("a committee is held to its seats, keeps its ticks over a reload, and takes an answer back", async (t) => {
  const { server, match, page } = await startWithSeats(t);
  await page.getByText("You have 1 seat.").waitFor();
  await page.getByLabel("Ana").check();
  await page.getByLabel("Bao").check();
  await page.reload();
  await button(page, "Send this answer").click();
  await page.getByText("You have 1 seat, so untick 1.").waitFor();
  await page.getByLabel("Bao").uncheck();
  await send(page);
  await send(await open(t, linkOf(server, match, "slow")));

  await page.getByLabel("Cy").waitFor();
  await button(page, "Take back our last answer").click();
  await closeDialog(page, "Take it back");
  await page.getByLabel("Eve").check();
  await page.getByLabel("Ana").uncheck();
  await send(page);
  await page.getByText("Turned down earlier, which stands: Ana (s1), Bao (s2).").waitFor();
  await send(page);
  await heading(page, "The match is over").waitFor();
  assert.equal((await server.placesIn("m")).s5, "kelp");
});

test("the organiser reopens an answer while the match runs, and again once it has a result", async (t) => {
  const { server, match, page, organiser } = await startWithSeats(t);
  await page.getByLabel("Ana").check();
  await send(page);
  await heading(page, "Nothing to answer now").waitFor();
  await button(organiser, "Reopen an answer: Kelp forests").click();
  await organiser.getByLabel("Kept Ana").waitFor();
  await checkScreen(organiser, "reopen");
  await closeDialog(organiser, "Reopen it");
  await page.getByLabel("Ana").uncheck();
  await page.getByLabel("Bao").check();
  await send(page);
  await send(await open(t, linkOf(server, match, "slow")));
  await page.getByLabel("Cy").waitFor();
  await send(page);

  await tab(organiser, "Committees").click();
  await button(organiser, "Reopen an answer: Kelp forests").click();
  const id = await goOn(organiser, () => closeDialog(organiser, "Reopen it"));
  await organiser.getByText("Waiting for Kelp forests.").waitFor();
  const again = await open(t, await copyLink(organiser, "Kelp forests"));
  await again.getByLabel("Bao").uncheck();
  await again.getByLabel("Cy").check();
  await send(again);
  await heading(organiser, "Stable").waitFor();
  assert.deepEqual([(await server.placesIn("m")).s2, (await server.placesIn(id)).s3], ["kelp", "kelp"]);
});

test("the organiser closes one silent committee and stands in for another, and the result says so", async (t) => {
  const { server, page, organiser } = await startWithSeats(t, { answerTimeout: "1s" });
  await organiser.getByText("No answer came in time from Kelp forests, slow.").waitFor();
  await server.call("matches/m/retry", { answerTimeout: "3600s" });
  await organiser.reload();
  await button(organiser, "Go on without it: Kelp forests").click();
  await organiser.getByLabel("Give an order in its place").check();
  await button(organiser, "Add Bao (s2)").click();
  await checkScreen(organiser, "stand-in");
  await closeDialog(organiser, "Go on without it");
  await organiser.getByText("Goes by your order").waitFor();
  await page.reload();
  await heading(page, "The organiser has gone on without you").waitFor();
  await button(organiser, "Go on without it: slow").click();
  await closeDialog(organiser, "Go on without it");

  await heading(organiser, "Stable").waitFor();
  assert.match(
    await organiser.locator(".verdict").textContent(),
    /"Kelp forests" did not give all.*an order in its place.*"slow" .*closed it/,
  );
  assert.deepEqual(await server.placesIn("m"), { s1: null, s2: "kelp", s3: null, s4: "moss", s5: null, s6: null });
  await button(organiser, "s6").click();
  assert.match(await organiser.getByRole("dialog").textContent(), /the organiser had to close it/);
});

test("an order that is left with the server needs no open page", async (t) => {
  const { server, match, page, organiser } = await startWithSeats(t);
  await button(page, "Put them in order").click();
  await button(page, "Add Cy (s3)").tap();
  const { x, y } = await button(page, "Add Ana (s1)").boundingBox();
  await page.touchscreen.tap(x + 5, y + 5);
  await page.touchscreen.tap(x + 5, y + 5);
  assert.ok((await page.locator("ol .who").count()) <= 2);
  await page.reload();
  await button(page, "Put them in order").click();
  const before = await page.locator("ol .who").count();
  await button(page, "Add Bao (s2)").dblclick();
  assert.equal(await page.locator("ol .who").count(), before + 1);

  await page.getByLabel("On the server").check();
  await button(page, "Answer for us").click();
  assert.match(await page.getByRole("dialog").textContent(), /the organiser can read it/);
  await closeDialog(page, "Start");
  await heading(page, "The server is answering for you").waitFor();
  await checkScreen(page, "committee-left-order");
  await page.close();
  await organiser.getByText("Has left its order").waitFor({ timeout: 120_000 });
  await send(await open(t, linkOf(server, match, "slow")));
  await heading(organiser, "Stable").waitFor();
  assert.equal((await server.placesIn("m")).s3, "kelp");
  assert.doesNotMatch(await organiser.locator(".verdict").textContent(), /organiser/);
});

test("stopping in one tab stops them all, many tabs leave the browser its connections, and a deadline stays fresh", async (t) => {
  const { server, match, page } = await startWithSeats(t);
  const deadline = await page.getByText("Please answer by").textContent();
  await server.call("matches/m/extend", { answerTimeout: "9999999s" });
  await page.getByText(deadline).waitFor({ state: "detached", timeout: 120_000 });

  await button(page, "Put them in order").click();
  await answerByOrder(page, ["Ana (s1)"], 1);
  const others = [];
  for (let i = 0; i < 7; i++) {
    others.push(await page.context().newPage());
    await others[i].goto(linkOf(server, match, "kelp"));
    await heading(others[i], "This page is answering for you").waitFor();
  }
  const waits = [];
  page.context().on("request", (request) => waits.push(new URL(request.url()).searchParams.get("wait") ?? "0s"));
  await button(page, "Stop answering for us").click();
  for (const other of others) await heading(other, "Nothing to answer now").waitFor();
  await send(await open(t, linkOf(server, match, "slow")));
  await others[6].getByLabel("Cy").waitFor();
  assert.deepEqual([...new Set(waits)], ["0s"]);
});

test("a link can be had again in any tab, and leaves the others working", async (t) => {
  const { page, organiser } = await startWithSeats(t);
  const first = await copyLink(organiser, "Kelp forests");
  await organiser.reload();
  for (const link of [first, await copyLink(organiser, "Kelp forests"), page.url()]) {
    await heading(await open(t, link), "Whom do you keep?").waitFor();
  }
});

test("a page that answers from its order stops when an answer is reopened", async (t) => {
  const { server, page } = await startWithSeats(t);
  await button(page, "Put them in order").click();
  await answerByOrder(page, ["Ana (s1)"], 1);
  await heading(page, "You kept last time").waitFor();
  const { lastAnswered } = await server.call("matches/m/applicants?hospital=kelp");
  await server.call("matches/m/take-back", { hospital: "kelp", queryId: lastAnswered.query.id });
  await page.getByText("One of your answers has been reopened").waitFor();
  await heading(page, "Whom do you keep?").waitFor();
});
