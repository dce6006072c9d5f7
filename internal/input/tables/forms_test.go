package tables_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// These have the headers that each product writes.

const accepting = "accepts anyone"

var oneSeatEach = &pb.TableOptions{DefaultCapacity: new(int32(1))}

func TestGoogleForms(t *testing.T) {
	const times = "Timestamp|2027/03/01 9:00:00 p.m. GMT-5|2027/03/01 9:05:00 p.m. GMT-5|2027/03/02 8:00:00 a.m. " +
		"GMT-5|2027/03/02 8:30:00 a.m. GMT-5"
	byPlaces := func(header string) string { return beside(times, withHeader(header, students)) }
	runExamples(t, []example{{
		name: "places for rows, under a question that names one",
		files: files(byPlaces("Name,Your first counts most [First Choice],Your first counts most [Second Choice],Your first counts "+
			"most [Third Choice]"), labs),
		want: clean,
	}, {
		name:  "places for rows, with no question",
		files: files(byPlaces("Name, [1], [2], [3]"), labs),
		want:  clean,
	}, {
		name: "a quiz",
		files: files(beside(byPlaces("Name,Choice 1,Choice 2,Choice 3"), "Total score|0.00 / 0|0.00 / 0|0.00 / 0|0.00 / 0",
			"Name [Score]|-- / 0|-- / 0|-- / 0|-- / 0", "Name [Feedback]||||"), seatsOnly),
		want: cleanDoctors + anyone,
		says: says(accepting),
	}, {
		name:  "a morning's answer below an evening's",
		files: files(byPlaces("Name,Choice 1,Choice 2,Choice 3")+"2027/03/01 10:00:00 a.m. GMT-5,ana,Geo\n", labs),
		want:  clean,
		says:  says(`row 6 column B: "ana" also has row 2`),
	}, {
		name:    "nobody is asked who they are",
		files:   files("Timestamp,Rank them [Art],Rank them [Bio]\n3/1/2027 9:00:00,1,2\n3/1/2027 9:05:00,2,1\n"),
		options: oneSeatEach,
		want:    "1: Art > Bio | 2: Bio > Art || Art 1: anyone | Bio 1: anyone",
		says:    says("each response is a doctor", accepting),
	}, {
		name:  "a grid for each branch of the form",
		files: files("student,Arts [Art],Arts [Geo],Science [Bio],Science [Art]\nana,1st,2nd,,\nben,,,1st,2nd\n", seatsOnly),
		want:  "ana: Art > Geo | ben: Bio > Art" + anyone,
		says:  says(accepting),
	}, {
		name:  "two grids that one person answers",
		files: files("student,Monday [Art],Monday [Geo],Friday [Bio],Friday [Art]\nana,1st,2nd,1st,2nd\n", seatsOnly),
		says:  says("starts a second grid", "row 2 answers both"),
	}, {
		name:  "another name in the second grid",
		files: files("student,Arts [Art],Arts [Geo],Joint [Art (new)]\nana,1st,2nd,\nben,,,1st\n", seatsOnly),
		says:  says(`did you mean "Art"?`, "`otherNames: {\"Art (new)\": \"Art\"}`"),
	}})
}

func TestMicrosoftForms(t *testing.T) {
	const header = "Id,Startzeit,Fertigstellungszeit,E-Mail,Name,Which days suit you?,Put these in order\n"
	runExamples(t, []example{{
		name: "anonymous, with ticked boxes beside the ranking",
		files: files(header + "4,46447.31,46447.32,anonymous,,Mon;Tue;,Art;Bio;\n5,46447.41,46447.42,anonymous,,Tue;,Bio;Art;\n" +
			"6,46447.51,46447.52,anonymous,,Mon;,Art;Bio;\n"),
		options: oneSeatEach,
		want:    "4: Art > Bio | 5: Bio > Art | 6: Art > Bio || Art 1: anyone | Bio 1: anyone",
		says:    says("each response is a doctor", accepting),
	}})
}

func TestQualtrics(t *testing.T) {
	export := func(codes, questions string, answers ...string) string {
		text := "StartDate,Status,IPAddress,Finished,RecordedDate,ResponseId,Q1," + codes + "\n" +
			"Start Date,Response Type,IP Address,Finished,Recorded Date,Response ID,What is your name?," + questions + "\n" +
			`"{""ImportId"":""startDate""}","{""ImportId"":""status""}"` + "\n"
		for i, answer := range answers {
			text += replace("2027-03-01 09:0#:00,IP Address,192.168.100.10#,True,2027-03-01 10:0#:00,R_#,"+answer+"\n", "#", string(rune('0'+i)))
		}
		return text
	}
	const twoChoose = "ana: Art > Bio | ben: Bio"
	ranks := export("Q2_1,Q2_2", "Rank the labs - 2027 - Art,Rank the labs - 2027 - Bio", "ana,1,2", "ben,-99,1", "Test,2,1", ",,")
	runExamples(t, []example{{
		name:  "a ranking, with a preview and a response that was abandoned",
		files: files(replace(ranks, "IP Address,192.168.100.102", "Survey Preview,", "103,True", "103,False"), seatsOnly),
		want:  twoChoose + anyone,
		says:  says("row 6: is a preview", "row 7: was never finished", accepting),
	}, {
		name: "one group, and ranks in it",
		files: files(export("Q2_0_GROUP,Q2_0_1_RANK,Q2_0_2_RANK",
			"Labs - Groups - Liked,Labs - Ranks - Liked - Art - Rank,Labs - Ranks - Liked - Bio - Rank", `ana,"Art,Bio",1,2`, "ben,Bio,,1")),
		options: oneSeatEach,
		want:    twoChoose + " || Art 1: anyone | Bio 1: anyone",
		says:    says(accepting),
	}, {
		name: "a group for each place",
		files: files(export("Q2_0_GROUP,Q2_1_GROUP,Q2_0_1_RANK",
			"First sort them - Groups - 1st choice,First sort them - Groups - 2nd choice,First sort them - Ranks - 1st choice - Art - Rank",
			"ana,Art,Bio,1", "ben,Bio,,"), seatsOnly),
		want: twoChoose + anyone,
		says: says(accepting),
	}, {
		name: "groups that may mean anything",
		files: files(export("Q2_0_GROUP,Q2_1_GROUP,Q2_0_1_RANK,Q2_1_2_RANK",
			"Labs - Groups - Liked,Labs - Groups - Hated,Labs - Ranks - Liked - Art - Rank,Labs - Ranks - Hated - Bio - Rank",
			"ana,Art,Bio,1,1"), seatsOnly),
		says: says("starts a second grid"),
	}})
}

func TestMoodle(t *testing.T) {
	runExamples(t, []example{{
		name: "ranks, of which the highest number is the first",
		files: files("ID,Vorname,Nachname,Art,Art- Text,Art- Verteilung,Bio,Bio- Text,Bio- Verteilung\n,,,7a,7a,7a,,,\n"+
			"31,Ana,Lee,2,1. Wahl,Ja,1,2. Wahl,Nein\n32,Ben,Roy,,nicht abgestimmt,Nein,2,1. Wahl,Ja\n", seatsOnly),
		want: "31: Art > Bio | 32: Bio" + anyone,
		says: says(accepting),
	}})
}
