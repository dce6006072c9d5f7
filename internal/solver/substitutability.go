package solver

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/substitutes"
	"github.com/matchd/matchd/internal/problem"
)

// CheckSubstitutability tests one hospital's preferences over all doctors, whatever they rank.
func CheckSubstitutability(ctx context.Context, m *market.Market, id string, o *pb.Options) (*pb.CheckSubstitutabilityResponse, error) {
	problems := &problem.Error{}
	h := m.FindHospital(id, "hospital", problems)
	if h < 0 {
		return nil, problems
	}
	var report substitutes.Report
	bound := m.NewBinder().BindAsWritten(h, oracle.Everyone(len(m.Doctors)))
	// A witness names doctors, and could not tell one's offers apart.
	if hospital := &m.Hospitals[h]; hospital.Callback == nil && (!hospital.IsProcedure() || !hospital.OffersContracts()) {
		seed := sha256.Sum256([]byte(o.GetSeed()))
		work := oracle.NewWork(ctx, oracle.ShareOfSteps(o.GetMaxSearchSteps(), 1))
		report = substitutes.Check(bound.Preference, binary.BigEndian.Uint64(seed[:]), work)
	}
	return &pb.CheckSubstitutabilityResponse{
		Condition1: describeCondition(m, bound.Pool, report[0], refutesCondition1),
		Condition2: describeCondition(m, bound.Pool, report[1], refutesCondition2),
	}, ctx.Err()
}

func describeCondition(m *market.Market, pool []int32, c substitutes.Condition, sentence func(*pb.Witness) string) *pb.Condition {
	switch {
	case c.Holds():
		return &pb.Condition{Result: pb.Condition_RESULT_HOLDS, Method: string(c.Method)}
	case c.Witness == nil:
		return &pb.Condition{Result: pb.Condition_RESULT_UNKNOWN}
	}
	w := &pb.Witness{
		Larger:            names(m, pool, c.Witness.Larger),
		ChosenFromLarger:  names(m, pool, c.Witness.FromLarger),
		Smaller:           names(m, pool, c.Witness.Smaller),
		ChosenFromSmaller: names(m, pool, c.Witness.FromSmaller),
		Doctor:            m.Doctors[pool[c.Witness.Doctor]],
	}
	w.Text = sentence(w)
	return &pb.Condition{Result: pb.Condition_RESULT_FAILS, Method: string(c.Method), Witness: w}
}

func refutesCondition1(w *pb.Witness) string {
	return fmt.Sprintf("%s is a best subset of %s, yet every best subset of %s takes someone it rejects, as %s takes %s",
		braces(w.GetChosenFromSmaller()), braces(w.GetSmaller()), braces(w.GetLarger()), braces(w.GetChosenFromLarger()), w.GetDoctor())
}

func refutesCondition2(w *pb.Witness) string {
	return fmt.Sprintf("%s is a best subset of %s, yet every best subset of %s rejects someone it takes, as %s rejects %s",
		braces(w.GetChosenFromLarger()), braces(w.GetLarger()), braces(w.GetSmaller()), braces(w.GetChosenFromSmaller()), w.GetDoctor())
}

func braces(ids []string) string { return "{" + strings.Join(ids, ", ") + "}" }
