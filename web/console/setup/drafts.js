// @ts-check
// Keeps the files and the corrections of a new match in this browser, so that a reload loses nothing. They hold people's names, so each
// draft is erased a day after it was last touched, and all are on signing out. Where a browser keeps nothing, the screen still works.
import { caller } from "../session.js";

/**
 * @typedef {object} Draft
 * @property {string} id
 * @property {boolean} isSeason
 * @property {import("./reading.js").Snapshot} reading
 * @property {Api.Options} options
 * @property {{title?: string} & Partial<Api.Terms>} typed
 * @property {string} [exampleTitle]
 * @property {import("../season/form.js").Snapshot} [season]
 * @property {boolean} [hasRun]
 */

/** @typedef {Draft & {owner: string, savedAt: number}} Kept */

const keptMilliseconds = 24 * 3600 * 1000;

/**
 * Makes one request of the store, and gives nothing if that fails.
 * @template Reply
 * @param {(store: IDBObjectStore) => IDBRequest<Reply>} request
 * @returns {Promise<Reply | undefined>}
 */
async function inStore(request) {
  /** @type {Promise<Reply>} */
  const done = new Promise((resolve, reject) => {
    const opening = indexedDB.open("matchd");
    opening.onupgradeneeded = () => opening.result.createObjectStore("drafts", { keyPath: "id" });
    opening.onerror = reject;
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("drafts", "readwrite");
      const made = request(transaction.objectStore("drafts"));
      transaction.oncomplete = () => resolve(made.result);
      transaction.onabort = reject;
      opening.result.close(); // which waits for the transaction
    };
  });
  return done.catch(() => undefined);
}

const owner = () => `${caller.tenant} ${caller.name}`;

/** @param {Draft} draft */
export async function keepDraft(draft) {
  if (draft.reading.files.size === 0) await inStore((store) => store.delete(draft.id));
  else await inStore((store) => store.put({ ...draft, owner: owner(), savedAt: Date.now() }));
}

/** Returns the caller's own, the latest first, and erases any that are too old. */
export async function listDrafts() {
  /** @type {Kept[]} */
  const all = (await inStore((store) => store.getAll())) ?? [];
  const old = all.filter(({ savedAt }) => savedAt < Date.now() - keptMilliseconds);
  for (const { id } of old) await inStore((store) => store.delete(id));
  return all.filter((draft) => !old.includes(draft) && draft.owner === owner()).sort((a, b) => b.savedAt - a.savedAt);
}

export async function forgetDrafts() {
  await inStore((store) => store.clear());
}
