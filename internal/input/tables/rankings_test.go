package tables_test

import "testing"

func TestListsAndTies(t *testing.T) {
	var examples []example
	for cell, want := range map[string]string{
		"Art, Bio, Geo":         "Art > Bio > Geo",
		"['Art', 'Bio', 'Geo']": "Art > Bio > Geo",
		`[""Art"",""Bio""]`:     "Art > Bio",
		"Art Bio Geo":           "Art > Bio > Geo",
		"Art\nBio\nGeo":         "Art > Bio > Geo",
		"Art、Bio，Geo":           "Art > Bio > Geo",
		"1. Art\n2. Bio":        "Art > Bio",
		"('Art', 'Bio')":        "Art > Bio",
		"Art > Bio = Geo":       "Art > Bio = Geo",
		"(Art, Bio), Geo":       "Art = Bio > Geo",
		"Art (Bio Geo)":         "Art > Bio = Geo",
		"[[Art], [Bio, Geo]]":   "Art > Bio = Geo",
		"[Art, Bio], [Geo]":     "Art = Bio > Geo",
		"Art, Bio > Geo":        "Art = Bio > Geo",
	} {
		examples = append(examples, example{
			name:  cell,
			files: files(replace(studentLists, "Art; Bio; Geo", `"`+cell+`"`), labs),
			want:  replace(clean, "Art > Bio > Geo", want),
		})
	}
	tied := replace(clean, "Art > Bio > Geo", "Art = Bio > Geo")

	runExamples(t, append(examples, []example{
		{
			name:  "numbered out of order",
			files: files(replace(studentLists, "Art; Bio; Geo", "2. Bio; 1. Art"), labs),
			says:  says("a.csv row 2 column B"),
		},
		{
			name:  "tiers",
			files: files("student,tier 1,tier 2\nana,Art; Bio,Geo\nben,Bio,Art\ncy,Geo,Art\ndee,Art,\n", labs),
			want:  tied,
		},
		{
			name:  "tiers over several columns",
			files: files("student,tier 1,tier 1,tier 2\nana,Art,Bio,Geo\nben,Bio,,Art\ncy,Geo,,Art\ndee,Art,,\n", labs),
			want:  tied,
		},
		{
			name:  "a tie in a choice",
			files: files(replace(students, "Art,Bio,Geo", "Art = Bio,Geo,"), labs),
			want:  tied,
		},
		{
			name:  "an order in a choice",
			files: files(replace(students, "Art,Bio,Geo", "Art > Bio,Geo,"), labs),
			want:  clean,
		},
		{
			name:  "a list in a choice",
			files: files(replace(students, "Art,Bio,Geo", "Art; Bio,Geo,"), labs),
			want:  tied,
			says:  says("a.csv row 2 column B: names several"),
		},
		{
			name:  "equal ranks",
			files: files(replace(studentPairs, "ana,Bio,2", "ana,Bio,1"), labs),
			want:  tied,
		},
	}...))
}

