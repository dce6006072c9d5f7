package spreadsheet_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/input/spreadsheet"
)

// randomSide is one side of a random market, and the words that head its table.
type randomSide struct {
	own, other string
	ids        []string
	rankings   [][]string
}

func randomMarket(random *rand.Rand, doctors, hospitals int, doctorID, hospitalID string) (d, h randomSide) {
	d = randomSide{own: "student", other: "lab"}
	h = randomSide{own: "lab", other: "student", rankings: make([][]string, hospitals)}
	for i := range hospitals {
		h.ids = append(h.ids, fmt.Sprintf(hospitalID, i+1))
	}
	for i := range doctors {
		id := fmt.Sprintf(doctorID, i+1)
		ranking := []string(nil)
		for place := range 2 + random.IntN(3) {
			j := random.IntN(hospitals)
			if place == 0 {
				j = i % hospitals // so that each has an applicant
			}
			if !slices.Contains(ranking, h.ids[j]) {
				ranking = append(ranking, h.ids[j])
				h.rankings[j] = slices.Insert(h.rankings[j], random.IntN(len(h.rankings[j])+1), id)
			}
		}
		d.ids = append(d.ids, id)
		d.rankings = append(d.rankings, ranking)
	}
	return d, h
}

func csvRow(cells ...string) string { return `"` + strings.Join(cells, `","`) + "\"\n" }

// layouts each write a side's rankings of some others.
var layouts = []func(out *strings.Builder, s randomSide, others []string){
	func(out *strings.Builder, s randomSide, _ []string) { // columns
		header := []string{s.own}
		for place := range len(slices.MaxFunc(s.rankings, func(a, b []string) int { return len(a) - len(b) })) {
			header = append(header, fmt.Sprint("choice ", place+1))
		}
		out.WriteString(csvRow(header...))
		for i, id := range s.ids {
			out.WriteString(csvRow(append([]string{id}, s.rankings[i]...)...))
		}
	},
	func(out *strings.Builder, s randomSide, _ []string) { // lists
		out.WriteString(csvRow(s.own, "ranking"))
		for i, id := range s.ids {
			out.WriteString(csvRow(id, strings.Join(s.rankings[i], ", ")))
		}
	},
	func(out *strings.Builder, s randomSide, _ []string) { // pairs
		out.WriteString(csvRow(s.own, s.other, "rank"))
		for i, id := range s.ids {
			for place, other := range slices.Backward(s.rankings[i]) {
				out.WriteString(csvRow(id, other, strconv.Itoa(place+1)))
			}
		}
	},
	func(out *strings.Builder, s randomSide, others []string) { // a matrix
		out.WriteString(csvRow(append([]string{s.own}, others...)...))
		for i, id := range s.ids {
			cells := []string{id}
			for _, other := range others {
				cells = append(cells, strconv.Itoa(slices.Index(s.rankings[i], other)+1))
			}
			out.WriteString(csvRow(cells...))
		}
	},
}

// writeMarket returns a market's three tables, and what formatInstance should make of them.
func writeMarket(d, h randomSide, doctorLayout, hospitalLayout int) (contents []string, want string) {
	var doctors, hospitals, seats strings.Builder
	layouts[doctorLayout](&doctors, d, h.ids)
	layouts[hospitalLayout](&hospitals, h, d.ids)
	seats.WriteString("lab,seats\n")
	instance := &pb.Instance{}
	for i, id := range d.ids {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id, Ranking: d.rankings[i]})
	}
	for i, id := range h.ids {
		seats.WriteString(csvRow(id, strconv.Itoa(1+i%3)))
		oracle := &pb.Ranked{Capacity: new(int32(1 + i%3)), Ranking: h.rankings[i]}
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: id, Oracle: &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: oracle}}})
	}
	return files(doctors.String(), hospitals.String(), seats.String()), formatInstance(instance)
}

func TestRandomMarketsInEveryLayout(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	doctorIDs := []string{"%d", "%05d", "S%d", "Student %d", "s%d@example.org", "Family%d, Given"}
	hospitalIDs := []string{"%d", "10%d", "Lab %d", "Кафедра %d", "Art, Design (%d)", "P%d - Option pricing"}
	for range 400 {
		hospitals := 3 + random.IntN(8)
		d, h := randomMarket(random, hospitals+random.IntN(20), hospitals, doctorIDs[random.IntN(len(doctorIDs))], hospitalIDs[random.IntN(len(hospitalIDs))])
		contents, want := writeMarket(d, h, random.IntN(len(layouts)), random.IntN(len(layouts)))
		list := tableFiles(contents)
		random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
		if read, err := spreadsheet.Read(t.Context(), list, asRanks, limits.Default()); err != nil || formatInstance(read.GetInstance()) != want {
			t.Fatalf("got %s, %v\nfrom\n%s\n%q", formatInstance(read.GetInstance()), err, strings.Join(contents, "\n"), read.GetNotes())
		}
	}
}

func BenchmarkRead(b *testing.B) {
	d, h := randomMarket(rand.New(rand.NewPCG(1, 2)), 45_000, 5_000, "S%d", "Lab %d")
	for layout, name := range []string{"columns", "lists", "pairs"} {
		contents, _ := writeMarket(d, h, layout, layout)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := spreadsheet.Read(b.Context(), tableFiles(contents), nil, limits.Default())
				must(b, err)
			}
		})
	}
}
