// @ts-check
// Users' text reaches the page only through textContent.
"use strict";

/** @typedef {{id: string, placed: number, capacity: number | null, cutoff: number | null, queries: number, verdict: string}} Hospital */
/** @typedef {{doctors: string[], unplaced: number[], hospitals: Hospital[]}} Lists */

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @param {string} tag
 * @param {string} text
 */
function element(tag, text = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

/**
 * Returns the gzipped JSON that an element carries.
 * @param {string} id
 * @returns {Promise<unknown>}
 */
function unpack(id) {
  const text = atob((byId(id).dataset.packed ?? "").replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/**
 * Fills a container with the first items, and more at each press of its button.
 * @template T
 * @param {string} id
 * @param {T[]} items
 * @param {number} step
 * @param {(item: T) => HTMLElement} draw
 */
function showInSteps(id, items, step, draw) {
  const container = byId(id);
  const button = byId(`more-${id}`);
  container.replaceChildren();
  const showMore = () => {
    const shown = container.childElementCount;
    container.append(...items.slice(shown, shown + Math.max(step, Math.min(shown, 2000))).map(draw));
    button.hidden = container.childElementCount === items.length;
    button.textContent = `Show more (${(items.length - container.childElementCount).toLocaleString("en")} left)`;
  };
  button.onclick = showMore;
  showMore();
}

/** @param {Hospital} h */
function hospitalRow(h) {
  const row = element("tr");
  const numbers = [h.placed, h.capacity, h.cutoff, h.queries].map((n) => n?.toLocaleString("en") ?? "–");
  row.append(...[h.id, ...numbers, h.verdict].map((text) => element("td", text)));
  return row;
}

/** @param {Lists} lists */
function start({ doctors, unplaced, hospitals }) {
  const search = /** @type {HTMLInputElement} */ (byId("doctor"));
  const filter = /** @type {HTMLInputElement} */ (byId("hospital"));
  const folded = doctors.map((id) => id.toLowerCase());
  /** @type {Promise<string[][]> | undefined} */
  let reasons;

  /** @param {number} d */
  function doctorButton(d) {
    const button = element("button", doctors[d]);
    button.onclick = () => {
      search.value = doctors[d];
      search.scrollIntoView({ block: "nearest" });
      find();
    };
    return button;
  }

  async function find() {
    const typed = search.value;
    const wanted = typed.trim().toLowerCase();
    const found = doctors.includes(typed) ? doctors.indexOf(typed) : folded.indexOf(wanted);
    const near = [];
    for (let d = 0; wanted && d < folded.length && near.length < 12; d++) {
      if (d !== found && folded[d].includes(wanted)) near.push(d);
    }
    byId("suggestions").replaceChildren(...near.map(doctorButton));
    if (found < 0) {
      byId("explanation").replaceChildren(wanted && !near.length ? element("p", "No doctor has that in their id.") : "");
      return;
    }
    reasons ??= /** @type {Promise<string[][]>} */ (unpack("reasons"));
    const [result, ...rejections] = (await reasons)[found];
    if (search.value !== typed) return;
    const list = element("ul");
    list.append(...rejections.map((sentence) => element("li", sentence)));
    byId("explanation").replaceChildren(element("h3", doctors[found]), element("p", result), list);
  }

  function showHospitals() {
    const wanted = filter.value.trim().toLowerCase();
    showInSteps("hospitals", hospitals.filter((h) => h.id.toLowerCase().includes(wanted)), 20, hospitalRow);
  }

  search.oninput = find;
  filter.oninput = showHospitals;
  showHospitals();
  showInSteps("unplaced", unplaced, 60, doctorButton);
  if (!unplaced.length) byId("unplaced").append(element("p", "Everyone is placed."));
  // A link that ends in #doctor=ID opens on that doctor.
  search.value = new URLSearchParams(location.hash.slice(1)).get("doctor") ?? search.value;
  find();
}

unpack("lists").then((lists) => start(/** @type {Lists} */ (lists)));
