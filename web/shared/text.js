// @ts-check

/** These letters have no plain letter within them for Unicode to find. */
const plainSpellings = new Map(Object.entries({ ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ß: "ss", æ: "ae", œ: "oe", ı: "i", ς: "σ" }));

/**
 * Takes away letter case and accents, for a search.
 * @param {string} text
 */
export function fold(text) {
  const bare = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return bare.replace(/[øłđðþßæœıς]/g, (letter) => plainSpellings.get(letter) ?? letter).replaceAll("’", "'");
}

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });

/** @param {number} number */
export function formatNumber(number) {
  return numbers.format(number);
}

/**
 * Writes a share as a percentage, which is 0 or 100 only if it is exactly that.
 * @param {number} part
 * @param {number} whole
 */
export function formatShare(part, whole) {
  if (whole === 0) return "";
  const percent = Math.round((100 * part) / whole);
  if (percent === 0 && part > 0) return "<1%";
  if (percent === 100 && part < whole) return ">99%";
  return `${percent}%`;
}

/**
 * @param {number} count
 * @param {string} singular
 * @param {string} [plural]
 */
export function countOf(count, singular, plural = `${singular}s`) {
  return `${formatNumber(count)} ${count === 1 ? singular : plural}`;
}

/** @param {string} text */
export function capitalise(text) {
  return text.replace(/^./u, (letter) => letter.toUpperCase());
}

/**
 * Returns a name with its id, or the id alone.
 * @param {{id: string, name?: string}} someone
 */
export function nameAndId({ id, name }) {
  return name && name !== id ? `${name} (${id})` : id;
}

/**
 * Returns the regular plural of an English noun.
 * @param {string} noun
 */
export function pluralOf(noun) {
  if (/(s|x|z|ch|sh)$/.test(noun)) return `${noun}es`;
  return /[^aeiou]y$/.test(noun) ? `${noun.slice(0, -1)}ies` : `${noun}s`;
}

/**
 * Cuts a list that was typed with a mark between its items.
 * @param {string} text
 */
export function itemsIn(text, mark = ";") {
  return text.split(mark).flatMap((item) => item.trim() || []);
}
