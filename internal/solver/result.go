package solver

import (
	"context"
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/version"
)

// Outcome is what it takes to explain a matching, whether it was just found or has been stored.
type Outcome struct {
	Market     *market.Market
	Options    *pb.Options
	Hospital   []int32      // by doctor
	Verdicts   []pb.Verdict // by hospital
	Rejections []RejectionSet
}

// Result is an audited matching.
type Result struct {
	Outcome
	Stability *pb.Stability
	Warnings  []string

	run      *Run
	reaches  []Reach
	findings []finding
}

func (r *Result) audit(ctx context.Context) (err error) {
	r.reaches = Reaches(r.Market, r.Hospital)
	r.findings, err = auditAll(ctx, r.Market, r.reaches, r.Options)
	if err != nil {
		return err
	}
	for _, h := range r.Market.Callbacks() {
		var sets []RejectionSet
		r.findings[h].verdict, sets, err = r.run.hospitals[h].certify(h, r.reaches[h])
		if err != nil {
			return err
		}
		r.Rejections = append(r.Rejections, sets...)
	}
	r.Stability = stability(r.Market, r.Hospital, r.findings)
	r.Verdicts = make([]pb.Verdict, len(r.findings))
	for h, f := range r.findings {
		r.Verdicts[h] = f.verdict
	}
	return nil
}

// Assignments returns every doctor's assignment.
func (o *Outcome) Assignments() []*pb.Assignment {
	m := o.Market
	assignments := make([]*pb.Assignment, len(m.Doctors))
	slab := make([]pb.Assignment, len(m.Doctors))
	ranks := make([]int32, len(m.Doctors))
	for d := range int32(len(m.Doctors)) {
		a := &slab[d]
		assignments[d] = a
		a.Doctor = m.Doctors[d]
		if h := o.Hospital[d]; h != engine.Unplaced {
			ranks[d] = m.Rank(d, m.Entry(d, h))
			a.Hospital = &m.Hospitals[h].ID
			a.Rank = &ranks[d]
		}
	}
	return assignments
}

// Match returns the whole result as a message.
func (r *Result) Match() (*pb.Match, error) {
	match := r.run.Status()
	match.State = pb.State_STATE_SUCCEEDED
	match.Stability = r.Stability
	match.Warnings = r.Warnings
	match.Options = r.Options
	match.InstanceId = r.Market.ID
	match.MatchdVersion = version.String()
	return match, parallel.All(
		func() error {
			match.InstanceDigest = r.Market.Digest()
			return nil
		},
		func() error {
			match.Assignments = r.Assignments()
			match.Summary.Ranks = rankCounts(match.GetAssignments())
			return nil
		},
	)
}

func rankCounts(assignments []*pb.Assignment) (counts []*pb.RankCount) {
	byRank := map[int32]int32{}
	for _, a := range assignments {
		if a.Rank != nil {
			byRank[a.GetRank()]++
		}
	}
	for _, rank := range slices.Sorted(maps.Keys(byRank)) {
		counts = append(counts, &pb.RankCount{Rank: rank, Doctors: byRank[rank]})
	}
	return counts
}

// HospitalResults returns what the match gave each hospital.
func (r *Result) HospitalResults() []*pb.HospitalResult {
	results := make([]*pb.HospitalResult, len(r.findings))
	for h, f := range r.findings {
		hospital := &r.Market.Hospitals[h]
		result := &pb.HospitalResult{
			Hospital: hospital.ID, Placed: int32(r.reaches[h].Held), Verdict: f.verdict,
			Queries: countsMessage(r.run.hospitals[h].counts()),
		}
		if hospital.Capacity != oracle.Unlimited {
			result.Capacity = new(int32(hospital.Capacity))
		}
		if hospital.Kind == market.Ranked && result.GetPlaced() > 0 {
			result.Cutoff = new(f.cutoff)
		}
		if f.verdict == pb.Verdict_VERDICT_UNSTABLE {
			result.Block = &pb.Block{Hospital: hospital.ID, Doctors: r.Market.Names(f.better)}
		}
		results[h] = result
	}
	return results
}

// Record is everything about a finished match, whether it was just found or has been stored.
type Record struct {
	Match     *pb.Match // with its assignments
	Hospitals []*pb.HospitalResult
	Outcome   *Outcome
}

// Record returns the result in that form.
func (r *Result) Record() (*Record, error) {
	match, err := r.Match()
	return &Record{Match: match, Hospitals: r.HospitalResults(), Outcome: &r.Outcome}, err
}
