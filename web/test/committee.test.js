import assert from "node:assert/strict";
import { test } from "node:test";
import { button, checkScreen, closeDialog, heading, open, phone, rowsOf } from "./browser.js";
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
  await button(organiser, "New link for Kelp forests").click();
  await closeDialog(organiser, "Make a new link");
  await button(organiser, "Copy link for Kelp forests").click();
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
  const page = await open(t, await organiser.getByLabel("Link for Kelp forests", { exact: true }).inputValue(), phone);
  await heading(page, "Whom do you keep?").waitFor();
  await button(page, "Put them in order").click();

  const adds = page.getByRole("button", { name: /^Add / });
  for (let i = 0; i < 8; i++) await adds.last().click();
  await page
    .getByRole("button", { name: /^Move .* up$/ })
    .nth(1)
    .click();
  const order = await page.locator("ol .hint").allTextContents();
  await page.reload();
  await button(page, "Put them in order").click();
  assert.deepEqual(await page.locator("ol .hint").allTextContents(), order);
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

test("an order cannot take back what was ticked", async (t) => {
  const server = await Server.forTest(t);
  const match = await server.startMatch("m", marketWithSlowCommittee());
  const page = await open(t, linkOf(server, match, "kelp"), phone);
  await page.getByLabel("Ana").check();
  await send(page);
  await heading(page, "Nothing to answer now").waitFor();
  await checkScreen(page, "committee-waiting");
  await button(page, "Put them in order").click();
  await answerByOrder(page, ["Eve (s5)", "Cy (s3)", "Ana (s1)"], 1);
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
  await page.getByText("Some applicants have gone elsewhere.").waitFor();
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
