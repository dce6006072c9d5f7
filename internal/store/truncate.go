package store

import (
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// matchBytes bounds a stored Match, which is read on every poll and listed many to a page.
const matchBytes = 1 << 20

func encodeMatch(m *pb.Match) ([]byte, error) {
	truncateMatch(m)
	return proto.Marshal(m)
}

// truncateMatch halves a match's lists until it is small enough. The result's parts and the journal hold them whole.
func truncateMatch(m *pb.Match) {
	for most := 1 << 14; most >= 0 && proto.Size(m) > matchBytes; most = most/2 - 1 {
		m.Truncated = true
		m.WaitingFor = cut(m.GetWaitingFor(), most)
		if s := m.GetStability(); s != nil {
			s.Blocks = cut(s.GetBlocks(), most)
			s.Unproved = cut(s.GetUnproved(), most)
		}
		if s := m.GetSummary(); s != nil {
			s.Ranks = cut(s.GetRanks(), most)
		}
		if f := m.GetError(); f != nil {
			f.Evidence = cut(f.GetEvidence(), most)
		}
		hospitals := slices.Sorted(maps.Keys(m.GetHospitalQueries()))
		for _, hospital := range hospitals[min(most, len(hospitals)):] {
			delete(m.GetHospitalQueries(), hospital)
		}
	}
}

func cut[T string | *pb.Block | *pb.RankCount | *pb.JournalEntry](list []T, most int) []T {
	return list[:min(most, len(list))]
}
