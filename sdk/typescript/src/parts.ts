import { encode } from "./transport.js";
import type { Instance } from "./types.js";

/** About how large a part is, in characters. */
const partLength = 1 << 20;

/**
 * Returns a market as a line of JSON for each part, or nothing if it is small enough for one. A large one could be
 * neither one request nor one string. The first part has all that is not a list.
 */
export function inParts(instance: Instance): Blob | undefined {
  const fields = Object.entries(instance);
  const lines = [encode(Object.fromEntries(fields.filter(([, value]) => !Array.isArray(value))))];
  for (const [name, items] of fields) {
    if (!Array.isArray(items)) continue;
    let count = 1;
    for (let start = 0; start < items.length;) {
      const line = "\n" + encode({ [name]: items.slice(start, start + count) });
      lines.push(line);
      start += count;
      // Encoding one item at a time is slow, so each part's length says how many to put in the next.
      count = Math.max(1, Math.min(2 * count, Math.floor((count * partLength) / line.length)));
    }
  }
  const length = lines.reduce((sum, line) => sum + line.length, 0);
  return length > partLength ? new Blob(lines, { type: "application/x-ndjson" }) : undefined;
}
