package tables_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/limits"
)

var oddCells = strings.Split("||0|1|2|-1|1.5|yes|none|S1|S2|S9|kelp|moss|botany|kelp; moss|S1; S3|Total|*|B|"+
	"Timestamp|Couple|Partner|Size|Budget|Private|Name|First name|Favourites|Veto|Withdrawn|Projects|"+
	"Supervisor|Supervisor capacity|Ranking|Tier 1|rank|Priority|Region|Seats|student|project", "|")

// mutate changes a cell, a row or a column of a table.
func mutate(random *rand.Rand, table string) string {
	var rows [][]string
	for line := range strings.Lines(table) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), ","))
	}
	if len(rows) == 0 {
		return table
	}
	y := random.IntN(len(rows))
	x := random.IntN(len(rows[0]))
	switch random.IntN(12) {
	case 0:
		rows = slices.Delete(rows, y, y+1)
	case 1:
		rows = append(rows, rows[y])
	case 2, 3:
		for i := range rows {
			rows[i] = slices.Concat(rows[i][:min(x, len(rows[i]))], rows[i][min(x+1, len(rows[i])):])
		}
	case 4, 5, 6, 7:
		rows[0][x] = pick(random, oddCells)
	default:
		rows[y][random.IntN(len(rows[y]))] = pick(random, oddCells)
	}

	text := ""
	for _, row := range rows {
		text += strings.Join(row, ",") + "\n"
	}
	return text
}

func TestWhateverIsInferredItsLayoutReadsAgain(t *testing.T) {
	template := templateTables(t)
	starts := [][]string{
		template,
		template[:1],
		{studentPairs, labPairs, seatsOnly},
		{studentRanksTurned, labRanksTurned, seatsOnly},
		{numberedStudents, numberedLabs},
	}

	read := 0
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		texts := slices.Clone(pick(random, starts))
		for range 1 + random.IntN(4) {
			i := random.IntN(len(texts))
			texts[i] = mutate(random, texts[i])
		}
		options := &pb.TableOptions{Matrix: pb.TableOptions_MATRIX_RANKS}
		if len(texts) == 1 {
			options.DefaultCapacity = new(int32(2))
		}

		readAnything(t, options, texts...)
		proposed, err := tables.Read(t.Context(), tableFiles(texts), options, limits.Default())
		readAnything(t, &pb.TableOptions{Layout: proposed.GetLayout()}, texts...)
		if err == nil {
			read++
			checkItsLayoutReadsItAgain(t, tableFiles(texts), options)
		}
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, strings.Join(texts, "\n"))
		}
	}
	if read < 40 {
		t.Errorf("only %d were read", read)
	}
}
