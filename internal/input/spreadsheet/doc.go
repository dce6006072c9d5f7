// Package spreadsheet reads a market from spreadsheets as people save them.
//
// It gives the market that a clean file would, or says why it cannot. Headers are only hints: where they say
// nothing, it goes by a table's shape and by which ids it holds. docs/spreadsheets.md has the rules for users.
//
// # Stages
//
// [Read], in read.go, goes through these stages in order:
//
//  1. Load each file or sheet as a table of text (load.go, csv.go, workbook.go).
//  2. Set aside the results that matchd itself wrote (results.go).
//  3. Find each table's header (header.go), and describe its columns from a sample of their cells (columns.go).
//  4. Find the column that holds each table's own ids (idcolumn.go).
//  5. Decide which tables hold the doctors, the hospitals and the seats (roles.go, rolescores.go).
//  6. Transpose any matrix that has the wrong side down the left (orient.go).
//  7. Recognise a table with a row for each pair (pairs.go), list each side's ids (idlist.go), and decide whose
//     each row is (owners.go, timestamps.go).
//  8. Read the seats (seats.go), the quotas and reserves (tagrules.go) and the doctors' tags (tags.go).
//  9. Read each side's rankings (rankings.go). They may be a row for each pair (pairs.go), a column for each option
//     (grid.go), or columns of choices (choicecolumns.go, choices.go, lists.go). The first two layouts hold ranks or
//     scores (direction.go).
//  10. If the hospitals rank nobody, order their applicants by a score in the doctors' table (sharedscore.go).
//  11. Refuse what is left over and looks like a mistake (checks.go).
//
// A stage marks the columns that it reads as used, so the order matters: later stages choose among the rest.
// Every stage records its problems, warnings and notes through report.go.
//
// The stages share the table itself (table.go), the words that hint at what a header means (words.go,
// vocabulary.go), and the ways of comparing ids (spelling.go, idset.go) and of reading numbers (numbers.go).
//
// [ReadAssignments], in assignments.go, uses the first stages to read a matching instead of a market.
//
// # Terms
//
//   - A row's owner is the doctor or hospital that the row is about. The owners' ids are the table's own ids.
//   - The others are the members of the opposite side, whom the owners rank.
//   - A grid has a column for each of the others, who is that column's option. A matrix is a grid with nothing else in it.
//   - A folded id has lost the differences that do not matter, such as letter case.
//   - A table mentions an id if the id stands in any of its cells below the header, alone or in a list.
package spreadsheet