func TestPairsAndMatrices(t *testing.T) {
	const square = "student \\ lab,1,2\n1,0.9,0.1\n2,0.8,0.3\n"
	const squareSeats = "lab,seats\n1,1\n2,1\n"
	stars := "student,Interest [Art],Interest [Bio],Interest [Geo]\n" +
		"ana,5 stars,3 stars,2 stars\n" +
		"ben,2 stars,4 stars,\n" +
		"cy,1 star,,5 stars\n" +
		"dee,3 stars,,\n"
	prefixed := func(text string) string { return replace(text, "Art", "Lab Art", "Bio", "Lab Bio", "Geo", "Lab Geo") }

	runExamples(t, []example{
		{
			name:  "pairs",
			files: files(studentPairs, labPairs, seatsOnly),
			want:  clean,
		},
		{
			name:  "the doctors' pairs right to left",
			files: files(mirrored(studentPairs), labs),
			want:  clean,
		},
		{
			name:  "pairs with unknown headers",
			files: files(withHeader("кто,куда,балл", studentPairs), labs),
			want:  clean,
			says:  says("taken as ranks"),
		},
		{
			name:  "pairs that disagree on seats",
			files: files(students, beside(labPairs, "seats|2|2|3|2|1|1|1|1")),
			says:  says("b.csv row 4 column D", "2 seats"),
		},
		{
			name:    "matrices",
			files:   files(studentRanks, labRanks, seatsOnly),
			options: asRanks,
			want:    clean,
		},
		{
			name:    "both by doctor",
			files:   files(withHeader("student,Art,Bio,Geo", studentRanks), labRanksTurned, seatsOnly),
			options: asRanks,
			want:    clean,
		},
		{
			name:    "both by doctor with nothing to tell them apart",
			files:   files(studentRanks, labRanksTurned, seatsOnly),
			options: asRanks,
			says:    says("cannot tell", "--doctors"),
		},
		{
			name:    "the doctors' by hospital",
			files:   files(studentRanksTurned, labs),
			options: asRanks,
			want:    clean,
		},
		{
			name:    "by hospital with placeholders",
			files:   files(replace(studentRanksTurned, "3,,1,", "3,-,1,-"), labs),
			options: asRanks,
			want:    clean,
			says:    says("a.csv row 4 column C"),
		},
		{
			name:  "no direction",
			files: files(studentRanks, labs),
			says:  says("--matrix"),
		},
		{
			name:  "square, with a corner",
			files: files(square, withHeader("x,1,2", square), squareSeats),
			want:  "1: 1 > 2 | 2: 1 > 2 || 1 1: 1 > 2 | 2 1: 1 > 2",
			says:  says("b.csv row 1 column A: the same ids"),
		},
		{
			name:    "misspelt header",
			files:   files(replace(prefixed(studentRanks), "Lab Geo", "Lab Goe"), prefixed(labs)),
			options: asRanks,
			says:    says(`a.csv row 1 column D: unknown hospital "Lab Goe"`),
		},
		{
			name:    "unknown header among the options",
			files:   files(replace(studentRanks, "Bio", "Zoology"), labs),
			options: asRanks,
			says:    says(`a.csv row 1 column C: unknown hospital "Zoology"`),
		},
		{
			name:    "unknown header beside the options",
			files:   files(replace(studentRanks, "Geo", "Zoology"), labs),
			options: asRanks,
			says:    says(`a.csv row 1 column D: "Zoology"`),
		},
		{
			name: "capitals, and a column that is all NA",
			files: files(
				named("students.csv", "who,ART,BIO\nana,0.9,NA\nben,0.8,NA\ncy,0.7,NA\n"),
				named("labs.csv", "who,ART,BIO\nana,0.1,NA\nben,0.2,NA\ncy,0.3,NA\n"), "lab,seats\nArt,1\nBio,1\n"),
			want: "ana: Art | ben: Art | cy: Art || Art 1: cy > ben > ana | Bio 1:",
			says: says(amongOthers, `"NA" is taken as a blank`),
		},
		{
			name:    "blank header beside the options",
			files:   files(replace(studentRanks, "Geo", ""), labs),
			options: asRanks,
			says:    says("a.csv row 2 column D", "no header"),
		},
		{
			name:    "a score beside the options",
			files:   files(beside(studentRanks, scoreColumn), seatsOnly),
			options: asRanks,
			want:    byScore,
		},
		{
			name:    "stars are not places",
			files:   files(stars, labs),
			options: asScores,
			want:    clean,
		},
		{
			name:  "nor are they guessed to be",
			files: files(stars, labs),
			says:  says("--matrix"),
		},
		{
			name:  "labelled ratings",
			files: files(replace(stars, "Interest", "Rate", " stars", " - keen", " star", " - meh"), labs),
			want:  clean,
		},
		{
			name:    "a word among numbers",
			files:   files(replace(studentRanks, "ben,2", "ben,maybe"), labs),
			options: asRanks,
			says:    says(`a.csv row 3 column B: "maybe" is not a number`),
		},
	})
}

func TestANumberInARemarkIsNoPlace(t *testing.T) {
	var examples []example
	for _, header := range []string{
		"Choice 1 (3 points),Choice 2 (2 points),Choice 3 (1 point)",
		"1st choice - 3 points,2nd choice - 2 points,3rd choice - 1 point",
		"Tier 1 (pick up to 2),Tier 2 (pick up to 2),Tier 3 (pick up to 2)",
		"Tier 1 of 3,Tier 2 of 3,Tier 3 of 3",
	} {
		examples = append(examples, example{name: header, files: files(withHeader("student,"+header, students), labs), want: clean})
	}
	for _, header := range []string{
		"Ranking 1 - choice 3,Ranking 1 - choice 2,Ranking 1 - choice 1",
		"Choices 2027 (3),Choices 2027 (2),Choices 2027 (1)",
	} {
		examples = append(examples, example{name: header, files: files(withHeader(header+",student", mirrored(students)), labs), want: clean})
	}
	runExamples(t, examples)
}

func TestANegativeNumberAmongWordsIsRefused(t *testing.T) {
	const ratings = "student,Rate [Art],Rate [Bio],Rate [Geo]\nana,2 love,1 like,-2 hate\nben,Dislike (-1),2 love,1 like\n"
	runExamples(t, []example{
		{name: "ratings", files: files(ratings, seatsOnly), says: says(`"-2 hate" is negative`, `"Dislike (-1)" is negative`)},
	})
}
