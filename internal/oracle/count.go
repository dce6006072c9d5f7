package oracle

// Count is what a spec needs to know of a set in order to judge one more doctor. Unlike a Tally, it lets any member leave.
// It takes no account of seats or a minimum.
type Count struct{ tally *Tally }

// NewCount implements Counting. A forest, and what a valuation's positions earn, depend on who the members are.
func (s *Spec) NewCount() *Count {
	if s.Edges != nil || !s.Ranked && len(s.Slots) > 0 {
		return nil
	}
	return &Count{s.NewTally()}
}

// Add counts a doctor in.
func (c *Count) Add(d int32) { c.tally.count(d, 1) }

// Remove counts a member out.
func (c *Count) Remove(d int32) { c.tally.count(d, -1) }

// Welcomes reports whether the groups and the budget have room for a doctor, and the set is no worse with them.
func (c *Count) Welcomes(d int32) bool {
	return !c.tally.OverBudget(d) && c.tally.FullGroup(d) == nil && c.tally.gain(d) >= 0
}
