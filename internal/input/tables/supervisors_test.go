package tables_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestSupervisors(t *testing.T) {
	under := func(supervisors string) string {
		return beside(seatsOnly, "Supervisor|"+supervisors, "Supervisor limit|2|2|2")
	}
	runExamples(t, []example{{
		name:  "with no score",
		files: files(students, under("Reed|Reed|Holm")),
		want:  cleanDoctors + anyone + " || Reed 2 over [Art Bio]: by tie-break || Holm 2 over [Geo]: by tie-break",
		says:  says("accepts anyone"),
	}, {
		name:  "a title written two ways",
		files: files(students, under("Prof Reed|Prof. Reed|Holm")),
		says:  says(`row 3 column C: "Prof. Reed" would be a cap of its own`),
	}, {
		name:  "a name turned round",
		files: files(students, under(`Ann Reed|Holm|"Reed, Ann"`)),
		says:  says(`"Reed, Ann" would be a cap of its own`),
	}, {
		name:  "two names in a cell",
		files: files(students, under("Reed|Xu & Reed|Holm")),
		says:  says(`row 3 column C: "Xu & Reed" names "Reed" and someone else`),
	}, {
		name:  "a slip",
		files: files(students, under("Quandt|Quant|Quandt")),
		want:  cleanDoctors + anyone + " || Quandt 2 over [Art Geo]: by tie-break || Quant 2 over [Bio]: by tie-break",
		says:  says(amongOthers, `"Quant" is taken as a cap of its own; did you mean "Quandt"?`),
	}, {
		name:  "a blank limit in their own table, under a layout",
		files: files(students, beside(seatsOnly, "Supervisor|Reed|Reed|Holm"), "Supervisor,Capacity\nReed,2\nHolm,\n"),
		options: withLayout(t, `file: a.csv, role: doctors, columns: {id: A, choices: "*"}`,
			"file: b.csv, role: hospitals, columns: {id: A, seats: B, cap: C}", "file: c.csv, role: caps, columns: {id: A, seats: B}"),
		want: cleanDoctors + anyone + " || Reed 2 over [Art Bio]: by tie-break || Holm 4 over [Geo]: by tie-break",
		says: says(`c.csv row 3 column B: the seats of the shared cap "Holm" are blank`),
	}})
}

func TestHospitalsRankEveryoneByTheScoreForFilling(t *testing.T) {
	runExamples(t, []example{{
		name:    "but for those who are ruled out",
		files:   files(beside(students, scoreColumn), beside(seatsOnly, "Veto|||dee")),
		options: &pb.TableOptions{Fill: true},
		want:    cleanDoctors + " || Art 2: ben > dee > ana > cy anyone | Bio 1: ben > dee > ana > cy anyone | Geo 1: ben > ana > cy",
	}})
}

func TestTheLastLookFollowsFlagsAndLayouts(t *testing.T) {
	const (
		grid    = "Name,Tang,Moos,Farn\nIda,1,3,2\nOle,0,3,1\n"
		doctors = `file: a.csv, role: doctors, columns: {id: A, choices: "*"}`
	)
	oneSeat := func(options *pb.TableOptions) *pb.TableOptions {
		options.DefaultCapacity = new(int32(1))
		return options
	}
	runExamples(t, []example{
		{name: "no doctors", files: files("student,choice\n"), options: oneSeat(withLayout(t, doctors)), says: says("has no rows of doctors")},
		{name: "a grid under choices", files: files(grid), options: oneSeat(withLayout(t, doctors)), says: says("seem to be a grid")},
		{
			name:    "a grid that flags name as choices",
			files:   files(grid),
			options: oneSeat(&pb.TableOptions{ChoiceColumns: []string{"B", "C", "D"}}),
			says:    says("seem to be a grid"),
		},
		{name: "an error as an id", files: files(replace(students, "ana", "#N/A"), seatsOnly), says: says(`row 2 column A: "#N/A" is the error`)},
		{name: "an error in a comment", files: files(beside(students, "Comment|#REF!|||"), labs), want: clean},
		{
			name:    "most rank nothing",
			files:   files("student,choice\nana,Art\nben,\ncy,\n"),
			options: oneSeat(withLayout(t, doctors)),
			want:    "ana: Art | ben: | cy: || Art 1: anyone",
			says:    says("2 of its 3 doctors rank nothing; check that this is meant"),
		},
	})
}
