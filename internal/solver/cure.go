package solver

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/engine/search"
	"github.com/matchd/matchd/internal/market"
)

// diagnosis is why a market has no stable matching, and what would give it one.
type diagnosis struct {
	circle search.Circle
	// cure is empty if none was found.
	cure []market.Loosening
}

// diagnose looks for a cure among those who go in circles. Where there are several circles, it keeps each change that
// leaves fewer blocks.
func (r *run) diagnose(ctx context.Context, best audited) error {
	trials := r.tuning().Cure.MostTrials
	if r.searched == nil || !r.searched.NoneExists || trials == 0 || len(r.market.Callbacks()) > 0 {
		return nil
	}
	circle, err := search.FindCircle(ctx, r.prepared, best.matching, r.searchConfig())
	if err != nil {
		return err
	}
	r.diagnosis.circle = circle

	var cure []market.Loosening
	cured := r.market
	blocks := best.report.CountBlocks()
	for _, change := range r.changesToTry(best) {
		loose := cured.Loosened(change)
		if loose == nil || trials == 0 {
			continue
		}
		trials--
		found, err := r.tryOut(ctx, loose)
		switch {
		case err != nil:
			return err
		case found.isStable():
			r.diagnosis.cure = slices.Concat(cure, []market.Loosening{change})
			return nil
		case 0 < found.report.CountBlocks() && found.report.CountBlocks() < blocks:
			cure = append(cure, change)
			cured = loose
			blocks = found.report.CountBlocks()
		}
	}
	return nil
}

// changesToTry has the smallest first, and of those the ones at the hospitals that block.
func (r *run) changesToTry(best audited) (changes []market.Loosening) {
	const largest, mostHospitals = 3, 8
	var hospitals []int32
	for _, block := range best.report.Stability.GetBlocks() {
		hospitals = append(hospitals, r.market.LookUpHospital(block.GetHospital()))
	}
	for _, block := range best.report.Stability.GetCoupleBlocks() {
		for _, id := range block.GetHospitals() {
			if id != "" {
				hospitals = append(hospitals, r.market.LookUpHospital(id))
			}
		}
	}
	hospitals = append(hospitals, r.diagnosis.circle.Hospitals[:min(mostHospitals, len(r.diagnosis.circle.Hospitals))]...)
	for size := 1; size <= largest; size++ {
		for i, h := range hospitals {
			if !slices.Contains(hospitals[:i], h) {
				changes = append(changes, market.Loosening{Hospital: h, Fewer: size}, market.Loosening{Hospital: h, Seats: size},
					market.Loosening{Hospital: h, CapSeats: size})
			}
		}
	}
	return changes
}

// tryOut solves a changed market with the same tie-break, and a short search.
func (r *run) tryOut(ctx context.Context, loose *market.Market) (audited, error) {
	options := proto.CloneOf(r.options)
	options.MaxRepairSteps = max(1, options.GetMaxRepairSteps()/r.tuning().Cure.BudgetDivisor)
	options.TuningVersion = nil // the first, which stops where the search does
	trial := newRun(New(loose, options), nil, Observer{})
	if err := trial.prepare(ctx); err != nil {
		return audited{}, err
	}
	return trial.breakTies(ctx)
}

// describe returns sentences for a warning, and adds the ids that their names stand for.
func (d diagnosis) describe(m *market.Market, named map[string][]string) (text string) {
	if len(d.circle.Doctors) > 0 {
		text = ". It cannot settle because of {circle}, who would move round and round at {circleAt}"
		named["circle"] = m.Names(d.circle.Doctors)
		for _, h := range d.circle.Hospitals {
			named["circleAt"] = append(named["circleAt"], m.Hospitals[h].ID)
		}
	}
	var changes []string
	for i, change := range d.cure {
		name := "cure" + string(rune('A'+i))
		h := &m.Hospitals[change.Hospital]
		named[name] = []string{h.ID}
		switch {
		case change.Fewer > 0:
			changes = append(changes, fmt.Sprintf("a minimum that is lower by %d at {%s}", change.Fewer, name))
		case change.Seats > 0:
			changes = append(changes, fmt.Sprintf("%s at {%s}", moreSeats(change.Seats), name))
		default:
			named[name] = []string{h.SharedCap.ID}
			changes = append(changes, fmt.Sprintf("%s under the shared cap {%s}", moreSeats(change.CapSeats), name))
		}
	}
	if len(changes) > 0 {
		text += ". With " + strings.Join(changes, " and ") + " it has a stable matching, which was checked by solving it"
	}
	return text
}

func moreSeats(count int) string {
	if count == 1 {
		return "one more seat"
	}
	return fmt.Sprint(count, " more seats")
}
