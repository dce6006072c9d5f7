// Opens pages in headless Chromium, or in Firefox if MATCHD_TEST_FIREFOX names one, and holds every one of them to the same rules.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { after } from "node:test";
import axe from "axe-core";
import { chromium, firefox } from "playwright-core";

const firefoxPath = process.env.MATCHD_TEST_FIREFOX;
// This channel drives a Firefox as it is shipped, where the default needs a patched one. From 1.65 on, Playwright sends it a
// command that Firefox 153 does not have. It cannot change the colour scheme, so dark pages are checked only in Chromium.
const browser = await (firefoxPath
  ? firefox.launch({ executablePath: firefoxPath, channel: "moz-firefox" })
  : chromium.launch({
      executablePath: process.env.MATCHD_TEST_CHROMIUM,
      args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
    }));
after(() => browser.close());

export const wide = { width: 1200, height: 800 };
export const phone = { width: 360, height: 740 };

/** Takes away what Safari has had only since version 16. */
function asInSafari15() {
  for (const method of ["toSorted", "toSpliced", "toReversed", "with"]) delete Array.prototype[method];
  for (const owner of [Object, Map]) delete owner.groupBy;
  delete Promise.withResolvers;
}

/**
 * Opens a page in a browser of its own. The test fails if the page throws, breaks its policy, or asks for anything
 * from elsewhere. Its requests are gathered in `requests`.
 */
export async function open(t, url, viewport = wide, otherOrigin = "") {
  const hasTouch = !firefoxPath && viewport === phone;
  const context = await browser.newContext({ viewport, hasTouch, permissions: firefoxPath ? [] : ["clipboard-read", "clipboard-write"] });
  context.setDefaultTimeout(Number(process.env.MATCHD_TEST_PATIENCE ?? 120_000));
  await context.addInitScript(asInSafari15);
  const page = await context.newPage();
  const faults = [];
  page.requests = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => {
    if (message.type() === "error" && !message.text().startsWith("Failed to load resource")) faults.push(message.text());
  });
  page.on("request", (request) => {
    page.requests.push(request);
    if (![new URL(url).origin, otherOrigin].includes(new URL(request.url()).origin)) faults.push(`a request for ${request.url()}`);
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

async function accessibilityFaults(page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"] }));
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}

/** Checks a screen's labels, its contrast in both colour schemes, and that it fits a phone. */
export async function checkScreen(page, name) {
  const own = page.viewportSize();
  for (const [label, viewport, colorScheme] of [
    ["wide", wide, "light"],
    ["narrow", phone, "dark"],
  ]) {
    await page.setViewportSize(viewport);
    if (!firefoxPath) await page.emulateMedia({ colorScheme });
    if (process.env.MATCHD_TEST_SCREENS) {
      await page.screenshot({ path: join(process.env.MATCHD_TEST_SCREENS, `${name}-${label}.png`), fullPage: true, caret: "initial" });
    }
    assert.deepEqual(await accessibilityFaults(page), [], `${name}, ${label}`);
    assert.ok(
      (await page.evaluate(() => document.documentElement.scrollWidth)) <= viewport.width,
      `${name} is wider than a ${label} screen`,
    );
  }
  await page.setViewportSize(own);
  if (!firefoxPath) await page.emulateMedia({ colorScheme: "light" });
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const tab = (page, name) => page.getByRole("tab", { name, exact: true });
export const heading = (page, name) => page.getByRole("heading", { name, exact: true });

/** Presses a button of the dialog that is open, and waits until that has gone. */
export async function closeDialog(page, name = "Close") {
  await button(page.getByRole("dialog"), name).click();
  await page.locator("dialog").waitFor({ state: "detached" });
}

/** Returns the text of each cell in a table's body. */
export function rowsOf(page, name) {
  const rows = page.getByRole("table", { name, exact: true }).locator("tbody tr");
  return rows.evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent)));
}

/** Presses a button, and returns where the file that it downloads is kept, and its text. */
export async function download(page, name, folder) {
  const [file] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  const path = join(folder, file.suggestedFilename());
  await file.saveAs(path);
  return { path, text: await readFile(path, "utf8") };
}

/** Returns the id of the match that the console shows. */
export function matchIdOf(page) {
  return /#\/matches\/([^?]+)/.exec(page.url())[1];
}

/** Presses Tab until something has the focus. */
export async function tabTo(page, target) {
  await target.waitFor();
  for (let presses = 0; presses < 200; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press("Tab");
  }
  assert.fail(`Tab does not reach ${target}`);
}
