// Package tables reads a market from spreadsheets as people save them.
//
// It gives the market that a clean file would, or says why it cannot. docs/spreadsheets.md and docs/layout.md have the
// rules for users.
//
// [Read] goes through four packages, of which only infer can guess:
//
//   - load turns files into rows of text.
//   - infer proposes a layout, unless the user gave one: a role for each table, and a use for each column. It starts
//     from what exports knows of a form's format.
//   - layout finds the rows, the columns and the ids that a layout speaks of.
//   - build makes the instance from those.
//
// A guess reaches the market only through the layout, so the layout that matchd prints is the one that it followed.
// The stages report to findings, read a cell with spell, and take hints from its words with vocab.
//
// [ReadAssignments] uses the first stages to read a matching instead of a market.
//
// # Terms
//
//   - A row's owner is the doctor or hospital that the row is about. The owners' ids are the table's own ids.
//   - The others are the members of the opposite side, whom the owners rank.
//   - A grid has a column for each of the others, who is that column's option. A matrix is a grid with nothing else in it.
//   - A table of details says more about doctors or hospitals whom another table lists.
//   - A cap is a number of seats that several hospitals share, such as a supervisor's over their projects.
//   - A folded id has lost the differences that do not matter, such as letter case.
//   - A table mentions an id if the id stands in any of its cells below the header, alone or in a list.
package tables
