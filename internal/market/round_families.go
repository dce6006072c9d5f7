package market

import "slices"

// rewriteFamily is linesOf for a family. A member who has left, or who has a place above the seats, needs no seat, so the
// pairs have them unplaced.
func (b *roundBuilder) rewriteFamily(c *Couple) {
	var home Pair
	if c.Home >= 0 {
		home = slices.Clone(c.Ranking[c.Home])
	}
	c.Ranking = slices.Clone(c.Ranking)
	c.ranks = make([]int32, len(c.Ranking))
	for place := range c.ranks {
		c.ranks[place] = int32(place) + 1
	}
	b.followHistory(c)

	held := b.pairOf(c, b.standing.Of)
	wasHeld := b.pairOf(c, b.round.Before.Of)
	isBroken := slices.ContainsFunc(wasHeld.Hospitals(), func(h int32) bool { return b.Hospitals[h].Withdrawn })
	if len(held.Hospitals()) > 0 && c.PlaceOf(held) < 0 && !isBroken {
		c.Ranking = append(c.Ranking, held)
		c.ranks = append(c.ranks, 0)
	}
	for member, d := range c.Doctors {
		if holds := b.standing.Of(d); len(holds) > 0 && holds[0].IsAdmitted {
			b.appeals = append(b.appeals, holds[0])
			c.leaveOutAdmitted(member, holds[0].Hospital)
			held = held.without(member)
		}
		if home != nil && (b.withdrawn[d] || home[member] != Unplaced && !slices.Contains(c.hospitalsOf(d), home[member])) {
			home[member] = Unplaced
		}
	}

	c.Held = c.PlaceOf(held)
	if slices.ContainsFunc(c.Doctors, func(d int32) bool { return b.round.isAccepted[d] }) {
		c.putHeldFirst()
	}
	c.Home = c.PlaceOf(home)
	for member, d := range c.Doctors {
		if held[member] != Unplaced && slices.Contains(c.hospitalsOf(d), held[member]) {
			b.offers = append(b.offers, b.standing.Of(d)[0])
		}
	}
}

// followHistory goes round by round, since a pair that was declined is of the members that there were then.
func (b *roundBuilder) followHistory(c *Couple) {
	leaveOut := func(isGone func(d int32) bool) {
		for member, d := range c.Doctors {
			if isGone(d) {
				c.rewrite(func(pair Pair) Pair { return pair.without(member) })
			}
		}
	}
	isChanged := func(d int32) bool { return b.withdrawn[d] || len(b.declinedIn[d]) > 0 }
	for i := 0; i < len(b.round.Records) && slices.ContainsFunc(c.Doctors, isChanged); i++ {
		declined := b.pairOf(c, func(d int32) (holds []Hold) {
			for _, each := range b.declinedIn[d] {
				if each.record == i {
					holds = append(holds, each.Hold)
				}
			}
			return holds
		})
		if place := c.PlaceOf(declined); place >= 0 {
			c.cutAt(place)
		}
		leaveOut(func(d int32) bool { return b.withdrawn[d] && slices.Contains(b.round.Records[i].WithdrawnDoctors, d) })
	}
	leaveOut(func(d int32) bool { return b.withdrawn[d] })
}

func (b *roundBuilder) pairOf(c *Couple, holdsOf func(d int32) []Hold) Pair {
	pair := slices.Repeat(Pair{Unplaced}, len(c.Doctors))
	for member, d := range c.Doctors {
		if holds := holdsOf(d); len(holds) > 0 {
			pair[member] = holds[0].Hospital
		}
	}
	return pair
}

func (p Pair) without(member int) Pair {
	p = slices.Clone(p)
	p[member] = Unplaced
	return p
}

func (c *Couple) cutAt(place int) {
	c.Ranking = c.Ranking[:place]
	c.ranks = c.ranks[:place]
}

// rewrite changes each pair, and drops those that then place nobody or come a second time.
func (c *Couple) rewrite(change func(Pair) Pair) {
	isListed := map[[MostInFamily]int32]bool{}
	kept := 0
	for place, pair := range c.Ranking {
		pair = change(pair)
		if key := pair.key(); len(pair.Hospitals()) > 0 && !isListed[key] {
			isListed[key] = true
			c.Ranking[kept] = pair
			c.ranks[kept] = c.ranks[place]
			kept++
		}
	}
	c.cutAt(kept)
}

// leaveOutAdmitted makes "unplaced" mean a member's place above the seats. A pair that then needs no seat at all is theirs
// for the asking, so the ranking ends there.
func (c *Couple) leaveOutAdmitted(member int, h int32) {
	needsNoSeat := func(pair Pair) bool { return pair[member] == h && len(pair.without(member).Hospitals()) == 0 }
	if place := slices.IndexFunc(c.Ranking, needsNoSeat); place >= 0 {
		c.rankOfAppeals = c.ranks[place]
		c.cutAt(place)
	}
	c.rewrite(func(pair Pair) Pair {
		switch pair[member] {
		case h:
			return pair.without(member)
		case Unplaced:
			return nil
		default:
			return pair
		}
	})
}

func (c *Couple) putHeldFirst() {
	if c.Held < 0 {
		c.cutAt(0)
		return
	}
	c.Ranking = slices.Concat(c.Ranking[c.Held:c.Held+1], c.Ranking[:c.Held], c.Ranking[c.Held+1:])
	c.ranks = slices.Concat(c.ranks[c.Held:c.Held+1], c.ranks[:c.Held], c.ranks[c.Held+1:])
	c.Held = 0
}
