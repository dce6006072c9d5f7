package tables_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

const (
	bothOrders = "student,lab,rank,points\nana,Art,1,70\nana,Bio,2,90\nben,Art,1,80\nben,Bio,2,60\n"
	bothRanked = "ana: Art > Bio | ben: Art > Bio || Art 2: ben > ana | Bio 1: ana > ben"

	seatsBesideStudents = "lab,seats,ana,ben,cy,dee\nArt,2,1,2,2,1\nBio,1,2,1,,\nGeo,1,3,,1,\n"
)

func TestALayoutReadsOneTableInTwoRoles(t *testing.T) {
	runExamples(t, []example{{
		name:  "pairs with both sides' orders",
		files: files(bothOrders, "lab,seats\nArt,2\nBio,1\n"),
		options: withLayout(t, "file: a.csv, role: doctors, order: ranks, columns: {id: student, pair: lab, pairOrder: rank, ignore: points}",
			"file: b.csv, role: hospitals, columns: {id: lab, seats: seats}",
			"file: a.csv, role: hospital-details, order: scores, columns: {id: lab, pair: student, pairOrder: points, ignore: rank}"),
		want: bothRanked,
	}, {
		name:  "seats beside doctors who run across the top",
		files: files(seatsBesideStudents),
		options: withLayout(t, `file: a.csv, role: doctors, byColumn: true, order: ranks, columns: {id: lab, ignore: seats, grid: "*"}`,
			`file: a.csv, role: hospitals, columns: {id: lab, seats: seats, ignore: "*"}`),
		want: cleanDoctors + anyone,
	}})
}

func TestALayoutGivesOtherNames(t *testing.T) {
	const doctors = `file: a.csv, role: doctors, columns: {id: A, choices: "*"}`
	const hospitals = `file: b.csv, role: hospitals, columns: {id: A, seats: B}`
	withNames := func(names map[string]string, entries ...string) *pb.TableOptions {
		options := withLayout(t, entries...)
		options.Layout.OtherNames = names
		return options
	}
	twoGrids := "student,Arts [Art],Arts [Geo],Science [Bio],Science [Art (joint)]\nana,1,2,,\nben,,,1,2\n"
	withNoTable := withNames(map[string]string{"Fine art": "Art"}, doctors)
	withNoTable.DefaultCapacity = new(int32(1))

	runExamples(t, []example{{
		name:    "in a column",
		files:   files(replace(students, "ben,Bio,Art", `ben,Bio,"Art, old and new"`), beside(seatsOnly, `title|"Art, old and new"|Life|Maps`)),
		options: withLayout(t, doctors, "file: b.csv, role: hospitals, columns: {id: A, seats: B, otherNames: title}"),
		want:    cleanDoctors + anyone,
	}, {
		name:    "one that two hospitals have",
		files:   files(replace(students, "ben,Bio", "ben,Life"), beside(seatsOnly, "title|Life|Life|Maps")),
		options: withLayout(t, doctors, "file: b.csv, role: hospitals, columns: {id: A, seats: B, otherNames: title}"),
		says:    says(`"Life" could be "Art" or "Bio"`),
	}, {
		name:  "in the second of two grids",
		files: files(twoGrids, seatsOnly),
		options: withNames(map[string]string{"Art (joint)": "Art"}, `file: a.csv, role: doctors, order: ranks, columns: {id: A, grid: "*"}`,
			hospitals),
		want: "ana: Art > Geo | ben: Bio > Art" + anyone,
	}, {
		name:    "with no table of hospitals",
		files:   files("student,choice\nana,Fine art\nben,Art\n"),
		options: withNoTable,
		want:    "ana: Art | ben: Art || Art 1: anyone",
	}, {
		name:    "for nobody",
		files:   files(students, seatsOnly),
		options: withNames(map[string]string{"Life": "Bioo"}, doctors, hospitals),
		says:    says(`unknown hospital "Bioo"; did you mean "Bio"?`),
	}, {
		name:    "that is another's id",
		files:   files(students, seatsOnly),
		options: withNames(map[string]string{"Geo": "Bio"}, doctors, hospitals),
		says:    says(`"Geo", which names another hospital too`),
	}})
}

func TestALayoutPinsFirstChoicesAndSkipsRows(t *testing.T) {
	const hospitals = `file: b.csv, role: hospitals, columns: {id: A, seats: B}`
	pinning := withLayout(t, `file: a.csv, role: doctors, columns: {id: A, pinsFirstChoice: agreed, choices: "*"}`, hospitals)
	runExamples(t, []example{{
		name:    "a yes",
		files:   files(beside(students, "agreed|no|yes||"), seatsOnly),
		options: pinning,
		want:    replace(cleanDoctors, "ben: Bio > Art", "ben @Bio: Bio") + anyone,
	}, {
		name:    "a yes with no choice",
		files:   files(beside(students, "agreed||||")+"eve,,,,yes\n", seatsOnly),
		options: pinning,
		says:    says(`row 6 column E: fixes the first choice of "eve"`),
	}, {
		name:    "a row to skip that is not there",
		files:   files(students+"Total of 4\n", seatsOnly),
		options: withLayout(t, `file: a.csv, role: doctors, skipRows: Total, columns: {id: A, choices: "*"}`, hospitals),
		want:    cleanDoctors + " | Total of 4:" + anyone,
		says:    says("which `skipRows` names; did you mean \"Total of 4\"?"),
	}, {
		name:    "with no table of hospitals, the rarer spelling is the slip",
		files:   files("student,score,choice 1\nana,1,Botanny\nben,2,Botany\ncy,3,Botany\n"),
		options: &pb.TableOptions{DefaultCapacity: new(int32(1))},
		want:    "ana: Botanny | ben: Botany | cy: Botany || Botanny 1: ana | Botany 1: cy > ben",
		says:    says(`row 2 column C: "Botanny" is taken as a hospital of its own; did you mean "Botany"?`),
	}})
}
