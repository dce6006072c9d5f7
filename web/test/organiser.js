// What an organiser does on the screen for a new match.
import { button, heading, matchIdOf } from "./browser.js";

export const readable = (page) => heading(page, "The tables can be read").waitFor();

/** Drops files on the console, as from a desktop. */
export async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((contents) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(contents)) transfer.items.add(new File([text], name));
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

export async function run(page, name = "Run the match") {
  const before = page.url();
  await button(page, name).click();
  await page.waitForURL((url) => url.href !== before);
  await page.getByText(`as ${matchIdOf(page)}.`).waitFor();
  await heading(page, "Stable").waitFor();
  return matchIdOf(page);
}
