package matches

import (
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

const (
	// maxMatchBytes bounds a stored Match, which is read on every poll and listed many to a page.
	maxMatchBytes = 1 << 20
	// firstListLength is the length to which the lists of a match that is too large are cut at first.
	firstListLength = 1 << 14
)

// EncodeMatch encodes a match for its row. It truncates the match itself if that is too large.
func EncodeMatch(match *pb.Match) ([]byte, error) {
	truncateMatch(match)
	return proto.Marshal(match)
}

// truncateMatch cuts a match's lists ever shorter, until it is within maxMatchBytes or they are empty. The
// result's parts and the journal hold the lists whole.
func truncateMatch(match *pb.Match) {
	// Taking one from each half lets the length go below zero, which ends the loop.
	for length := firstListLength; length >= 0; length = length/2 - 1 {
		if proto.Size(match) <= maxMatchBytes {
			return
		}
		match.Truncated = true
		truncateLists(match, length)
	}
}

func truncateLists(match *pb.Match, length int) {
	match.WaitingFor = firstItems(match.GetWaitingFor(), length)
	match.ClosedHospitals = firstItems(match.GetClosedHospitals(), length)
	if stability := match.GetStability(); stability != nil {
		stability.Blocks = firstItems(stability.GetBlocks(), length)
		stability.CoupleBlocks = firstItems(stability.GetCoupleBlocks(), length)
		stability.Unproved = firstItems(stability.GetUnproved(), length)
	}
	if summary := match.GetSummary(); summary != nil {
		summary.Ranks = firstItems(summary.GetRanks(), length)
	}
	if failure := match.GetError(); failure != nil {
		failure.Evidence = firstItems(failure.GetEvidence(), length)
	}

	truncateHistory(match, length)
	hospitals := slices.Sorted(maps.Keys(match.GetHospitalQueries()))
	for _, hospital := range hospitals[min(length, len(hospitals)):] {
		delete(match.GetHospitalQueries(), hospital)
	}
}

// truncateHistory works on a copy, since the market may share its rounds.
func truncateHistory(match *pb.Match, length int) {
	if match.GetHistory() == nil {
		return
	}

	history := proto.CloneOf(match.GetHistory())
	for _, round := range history.GetRounds() {
		for _, ids := range []*[]string{&round.WithdrawnDoctors, &round.WithdrawnHospitals, &round.AddedDoctors, &round.Accepted} {
			*ids = firstItems(*ids, length)
		}
		for _, places := range []*[]*pb.HeldPlace{&round.Declined, &round.Admitted, &round.MovedFrom} {
			*places = firstItems(*places, length)
		}
		round.Seats = firstItems(round.GetSeats(), length)
	}
	if proto.Size(history) < proto.Size(match.GetHistory()) {
		history.Truncated = new(true)
		match.History = history
	}
}

func firstItems[T string | *pb.Block | *pb.CoupleBlock | *pb.RankCount | *pb.JournalEntry | *pb.HeldPlace | *pb.SeatChange](
	list []T, count int,
) []T {
	return list[:min(count, len(list))]
}
