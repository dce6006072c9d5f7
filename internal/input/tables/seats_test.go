package tables_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestSeatsAndTags(t *testing.T) {
	tagged := replace(clean, "ana:", "ana #rural:", "cy:", "cy #rural:")
	quota := replace(tagged, "Art 2:", "Art 2 rural<=1:")
	tags := beside(students, "tags|rural||rural||")

	runExamples(t, []example{
		{
			name:  "quota",
			files: files(tags, beside(labs, "quota rural|1|||")),
			want:  quota,
		},
		{
			name:  "reserve by yes and no",
			files: files(beside(students, "Rural|yes|no|x||"), beside(labs, "rural reserve|1|||")),
			want:  replace(tagged, "Art 2:", "Art 2 rural+1:"),
		},
		{
			name:  "rules in a cell",
			files: files(tags, beside(labs, "quotas|rural: 1|||")),
			want:  quota,
		},
		{
			name:  "tags in any column",
			files: files(beside(students, "Home|rural||rural||"), beside(labs, "max rural|1|||")),
			want:  quota,
		},
		{
			name:  "tag in another case",
			files: files(replace(tags, "Geo,rural", "Geo,Rural"), beside(labs, "quota rural|1|||")),
			want:  quota,
			says:  says(`a.csv row 2 column E: "Rural" is read as "rural"`),
		},
		{
			name:  "misspelt tag",
			files: files(replace(tags, "Geo,rural", "Geo,rurl"), beside(labs, "quota rural|1|||")),
			want:  replace(quota, "ana #rural", "ana #rurl"),
			says:  says(`a.csv row 2 column E: no quota or reserve counts the tag "rurl"; did you mean "rural"?`),
		},
		{
			name:  "misspelt maximum",
			files: files(tags, beside(labs, "max rurl|1|||")),
			says:  says(`b.csv row 1 column G: "max rurl" may be a limit`),
		},
		{
			name:  "seats headed like a rule",
			files: files(students, replace(labs, "seats", "Student quota")),
			want:  clean,
		},
		{
			name:  "upper and lower quotas",
			files: files(students, beside(replace(labs, "seats", "Upper quota"), "Lower quota|1|0|0")),
			want:  replace(clean, "Art 2:", "Art 2 min 1:"),
		},
		{
			name:  "a limit that names no tag",
			files: files(students, replace(labs, "seats", "Group limit")),
			want:  clean,
		},
		{
			name:  "blank seats",
			files: files(students, replace(labs, "Bio,1", "Bio,")),
			says:  says(`b.csv row 3 column B: gives no seats for "Bio"`),
		},
		{
			name:    "default seats",
			files:   files(students, replace(labs, "Bio,1", "Bio,")),
			options: &pb.TableOptions{DefaultCapacity: new(int32(1))},
			want:    clean,
		},
		{
			name:  "fewer than no seats",
			files: files(students, replace(labs, "Bio,1", "Bio,-1")),
			says:  says(`b.csv row 3 column B: "-1" is not a whole number`),
		},
		{
			name:  "half a seat",
			files: files(students, replace(labs, "Bio,1", "Bio,1.5")),
			says:  says("b.csv row 3 column B"),
		},
		{
			name:  "misspelt in the table of seats",
			files: files(students, labPairs, replace(seatsOnly, "Geo", "Gio")),
			says:  says(`c.csv: has no row for "Geo"`),
		},
	})
}
