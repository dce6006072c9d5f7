package solver

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/substitutes"
)

// CheckSubstitutability tests one hospital's preferences over all doctors, whatever they rank.
func CheckSubstitutability(ctx context.Context, m *market.Market, id string, o *pb.Options) (*pb.CheckSubstitutabilityResponse, error) {
	problems := &invalid.Error{}
	h := m.FindHospital(id, "hospital", problems)
	if h < 0 {
		return nil, problems
	}
	var report substitutes.Report
	everyone := oracle.Everyone(len(m.Doctors))
	bound := m.NewBinder().Bind(h, everyone, true)
	if bound.Preference != nil {
		seed := sha256.Sum256([]byte(o.GetSeed()))
		report = substitutes.Check(bound.Preference, binary.BigEndian.Uint64(seed[:]), oracle.NewWork(ctx, share(o, 1)))
	}
	pool := bound.Doctors(everyone)
	return &pb.CheckSubstitutabilityResponse{
		Condition1: condition(m, pool, report[0], "{%[5]s} is a best subset of {%[4]s}, yet every best subset of {%[1]s} takes someone it rejects, as {%[2]s} takes %[3]s"),
		Condition2: condition(m, pool, report[1], "{%[2]s} is a best subset of {%[1]s}, yet every best subset of {%[4]s} rejects someone it takes, as {%[5]s} rejects %[3]s"),
	}, ctx.Err()
}

func condition(m *market.Market, pool []int32, c substitutes.Condition, sentence string) *pb.Condition {
	switch {
	case c.Holds():
		return &pb.Condition{Result: pb.Condition_RESULT_HOLDS, Method: string(c.Method)}
	case c.Witness == nil:
		return &pb.Condition{Result: pb.Condition_RESULT_UNKNOWN}
	}
	w := &pb.Witness{
		Larger: names(m, pool, c.Witness.Larger), ChosenFromLarger: names(m, pool, c.Witness.FromLarger),
		Smaller: names(m, pool, c.Witness.Smaller), ChosenFromSmaller: names(m, pool, c.Witness.FromSmaller),
		Doctor: m.Doctors[pool[c.Witness.Doctor]],
	}
	list := func(ids []string) string { return strings.Join(ids, ", ") }
	w.Text = fmt.Sprintf(sentence, list(w.GetLarger()), list(w.GetChosenFromLarger()), w.GetDoctor(), list(w.GetSmaller()), list(w.GetChosenFromSmaller()))
	return &pb.Condition{Result: pb.Condition_RESULT_FAILS, Method: string(c.Method), Witness: w}
}
