// Our workbooks in a real spreadsheet program, and one of its own in ours.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { button, download, open, tab } from "./browser.js";
import { drop, readable, run, start } from "./organiser.js";
import { matchd, scratchFolder, Server } from "./server.js";

/** Has LibreOffice open a file and save it in another format, in the folder "saved" beside it. */
async function saveAs(folder, path, format, ...flags) {
  const profile = `-env:UserInstallation=file://${folder}/profile`;
  await promisify(execFile)("soffice", [profile, "--headless", ...flags, "--convert-to", format, "--outdir", join(folder, "saved"), path]);
}

const everySheetAsCSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1";

test("LibreOffice opens our workbooks, keeps their text as text, and saves what we can read again", async (t) => {
  const folder = await scratchFolder(t);
  const { page } = await start(t, {
    "students.csv": "Student,Name,Score,Choice 1\n007,=1+1,9,kelp\n1e3,Zoë,8,kelp\n",
    "projects.csv": "Project,Seats\nkelp,1\n",
  });
  const id = await run(page);
  await tab(page, "Download").click();
  const result = await download(page, "Workbook", folder);
  const letters = await download(page, "Mail merge", folder);
  const market = await download(page, "Market", folder);
  const saved = (name) => readFile(join(folder, "saved", `${id}-${name}`), "utf8");

  await saveAs(folder, result.path, everySheetAsCSV);
  assert.match(await saved("result-By student.csv"), /\n007,kelp,1,=1\+1,kelp\n1e3,,,Zoë,/);
  await saveAs(folder, letters.path, "csv:Text - txt - csv (StarCalc):44,34,76");
  assert.match(await saved("letters.csv"), /\n007,=1\+1,.*You have a place at kelp/);
  await saveAs(folder, result.path, "xlsx");
  assert.match(await matchd("check", market.path, join(folder, "saved", `${id}-result.xlsx`)), /VERDICT_STABLE/);
});

for (const format of ["xlsx", "ods"]) {
  test(`the console reads an ${format} that LibreOffice wrote, with its dates and formulas`, async (t) => {
    const folder = await scratchFolder(t);
    const rows = ["ana,2026-03-09 14:30:00,=36.3+36.4,kelp,moss", "bao,2026-03-10 09:00:00,=80+1,kelp,moss"];
    await writeFile(join(folder, "students.csv"), ["Student,Timestamp,Score,Choice 1,Choice 2", ...rows].join("\n"));
    await saveAs(folder, join(folder, "students.csv"), format, "--infilter=CSV:44,34,76,1,,1033,false,true,false,false,false,0,true");

    const server = await Server.forTest(t);
    const page = await open(t, `${server.url}#/new`);
    await button(page, "Choose files").waitFor();
    const content = [...(await readFile(join(folder, "saved", `students.${format}`)))];
    await drop(page, { [`students.${format}`]: content, "projects.csv": "Project,Seats\nkelp,1\nmoss,1\n" });
    await readable(page);
    assert.match(
      (await page.locator("tbody tr").nth(1).locator("td").allTextContents()).join("|"),
      /^ana\|2026-03-09.14:30:00\|72\.7\|kelp/,
    );
    assert.deepEqual(await server.placesIn(await run(page)), { ana: "moss", bao: "kelp" });
  });
}
