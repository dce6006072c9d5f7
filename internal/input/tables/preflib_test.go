package tables_test

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func TestPrefLib(t *testing.T) {
	const (
		names      = "# NUMBER VOTERS: 3\n# ALTERNATIVE NAME 1: kelp\n# ALTERNATIVE NAME 2: moss, wet\n# ALTERNATIVE NAME 3: fern\n"
		categories = "# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: Maybe\n# CATEGORY NAME 3: No\n"
		hospitals  = " || 1 2: anyone | 2 2: anyone | 3 2: anyone"
		tied       = "1: 3 > 1 = 2 | 2: 3 > 1 = 2 | 3: 2" + hospitals
	)
	twoSeats := &pb.TableOptions{DefaultCapacity: new(int32(2))}
	runExamples(t, []example{
		{name: "counts and ties", files: files(named("a.toi", names+"2: 3,{1, 2}\n1: 2\n")), options: twoSeats, want: tied},
		{name: "under another name", files: files(named("a.txt", names+"2: 3,{1,2}\n1: 2\n")), options: twoSeats, want: tied},
		{name: "the old form", files: files(named("a.toi", "3\n1,kelp\n2,moss\n3,fern\n3,3,2\n2,3,{1,2}\n1,2\n")), options: twoSeats, want: tied},
		{
			name:    "categories, of which the last refuses",
			files:   files(named("a.cat", names+categories+"2: {}, {1, 3}, 2\n1: 2, 1, {}\n")),
			options: twoSeats,
			want:    "1: 1 = 3 | 2: 1 = 3 | 3: 2 > 1" + hospitals,
		},
		{name: "no seats", files: files(named("a.soi", names+"3: 1\n")), says: says("--default-capacity")},
		{name: "cut short", files: files(named("a.soi", names+"2: 1\n")), options: twoSeats, says: says("has 2 voters")},
		{name: "a bad line", files: files(named("a.soi", names+"3: 1;2\n")), options: twoSeats, says: says("row 5: is not a line of PrefLib")},
		{name: "a billion voters", files: files(named("a.soi", names+"999999999: 1\n")), options: twoSeats, says: says("--max-import-bytes")},
	})
}
