package spreadsheet_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestSeatsAndTags(t *testing.T) {
	tagged := replace(clean, "ana:", "ana #rural:", "cy:", "cy #rural:")
	quota := replace(tagged, "Art 2:", "Art 2 rural<=1:")
	tags := beside(students, "tags|rural||rural||")
	runExamples(t, []example{
		{"quota", files(tags, beside(labs, "quota rural|1|||")), nil, quota, nil},
		{"reserve by yes and no", files(beside(students, "Rural|yes|no|x||"), beside(labs, "rural reserve|1|||")), nil, replace(tagged, "Art 2:", "Art 2 rural+1:"), nil},
		{"rules in a cell", files(tags, beside(labs, "quotas|rural: 1|||")), nil, quota, nil},
		{"tags in any column", files(beside(students, "Home|rural||rural||"), beside(labs, "max rural|1|||")), nil, quota, nil},
		{"tag in another case", files(replace(tags, "Geo,rural", "Geo,Rural"), beside(labs, "quota rural|1|||")), nil, quota, says(`a.csv row 2 column E: "Rural" is read as "rural"`)},
		{"misspelt tag", files(replace(tags, "Geo,rural", "Geo,rurl"), beside(labs, "quota rural|1|||")), nil, replace(quota, "ana #rural", "ana #rurl"), says(`a.csv row 2 column E: no quota or reserve counts the tag "rurl"; did you mean "rural"?`)},
		{"misspelt maximum", files(tags, beside(labs, "max rurl|1|||")), nil, tagged, says(`b.csv row 1 column G: "max rurl"`)},
		{"seats headed like a rule", files(students, replace(labs, "seats", "Student quota")), nil, clean, nil},
		{"upper and lower quotas", files(students, beside(replace(labs, "seats", "Upper quota"), "Lower quota|1|0|0")), nil, clean, says("least number")},
		{"a limit that names no tag", files(students, replace(labs, "seats", "Group limit")), nil, clean, nil},
		{"blank seats", files(students, replace(labs, "Bio,1", "Bio,")), nil, "", says(`b.csv row 3: gives no seats for "Bio"`)},
		{"default seats", files(students, replace(labs, "Bio,1", "Bio,")), &pb.TableOptions{DefaultCapacity: new(int32(1))}, clean, nil},
		{"half a seat", files(students, replace(labs, "Bio,1", "Bio,1.5")), nil, "", says("b.csv row 3 column B")},
		{"misspelt in the table of seats", files(students, labPairs, replace(seatsOnly, "Geo", "Gio")), nil, "", says(`c.csv: has no row for "Geo"`)},
	})
}
