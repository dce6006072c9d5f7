package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// Settling serves three worklists, always the first that has anyone, and draws from it at random:
//
//  1. A displaced single applies from the top of their list.
//  2. A hospital chooses again from those it holds and its suitors.
//  3. A couple takes its best pair that blocks. If one member is later displaced, the others leave too.
//
// Invariant: every block involves a displaced single, an agent who is to be reviewed, or one who is
// marked as blocked. Each change puts on a list whoever it may have given a block.
//
// It ends because each agent may move only so often. One who is past that is marked as blocked, and a
// hospital whose set is infeasible may then only shrink it. So when the lists are empty the matching is
// feasible, and its blocks are those of the marked agents.

// settleFromStart settles a matching that deferred acceptance gave. Ties go by the lottery here, so that
// whoever enters late, as couples do, has the same chance in them as anyone.
func (s *searcher) settleFromStart() {
	// Going by id keeps the result from depending on the order of rows.
	hospitals := oracle.Everyone(len(s.hospitals))
	slices.SortFunc(hospitals, func(a, b int32) int { return cmp.Compare(s.Hospitals[a].ID, s.Hospitals[b].ID) })
	couples := oracle.Everyone(len(s.couples))
	slices.SortFunc(couples, func(a, b int32) int {
		return cmp.Compare(s.Doctors[s.couples[a].doctors[0]], s.Doctors[s.couples[b].doctors[0]])
	})
	for _, c := range couples {
		s.couplesToReview.add(c)
	}
	reviewsAll := s.config.OffersWereMade || s.HasSeveralPlaces() && s.ClashesOverlap()
	for _, h := range hospitals {
		if !s.hospitals[h].substitutable || reviewsAll {
			s.hospitalsToReview.add(h)
		}
		if shared := s.hospitals[h].shared; shared != nil {
			s.enforceCap(shared)
		}
	}

	s.byLottery = true
	s.settle(math.MaxInt)
	s.byLottery = false

	// Some who were marked may only have lost a tie, which is no block.
	for _, agent := range s.blocked.snapshot() {
		s.review(agent)
	}
	s.settle(0)
	s.history = s.history[:0]
}

// settle serves the lists until they are empty. Agents may make the given number of moves in all.
func (s *searcher) settle(allowance int) {
	s.allowance = allowance
	s.agentMoves.reset()
	s.applications.reset()
	for s.failure() == nil {
		switch {
		case s.displaced.size() > 0:
			s.serveSingle(s.displaced.take(s.random))
		case s.hospitalsToReview.size() > 0:
			s.serveHospital(s.hospitalsToReview.take(s.random))
		case s.couplesToReview.size() > 0:
			s.serveCouple(s.couplesToReview.take(s.random))
		default:
			return
		}
	}
}

// mayMove uses up one of an agent's moves, if it has one left. Usual is how many it could need with no cycle.
func (s *searcher) mayMove(agent int32, usual int) bool {
	if s.allowance == 0 || !s.hasSteps() || s.agentMoves.next(agent) > usual+s.tuning.Settle.Repeats {
		return false
	}
	s.allowance--
	return true
}

func (s *searcher) serveSingle(d int32) {
	mayApply := s.applications.next(d) <= len(s.Ranking(d))+s.tuning.Settle.Repeats
	if s.takesSeveral(d) {
		s.serveSeveral(d, mayApply)
		return
	}
	if mayApply && s.merit != nil {
		s.applyThroughTies(d)
		return
	}
	for a := s.Start[d]; a < s.Start[d+1]; a++ {
		switch application := s.Applications[a]; {
		case application.Index < 0:
		case !mayApply:
			s.hospitalsToReview.add(application.Hospital)
		case s.apply(application):
			return
		}
	}
}

// apply has a displaced single apply to one hospital, and reports whether it took them.
func (s *searcher) apply(application engine.Application) bool {
	h := &s.hospitals[application.Hospital]
	better, accepted := s.acceptance(h, application.Index)
	if !h.staysContent(accepted) {
		s.hospitalsToReview.add(application.Hospital) // it may want this doctor in company, or others after all
	}
	if accepted {
		s.hold(h, better)
	}
	return accepted
}

// staysContent reports whether a hospital that had no block is sure to have none once it has answered one applicant.
func (h *hospital) staysContent(accepted bool) bool {
	switch {
	case h.substitutable:
		return true
	case h.shared != nil:
		return false
	case h.minimum > 1:
		// Once a ranking is open, more applicants cannot take it under its minimum.
		return h.IsMonotone && h.IsSubstitutable && len(h.held) >= h.minimum
	default:
		return h.IsGreedy && !accepted // whom a greedy pass leaves out changes nothing in it
	}
}

