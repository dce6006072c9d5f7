package explain

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle/procedure"
)

// offer is a doctor on some terms.
type offer struct {
	doctor   int32
	contract string
}

// findBlock returns the offers that the audit found a blocked hospital to choose.
func (v *hospitalView) findBlock() map[offer]bool {
	block := v.Hospitals[v.hospital].GetBlock()
	chosen := map[offer]bool{}
	for i, id := range block.GetDoctors() {
		each := offer{doctor: v.Market.LookUpDoctor(id)}
		if i < len(block.GetContracts()) {
			each.contract = block.GetContracts()[i]
		}
		chosen[each] = true
	}
	return chosen
}

// followProcedure explains why a hospital with categories or a rule for ties did not take an offer.
func (v *hospitalView) followProcedure(r *pb.Rejection, made offer, withMembers bool) (how detail) {
	index := v.binder.IndexOn(made.doctor, made.contract)
	switch verdict := v.Hospitals[v.hospital].GetVerdict(); {
	case index < 0:
		r.Reason = pb.Rejection_REASON_NOT_RANKED
	case verdict == pb.Verdict_VERDICT_UNKNOWN:
		r.Reason = pb.Rejection_REASON_UNKNOWN
		how.tieBreakUnknown = true
	case verdict == pb.Verdict_VERDICT_UNSTABLE && v.wouldTake()[made]:
		r.Reason = pb.Rejection_REASON_BLOCKED
	case verdict == pb.Verdict_VERDICT_UNSTABLE || v.Market.CoupleOf(made.doctor) != nil && !v.isBehindAll(index):
		r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
		reach := v.reaches()[v.hospital].Doctors
		if v.Market.CoupleOf(made.doctor) != nil {
			reach = append(slices.Clip(v.Matching.At(v.hospital)), made.doctor)
		}
		v.describeSet(r, withMembers, reach)
	case v.procedure.CutoffTies != procedure.BreakTies:
		return v.describeKeptTie(r, made.doctor, index)
	default:
		return v.describeCategories(r, made, index)
	}
	return how
}

// isBehindAll reports whether each category that could take an offer is full of those who come before it. That is so of any
// single whom a content hospital does not hold. The audit does not count a member of a couple among its suitors.
func (v *hospitalView) isBehindAll(index int32) bool {
	for c := range v.intakes() {
		if place := v.procedure.PlaceOf(c, index); place >= 0 && v.wouldReach(c, place) {
			return false
		}
	}
	return true
}

// wouldReach reports whether a category had a seat left when it came to a place in its line.
func (v *hospitalView) wouldReach(c int, place int32) bool {
	taken := &v.intakes()[c]
	return taken.hasFreeSeat || taken.count > 0 && place < v.procedure.PlaceOf(c, taken.last)
}

// describeKeptTie serves a hospital that takes a tie whole or not at all.
func (v *hospitalView) describeKeptTie(r *pb.Rejection, d, index int32) (how detail) {
	hospital := &v.Market.Hospitals[v.hospital]
	taken := &v.intakes()[0]
	r.Reason = pb.Rejection_REASON_SEATS_FILLED
	r.Seats = new(int32(hospital.Capacity))
	r.SecuredSeats = int32(taken.secured)
	if hospital.Capacity == 0 {
		return how
	}
	missed := v.miss(taken, d, index, v.procedure.Categories[0].Levels[index])
	missed.seats = int32(hospital.Capacity)
	missed.refusesTie = taken.count < hospital.Capacity
	if missed.refusesTie {
		r.Reason = pb.Rejection_REASON_TIE_REFUSED
	}
	copyStanding(r, missed.numbers)
	how.missed = []missedSeats{missed}
	return how
}

// describeCategories goes through the categories that offer the terms.
func (v *hospitalView) describeCategories(r *pb.Rejection, made offer, index int32) (how detail) {
	hospital := &v.Market.Hospitals[v.hospital]
	r.Reason = pb.Rejection_REASON_NOT_ELIGIBLE
	for c, outcome := range v.Hospitals[v.hospital].GetCategories() {
		category := &hospital.Categories[c]
		switch place := v.procedure.PlaceOf(c, index); {
		case !category.Offers(made.contract):
		case outcome.GetSeats() == 0 && !v.Market.IsEligible(made.doctor, v.hospital, category) && len(how.missed)+len(how.notFor) > 0:
		case !v.Market.IsEligible(made.doctor, v.hospital, category):
			how.notFor = append(how.notFor, outcome)
		case place < 0:
			how.missed = append(how.missed, missedSeats{category: category.ID, seats: outcome.GetSeats(), isUnranked: true})
		case v.wouldReach(c, place):
			// It would have reached this offer, so it or an earlier category had taken another of the doctor's.
			r.Reset()
			r.Hospital = hospital.ID
			r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
			return detail{heldOn: new(v.Market.Contract(v.Matching.EntryOf(made.doctor)))}
		default:
			missed := v.miss(&v.intakes()[c], made.doctor, index, v.procedure.Categories[c].Levels[place])
			missed.category = category.ID
			missed.lent = outcome.GetLent()
			missed.borrowed = max(0, outcome.GetBorrowed()-outcome.GetLent())
			if len(r.GetCategories()) == 0 {
				copyStanding(r, missed.numbers)
			}
			r.Reason = pb.Rejection_REASON_CATEGORIES_FILLED
			r.Categories = append(r.Categories, outcome)
			how.missed = append(how.missed, missed)
		}
	}
	if len(r.GetCategories()) == 0 && len(how.missed) > 0 {
		r.Reason = pb.Rejection_REASON_NOT_RANKED
	}
	return how
}

// copyStanding gives a rejection the numbers that say where its doctor stands.
func copyStanding(r, from *pb.Rejection) {
	r.HospitalRank = from.HospitalRank
	r.Score = from.Score
	r.Priority = from.Priority
	r.Cutoff = from.Cutoff
	r.ScoreCutoff = from.ScoreCutoff
	r.PriorityCutoff = from.PriorityCutoff
	r.LotteryNumber = from.GetLotteryNumber()
	r.LotteryCutoff = from.GetLotteryCutoff()
	r.DrawPosition = from.DrawPosition
	r.DrawTaken = from.DrawTaken
}
