package solver

import (
	"cmp"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/query"
)

// Status is a view of a run's counts. It is valid during the Observer's call that was given it.
type Status struct{ run *run }

// QueriesByOracle returns the queries put so far, by the name of the kind of oracle and by the kind of query.
func (s Status) QueriesByOracle() map[string][oracle.Kinds]int64 {
	byOracle := map[string][oracle.Kinds]int64{}
	for h := range s.run.hospitals {
		name := s.run.market.Hospitals[h].Kind
		total := byOracle[name]
		for kind, n := range s.run.countsOf(h).Queries {
			total[kind] += n
		}
		byOracle[name] = total
	}
	return byOracle
}

// Match returns the counts so far, as those fields of a Match.
func (s Status) Match() *pb.Match {
	r := s.run
	match := &pb.Match{Queries: &pb.QueryCounts{}}
	var total query.Counts
	for h := range r.hospitals {
		counts := r.countsOf(h)
		for kind, n := range counts.Queries {
			total.Queries[kind] += n
		}
		total.Batches += counts.Batches
		total.CriticalSets += counts.CriticalSets
		if r.hospitals[h].pool == nil {
			continue
		}
		if match.HospitalQueries == nil {
			match.HospitalQueries = map[string]*pb.QueryCounts{}
		}
		match.HospitalQueries[r.hospitals[h].id] = setCounts(&pb.QueryCounts{}, counts)
	}
	setCounts(match.GetQueries(), total)

	doctors := int32(len(r.market.Doctors))
	placed := int32(r.progress.Placed)
	match.Summary = &pb.Summary{
		Doctors:      doctors,
		Hospitals:    int32(len(r.hospitals)),
		Placed:       placed,
		Unplaced:     doctors - placed,
		Rounds:       r.progress.Rounds,
		Proposals:    r.progress.Proposals,
		CriticalSets: total.CriticalSets,
	}
	match.Summary.RepairMoves = r.improvingMoves
	if r.searched != nil {
		match.Summary.RepairMoves += r.searched.Moves
		if r.searched.FewestBlocks >= 0 {
			match.Summary.FewestBlocks = new(int32(r.searched.FewestBlocks))
		}
	}
	return match
}

func (r *run) countsOf(h int) query.Counts {
	turns := r.inEngine[cmp.Or(r.hospitals[h].group, h)].Turns
	return r.hospitals[h].counts(int64(turns))
}

// setCounts fills in a message, and returns it.
func setCounts(message *pb.QueryCounts, counts query.Counts) *pb.QueryCounts {
	message.Verify = counts.Queries[oracle.Verify]
	message.Compare = counts.Queries[oracle.Compare]
	message.Value = counts.Queries[oracle.Value]
	message.Choose = counts.Queries[oracle.Choose]
	message.RoundTrips = counts.Batches
	return message
}
