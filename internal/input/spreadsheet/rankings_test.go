package spreadsheet_test

import (
	"testing"
)

func TestListsAndTies(t *testing.T) {
	var examples []example
	for cell, want := range map[string]string{
		"Art, Bio, Geo": "Art > Bio > Geo", "['Art', 'Bio', 'Geo']": "Art > Bio > Geo", `[""Art"",""Bio""]`: "Art > Bio", "Art Bio Geo": "Art > Bio > Geo",
		"Art\nBio\nGeo": "Art > Bio > Geo", "Art、Bio，Geo": "Art > Bio > Geo", "1. Art\n2. Bio": "Art > Bio", "('Art', 'Bio')": "Art > Bio",
		"Art > Bio = Geo": "Art > Bio = Geo", "(Art, Bio), Geo": "Art = Bio > Geo", "Art (Bio Geo)": "Art > Bio = Geo", "[[Art], [Bio, Geo]]": "Art > Bio = Geo",
		"[Art, Bio], [Geo]": "Art = Bio > Geo", "Art, Bio > Geo": "Art = Bio > Geo",
	} {
		examples = append(examples, example{cell, files(replace(studentLists, "Art; Bio; Geo", `"`+cell+`"`), labs), nil, replace(clean, "Art > Bio > Geo", want), nil})
	}
	tied := replace(clean, "Art > Bio > Geo", "Art = Bio > Geo")
	runExamples(t, append(examples, []example{
		{"numbered out of order", files(replace(studentLists, "Art; Bio; Geo", "2. Bio; 1. Art"), labs), nil, "", says("a.csv row 2 column B")},
		{"tiers", files("student,tier 1,tier 2\nana,Art; Bio,Geo\nben,Bio,Art\ncy,Geo,Art\ndee,Art,\n", labs), nil, tied, nil},
		{"tiers over several columns", files("student,tier 1,tier 1,tier 2\nana,Art,Bio,Geo\nben,Bio,,Art\ncy,Geo,,Art\ndee,Art,,\n", labs), nil, tied, nil},
		{"a tie in a choice", files(replace(students, "Art,Bio,Geo", "Art = Bio,Geo,"), labs), nil, tied, nil},
		{"an order in a choice", files(replace(students, "Art,Bio,Geo", "Art > Bio,Geo,"), labs), nil, clean, nil},
		{"a list in a choice", files(replace(students, "Art,Bio,Geo", "Art; Bio,Geo,"), labs), nil, tied, says("a.csv row 2 column B: names several")},
		{"equal ranks", files(replace(studentPairs, "ana,Bio,2", "ana,Bio,1"), labs), nil, tied, nil},
	}...))
}

func TestPairsAndMatrices(t *testing.T) {
	const square = "student \\ lab,1,2\n1,0.9,0.1\n2,0.8,0.3\n"
	const squareSeats = "lab,seats\n1,1\n2,1\n"
	stars := "student,Interest [Art],Interest [Bio],Interest [Geo]\nana,5 stars,3 stars,2 stars\nben,2 stars,4 stars,\ncy,1 star,,5 stars\ndee,3 stars,,\n"
	prefixed := func(text string) string { return replace(text, "Art", "Lab Art", "Bio", "Lab Bio", "Geo", "Lab Geo") }
	runExamples(t, []example{
		{"pairs", files(studentPairs, labPairs, seatsOnly), nil, clean, nil},
		{"the doctors' pairs right to left", files(mirrored(studentPairs), labs), nil, clean, nil},
		{"pairs with unknown headers", files(withHeader("кто,куда,балл", studentPairs), labs), nil, clean, says("taken as ranks")},
		{"pairs that disagree on seats", files(students, beside(labPairs, "seats|2|2|3|2|1|1|1|1")), nil, "", says("b.csv row 4 column D", "2 seats")},
		{"matrices", files(studentRanks, labRanks, seatsOnly), asRanks, clean, nil},
		{"both by doctor", files(withHeader("student,Art,Bio,Geo", studentRanks), labRanksTurned, seatsOnly), asRanks, clean, nil},
		{"both by doctor with nothing to tell them apart", files(studentRanks, labRanksTurned, seatsOnly), asRanks, "", says("cannot tell", "--doctors")},
		{"the doctors' by hospital", files(studentRanksTurned, labs), asRanks, clean, nil},
		{"by hospital with placeholders", files(replace(studentRanksTurned, "3,,1,", "3,-,1,-"), labs), asRanks, clean, says("a.csv row 4 column C")},
		{"no direction", files(studentRanks, labs), nil, "", says("--matrix")},
		{"square, with a corner", files(square, withHeader("x,1,2", square), squareSeats), nil, "1: 1 > 2 | 2: 1 > 2 || 1 1: 1 > 2 | 2 1: 1 > 2", says("b.csv row 1 column A: the same ids")},
		{"misspelt header", files(replace(prefixed(studentRanks), "Lab Geo", "Lab Goe"), prefixed(labs)), asRanks, "", says(`a.csv row 1 column D: unknown hospital "Lab Goe"`)},
		{"unknown header among the options", files(replace(studentRanks, "Bio", "Zoology"), labs), asRanks, "", says(`a.csv row 1 column C: unknown hospital "Zoology"`)},
		{"unknown header beside the options", files(replace(studentRanks, "Geo", "Zoology"), labs), asRanks, replace(clean, "Bio > Geo", "Bio", "Geo > Art", "Art"), says(`a.csv row 1 column D: "Zoology"`)},
		{"blank header beside the options", files(replace(studentRanks, "Geo", ""), labs), asRanks, "", says("a.csv row 2 column D", "no header")},
		{"a score beside the options", files(beside(studentRanks, scoreColumn), seatsOnly), asRanks, byScore, nil},
		{"stars are not places", files(stars, labs), asScores, clean, nil},
		{"nor are they guessed to be", files(stars, labs), nil, "", says("--matrix")},
		{"labelled ratings", files(replace(stars, "Interest", "Rate", " stars", " - keen", " star", " - meh"), labs), nil, clean, nil},
		{"a word among numbers", files(replace(studentRanks, "ben,2", "ben,maybe"), labs), asRanks, "", says(`a.csv row 3 column B: "maybe" is not a number`)},
	})
}
