package tables_test

import "testing"

func TestAnswersThatDisagree(t *testing.T) {
	const (
		pairs    = "student,lab,rank\nana,Art,1\nana,Bio,2\nben,Art,1\nben,Bio,2\ncy,Art,1\n"
		reserved = "lab,seats,reserved sibling,rank 1,rank 2,rank 3\nArt,2,1,cy,ben,ana\nBio,1,1,ben,ana,\n"
		sibling  = "ana #sibling: Art > Bio | ben: Art > Bio | cy: Art || Art 2 sibling+1: cy > ben > ana | Bio 1 sibling+1: ben > ana"
	)
	withdrawn := beside(students, "Withdrawn|no|yes|no|")
	runExamples(t, []example{
		{
			name:  "withdrawn in one table and not in another",
			files: files(withdrawn, labs, "student,Withdrawn\nana,no\nben,no\n"),
			says:  says(`c.csv row 3 column B: says "no" for "ben" under "Withdrawn", and a.csv row 3 column E says "yes"`),
		},
		{
			name:  "withdrawn in two tables, or in one with a blank in the other",
			files: files(withdrawn, labs, "student,Withdrawn\nana,no\nben,yes\ndee,yes\n"),
			want:  replace(clean, "ben:", "ben withdrawn:", "dee:", "dee withdrawn:"),
		},
		{
			name:  "withdrawn from one application",
			files: files(beside(pairs, "Withdrawn|yes|no|no|no|no"), reserved),
			says:  says(`a.csv row 3 column D: says "no" for "ana" under "Withdrawn", and a.csv row 2 column D says "yes"`),
		},
		{
			name:  "a tag at one hospital and not at another",
			files: files(beside(pairs, "Rural|no|yes|no|no|no"), replace(reserved, "sibling", "rural")),
			says:  says(`a.csv row 2 column D: says "no" for "ana" under "Rural"`, "`tagsAt`"),
		},
		{name: "a tag on every row", files: files(beside(pairs, "Sibling|yes|Yes|no||no"), reserved), want: sibling},
		{
			name:  "a yes on one row and a blank on another",
			files: files(beside(pairs, "Sibling|yes||||"), reserved),
			want:  sibling,
			says:  says(`a.csv row 3 column D: differs from row 2 of "ana", but a tag on any row holds at every hospital`),
		},
		{
			name:  "a tag listed on one row",
			files: files(beside(pairs, "Tags||sibling|||"), reserved),
			want:  sibling,
			says:  says(`a.csv row 3 column D: differs from row 2 of "ana"`),
		},
	})
}
