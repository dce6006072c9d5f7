import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { button, checkScreen, closeDialog, heading, open, rowsOf } from "./browser.js";
import { matchd, scratchFolder } from "./server.js";

async function openReport(t, tables, ...flags) {
  const folder = await scratchFolder(t);
  for (const [name, text] of Object.entries(tables)) await writeFile(join(folder, name), text);
  const path = join(folder, "report.html");
  await matchd("solve", folder, "--report", path, ...flags);
  const page = await open(t, pathToFileURL(path).href);
  await page.locator("#doctors table").waitFor();
  return page;
}

test("the report speaks of the user's market", async (t) => {
  const page = await openReport(t, {
    "students.csv": `Student ID,Name,GPA,Choice 1,Choice 2
      s1,Zoë,3.9,kelp,moss\ns2,Łukasz,3.5,kelp,moss\ns3,Bao,3.5,kelp,moss\ns4,Ana,2.8,moss,maps\ns5,Inés,3.1,tides,kelp`,
    "projects.csv": `Project ID,Title,Seats,Minimum,Supervisor
      kelp,Kelp forests,1,,botany\nmoss,Moss on walls,3,,botany\nmaps,Old maps,4,2,\ntides,Tide tables,2,,`,
    "supervisors.csv": "Supervisor,Capacity\nbotany,2",
  });
  await checkScreen(page, "report");
  const text = await page.locator("main").innerText();
  assert.doesNotMatch(text.replace(/Warning:.*/g, ""), /doctor|hospital|digest|queries/i);
  assert.match(
    await page.locator(".verdict").innerText(),
    /no project can do better with students[^]*Closed, short of their minimum: Old maps[^]*Warning:/,
  );
  assert.match(await page.locator("#totals").innerText(), /Placed\s+3 60%\s+Unplaced\s+2 40%/);
  assert.deepEqual(await rowsOf(page, "Free seats"), [
    ["Moss on walls", "2", "Its shared cap is full"],
    ["Tide tables", "1", ""],
  ]);
  assert.deepEqual((await rowsOf(page, "Projects"))[0], ["Kelp forests", "1", "1100%", "4", "3", "3.0×", "GPA 3.9", "botany", ""]);
  assert.deepEqual(await rowsOf(page, "Shared caps"), [["botany", "2", "2100%", "Kelp forests, Moss on walls"]]);
  assert.match(await page.locator("#rosters").innerText(), /Kelp forests\s+1 of 1 seat\s+Zoë \(s1\)\s+choice 1/);

  const students = page.locator("#doctors");
  await button(students, "Student").click();
  assert.deepEqual(
    (await rowsOf(page, "Students")).map(([name]) => name),
    ["Ana", "Bao", "Inés", "Łukasz", "Zoë"],
  );
  await button(students, "Student").click();
  assert.equal((await rowsOf(page, "Students"))[0][0], "Zoë");
  for (const [typed, found] of [
    ["LUKASZ", "Łukasz"],
    ["ines", "Inés"],
    ["s4", "Ana"],
  ]) {
    await students.getByRole("searchbox").fill(typed);
    assert.deepEqual(
      (await rowsOf(page, "Students")).map(([name]) => name),
      [found],
    );
  }
  await button(students, "Ana").click();
  await heading(page, "Ana (s4)").waitFor();
  assert.match(await page.getByRole("dialog").innerText(), /The last to get in had GPA 3\.5, and yours is 2\.8/);
  await closeDialog(page);
});

test("print shows every row", async (t) => {
  const numbers = (count) => [...Array(count).keys()];
  const page = await openReport(
    t,
    {
      "students.csv": `Student,Choice 1\n${numbers(700)
        .map((n) => `s${n},p${n % 70}`)
        .join("\n")}`,
      "projects.csv": `Project,Seats\n${numbers(70)
        .map((n) => `p${n},8`)
        .join("\n")}`,
    },
    "--seed",
    "1",
  );
  const countRows = () =>
    ["#doctors tbody tr", "#hospitals tbody tr", "#unplaced tbody tr", "#rosters li"].map((all) => document.querySelectorAll(all).length);
  const onScreen = await page.evaluate(countRows);
  await page.evaluate(`addEventListener("beforeprint", () => (window.printed = (${countRows})()))`);
  await page.pdf();
  assert.deepEqual(await page.evaluate(() => window.printed), [700, 70, 140, 560]);
  assert.deepEqual([onScreen, await page.evaluate(countRows)], [[50, 50, 15, 320], onScreen]);

  await button(page.locator("#hospitals"), "Show more").click();
  assert.equal((await rowsOf(page, "Projects")).length, 70);

  await page.emulateMedia({ media: "print" });
  const hasBox = (element) => element.getClientRects().length > 0;
  assert.equal(await page.locator("#doctors thead button").first().evaluate(hasBox), false, "such a header is on the first page only");
});
