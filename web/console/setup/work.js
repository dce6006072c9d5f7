// @ts-check
// What the parts of the screen for a new match share.

/**
 * @typedef {object} Work
 * @property {import("./reading.js").Reading} reading
 * @property {Api.Terms} terms
 * @property {import("./findings.js").Findings} findings
 * @property {(correction: () => void) => void} correct makes a correction, and has the tables read again
 * @property {() => void} redraw shows a change that needs no new reading
 * @property {(place: NonNullable<Api.Problem["table"]>) => void} reveal scrolls to a place in a table
 */

export {};
