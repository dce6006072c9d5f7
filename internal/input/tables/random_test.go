package tables_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
)

// randomSide is one side of a random market, and the words that head its table.
type randomSide struct {
	ownHeader   string
	otherHeader string
	ids         []string
	rankings    [][]string
}

// randomMarket returns a market in which each hospital ranks just its applicants. The formats make ids of numbers.
func randomMarket(random *rand.Rand, doctorCount, hospitalCount int, doctorFormat, hospitalFormat string) (doctors, hospitals randomSide) {
	doctors = randomSide{ownHeader: "student", otherHeader: "lab"}
	hospitals = randomSide{ownHeader: "lab", otherHeader: "student", rankings: make([][]string, hospitalCount)}
	for h := range hospitalCount {
		hospitals.ids = append(hospitals.ids, fmt.Sprintf(hospitalFormat, h+1))
	}

	for d := range doctorCount {
		id := fmt.Sprintf(doctorFormat, d+1)
		var ranking []string
		for place := range 2 + random.IntN(3) {
			h := random.IntN(hospitalCount)
			if place == 0 {
				h = d % hospitalCount // This gives each hospital an applicant.
			}
			if slices.Contains(ranking, hospitals.ids[h]) {
				continue
			}
			ranking = append(ranking, hospitals.ids[h])
			position := random.IntN(len(hospitals.rankings[h]) + 1)
			hospitals.rankings[h] = slices.Insert(hospitals.rankings[h], position, id)
		}
		doctors.ids = append(doctors.ids, id)
		doctors.rankings = append(doctors.rankings, ranking)
	}
	return doctors, hospitals
}

func csvRow(cells ...string) string { return `"` + strings.Join(cells, `","`) + "\"\n" }

// layout writes a side's rankings of some others as a table.
type layout func(out *strings.Builder, side randomSide, others []string)

func writeColumns(out *strings.Builder, side randomSide, _ []string) {
	longest := 0
	for _, ranking := range side.rankings {
		longest = max(longest, len(ranking))
	}
	header := []string{side.ownHeader}
	for place := range longest {
		header = append(header, fmt.Sprint("choice ", place+1))
	}

	out.WriteString(csvRow(header...))
	for i, id := range side.ids {
		out.WriteString(csvRow(append([]string{id}, side.rankings[i]...)...))
	}
}

func writeLists(out *strings.Builder, side randomSide, _ []string) {
	out.WriteString(csvRow(side.ownHeader, "ranking"))
	for i, id := range side.ids {
		out.WriteString(csvRow(id, strings.Join(side.rankings[i], ", ")))
	}
}

// writePairs writes each ranking worst first, so that only the ranks can give the order.
func writePairs(out *strings.Builder, side randomSide, _ []string) {
	out.WriteString(csvRow(side.ownHeader, side.otherHeader, "rank"))
	for i, id := range side.ids {
		for place, other := range slices.Backward(side.rankings[i]) {
			out.WriteString(csvRow(id, other, strconv.Itoa(place+1)))
		}
	}
}

func writeMatrix(out *strings.Builder, side randomSide, others []string) {
	out.WriteString(csvRow(append([]string{side.ownHeader}, others...)...))
	for i, id := range side.ids {
		cells := []string{id}
		for _, other := range others {
			rank := slices.Index(side.rankings[i], other) + 1 // Whoever is not ranked gets 0.
			cells = append(cells, strconv.Itoa(rank))
		}
		out.WriteString(csvRow(cells...))
	}
}

// writeMarket returns a market's three tables, and what formatInstance should make of them.
func writeMarket(doctors, hospitals randomSide, writeDoctors, writeHospitals layout) (contents []string, want string) {
	var doctorsTable, hospitalsTable, seatsTable strings.Builder
	writeDoctors(&doctorsTable, doctors, hospitals.ids)
	writeHospitals(&hospitalsTable, hospitals, doctors.ids)
	seatsTable.WriteString("lab,seats\n")

	instance := &pb.Instance{}
	for d, id := range doctors.ids {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id, Ranking: doctors.rankings[d]})
	}
	for h, id := range hospitals.ids {
		seats := 1 + h%3
		seatsTable.WriteString(csvRow(id, strconv.Itoa(seats)))
		ranked := &pb.Ranked{Capacity: new(int32(seats)), Ranking: hospitals.rankings[h]}
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: id, Oracle: &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: ranked}}})
	}
	return files(doctorsTable.String(), hospitalsTable.String(), seatsTable.String()), formatInstance(instance)
}

func pick[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

func TestRandomMarketsInEveryLayout(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	doctorFormats := []string{"%d", "%05d", "S%d", "Student %d", "s%d@example.org", "Family%d, Given"}
	hospitalFormats := []string{"%d", "10%d", "Lab %d", "Кафедра %d", "Art, Design (%d)", "P%d - Option pricing"}
	layouts := []layout{writeColumns, writeLists, writePairs, writeMatrix}

	for range 400 {
		hospitalCount := 3 + random.IntN(8)
		doctorCount := hospitalCount + random.IntN(20)
		doctors, hospitals := randomMarket(random, doctorCount, hospitalCount, pick(random, doctorFormats), pick(random, hospitalFormats))
		contents, want := writeMarket(doctors, hospitals, pick(random, layouts), pick(random, layouts))
		list := tableFiles(contents)
		random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })

		read, err := tables.Read(t.Context(), list, asRanks, limits.Default())
		if got := formatInstance(read.GetInstance()); err != nil || got != want {
			t.Fatalf("got %s, %v\nfrom\n%s\n%q", got, err, strings.Join(contents, "\n"), read.GetNotes())
		}
	}
}

func BenchmarkRead(b *testing.B) {
	doctors, hospitals := randomMarket(rand.New(rand.NewPCG(1, 2)), 45_000, 5_000, "S%d", "Lab %d")
	for _, benchmark := range []struct {
		name  string
		write layout
	}{
		{"columns", writeColumns},
		{"lists", writeLists},
		{"pairs", writePairs},
	} {
		contents, _ := writeMarket(doctors, hospitals, benchmark.write, benchmark.write)
		b.Run(benchmark.name, func(b *testing.B) {
			for b.Loop() {
				_, err := tables.Read(b.Context(), tableFiles(contents), nil, limits.Default())
				must(b, err)
			}
		})
	}
}
