// What an organiser does on the screen for a new match.
import { button, heading, matchIdOf, open } from "./browser.js";
import { Server } from "./server.js";

export const readable = (page) => heading(page, "The tables can be read").waitFor();

/** Drops files on the console, as from a desktop. Each is a text, or an array of bytes. */
export async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((contents) => {
    const transfer = new DataTransfer();
    for (const [name, content] of Object.entries(contents)) {
      transfer.items.add(new File([Array.isArray(content) ? new Uint8Array(content) : content], name));
    }
    return transfer;
  }, files);
  await correct(page, () => page.locator(".drop").dispatchEvent("drop", { dataTransfer }));
}

/** Does something that has the tables read again, and waits for that. */
export async function correct(page, action) {
  await Promise.all([page.waitForResponse(/v1\/import/), action()]);
  await page.locator("[aria-busy]").waitFor({ state: "detached" });
}

export const choose = (page, control, label) => correct(page, () => control.selectOption({ label }));

export async function type(page, field, text) {
  await field.fill(text);
  await correct(page, () => field.press("Tab"));
}

export const control = (page, table, label) => page.getByRole("region", { name: table, exact: true }).getByLabel(label);
export const findings = (page) => page.locator("#findings").textContent();

export async function showMoreSettings(page, table) {
  await page.getByRole("region", { name: table, exact: true }).locator("summary").click();
}

/** Starts a server, and drops some files on its screen for a new match. */
export async function start(t, files) {
  const server = await Server.forTest(t);
  const page = await open(t, `${server.url}#/new`);
  await drop(page, files);
  return { server, page, places: async () => server.placesIn(await run(page)) };
}

/** Does something that opens another match, and returns its id. */
export async function goOn(page, action) {
  const [before] = page.url().split("?");
  await action();
  await page.waitForURL((url) => url.href.split("?")[0] !== before);
  await page.getByText(`as ${matchIdOf(page)}.`).waitFor();
  return matchIdOf(page);
}

export async function run(page, name = "Run the match") {
  await goOn(page, () => button(page, name).click());
  await heading(page, "Stable").waitFor();
  return matchIdOf(page);
}