func (s *searcher) serveHospital(number int32) {
	h := &s.hospitals[number]
	s.blocked.remove(number)
	if h.isSimple && s.merit != nil {
		s.serveSimpleHospital(number)
		return
	}
	better, found := s.hospitalBlock(h)
	switch {
	case !found:
	case s.mayMove(number, len(better)):
		s.hold(h, better)
	case h.isFeasible():
		s.blocked.add(number)
	default:
		s.hold(h, s.best(h, h.held, oracle.Unlimited))
		s.hospitalsToReview.add(number)
	}
}

func (s *searcher) serveCouple(number int32) {
	c := &s.couples[number]
	agent := int32(len(s.hospitals)) + number
	s.blocked.remove(agent)
	move, found := s.coupleBlock(c)
	switch {
	case !found:
	case s.mayMove(agent, len(c.options)):
		s.moveCouple(c, move)
	default:
		s.blocked.add(agent)
	}
}

// review puts an agent on its list.
func (s *searcher) review(agent int32) {
	if hospitals := int32(len(s.hospitals)); agent >= hospitals {
		s.couplesToReview.add(agent - hospitals)
	} else {
		s.hospitalsToReview.add(agent)
	}
}

// hold makes a hospital's set the given one, of those it holds and singles who would rather be there.
func (s *searcher) hold(h *hospital, set oracle.Set) {
	s.countMove()
	newcomers := set.Minus(h.held)
	s.rejectAllBut(h, set)
	for _, index := range newcomers {
		if s.HasContracts() { // The hospital may have let them go only to have them on other terms.
			s.displaced.remove(h.pool[index].Doctor)
		}
		s.moveUp(h.pool[index].Doctor, h.pool[index].Application)
	}
	s.noteChange(h)
	if h.shared != nil {
		s.enforceCap(h.shared)
	}
}

// rejectAllBut displaces the doctors whom a hospital holds and has not chosen.
func (s *searcher) rejectAllBut(h *hospital, chosen oracle.Set) {
	for _, index := range h.held.Minus(chosen) {
		d := h.pool[index].Doctor
		if s.CoupleOf(d) != nil {
			s.displace(d)
			continue
		}
		// The hospital has just passed this single over, so their leaving gives it no cause to choose again.
		s.giveUp(h.pool[index])
		s.displaced.add(d)
	}
}

// moveUp places a single by an application that they prefer to what they have.
func (s *searcher) moveUp(d, application int32) {
	if s.takesSeveral(d) {
		s.addPlace(engine.Applicant{Doctor: d, Application: application})
		return
	}
	// The hospitals that they no longer prefer may have lost their block. One that follows a procedure may have gained one.
	for a := application + 1; a < s.Start[d+1] && a != s.at[d]; a++ {
		if passed := s.Applications[a].Hospital; s.blocked.has(passed) || s.hospitals[passed].isProcedural {
			s.hospitalsToReview.add(passed)
		}
	}
	s.vacate(d)
	s.place(d, application)
}

// vacate takes a doctor from their hospital, if they have one, which must then choose again.
func (s *searcher) vacate(d int32) {
	h := s.hospitalOf(d)
	if h == market.Unplaced {
		return
	}
	s.place(d, nowhere)
	s.hospitalsToReview.add(h)
	s.noteChange(&s.hospitals[h])
}

// displace leaves a doctor unplaced, and their partner too, to try again.
func (s *searcher) displace(d int32) {
	c := s.CoupleOf(d)
	if c == nil {
		s.vacate(d)
		s.displaced.add(d)
		return
	}
	for _, member := range c.Doctors {
		s.vacate(member)
	}
	s.couplesToReview.add(c.Number)
}

func (s *searcher) moveCouple(c *couple, move coupleMove) {
	s.countMove()
	for _, d := range c.doctors {
		s.vacate(d)
	}
	for member, a := range move.option {
		if a == nowhere {
			continue
		}
		number := s.Applications[a].Hospital
		h := &s.hospitals[number]
		s.rejectAllBut(h, move.chosen[member])
		s.place(c.doctors[member], a)
		s.noteChange(h)
		if !h.substitutable {
			s.hospitalsToReview.add(number)
		}
	}
	s.enforceCapsOf(move.option)
}

func (s *searcher) enforceCapsOf(o option) {
	for _, a := range o {
		if a != nowhere && s.hospitals[s.Applications[a].Hospital].shared != nil {
			s.enforceCap(s.hospitals[s.Applications[a].Hospital].shared)
		}
	}
}

// noteChange has those reviewed whose prospects depend on a hospital's set: couples, and its cap's hospitals.
func (s *searcher) noteChange(h *hospital) {
	s.work.Spend(len(h.couples))
	for _, c := range h.couples {
		s.couplesToReview.add(c)
	}
	if h.shared != nil {
		s.work.Spend(len(h.shared.Hospitals))
		for _, other := range h.shared.Hospitals {
			s.hospitalsToReview.add(other)
			s.work.Spend(len(s.hospitals[other].couples))
			for _, c := range s.hospitals[other].couples {
				s.couplesToReview.add(c)
			}
		}
	}
}
