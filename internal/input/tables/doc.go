// Package tables reads a market from spreadsheets as people save them.
//
// It gives the market that a clean file would, or says why it cannot. docs/spreadsheets.md and docs/layout.md have the
// rules for users.
//
// # Stages
//
// [Read], in read.go, has three stages, and only the second can guess:
//
//  1. Load each file or sheet as a table of text (load.go, encoding.go, csv.go, spaces.go, glasgow.go, workbook.go,
//     sheetxml.go).
//  2. Give each table a role, and each column a use (uses.go). A layout states those (stated.go,
//     statedcolumns.go), or else they are inferred. Either way they can be written out as a layout (record.go),
//     and shown (notes.go, preview.go).
//  3. Build the instance from them (build.go): its ids (owners.go), seats (seats.go), caps (caps.go), tags (tags.go,
//     tagrules.go), rankings (rankings.go, priorities.go), couples (couples.go) and other rules (pairrules.go,
//     exclusions.go, conflicts.go, budgets.go), and what is only for people (labels.go, scores.go). Refuse rows that
//     contradict one another (disagreement.go).
//
// Inference, whose order is in infer.go, goes by a table's shape and by which ids it holds, with headers as hints:
//
//   - Set aside results (results.go) and what the user ignores (ignore.go), find each header (header.go), and
//     check the columns that the options name (namedcolumns.go).
//   - Decide which tables hold the doctors, the hospitals and the seats (roles.go, rolescores.go), and what the
//     others hold (infercaps.go, extras.go). Find their ids (idcolumn.go), and transpose a matrix if need be (orient.go).
//   - Give the columns their uses: rules (inferrules.go), limits (inferseats.go), tags (infertags.go), rankings
//     (pairs.go, grid.go, choicecolumns.go, direction.go) and scores (inferscores.go).
//     Each step chooses among the columns that are left.
//   - Refuse whatever is left over and could change the result (leftovers.go), two people under one id
//     (repeats.go), and a market that looks misread (misreading.go).
//
// Every stage records its problems and warnings through report.go. They share the table itself (table.go,
// tablename.go, columns.go, cells.go), the words that hint at what a header means (words.go, vocabulary.go), and the ways
// of comparing ids (spelling.go, idset.go, idlist.go) and of reading a cell (lists.go, numbers.go, yesno.go, timestamps.go).
//
// [ReadAssignments], in assignments.go, uses the first stages to read a matching instead of a market.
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
