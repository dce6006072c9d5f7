package market

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// These warnings are of markets that are legal, but are more often the sign of a slip in making them.

func (c *compiler) warnOfEmptyRankings() {
	present := 0
	var empty []string
	for d := range int32(len(c.Doctors)) {
		if c.HasWithdrawn(d) || c.Declined(d) != Unplaced || c.PlacesOf(d) == 0 {
			continue
		}
		present++
		if len(c.Ranking(d)) == 0 && c.CoupleOf(d) == nil {
			empty = append(empty, c.Doctors[d])
		}
	}
	if 2*len(empty) > present {
		c.warn(problem.RanksNothing.Says("{count} of the {total} {doctors} rank nothing, and so cannot be placed: {ids}",
			fmt.Sprint(len(empty)), fmt.Sprint(present), problem.List(empty)))
	}
}

func (c *compiler) warnOfHospitalsThatAcceptNobody() {
	toName := c.acceptsNobody // which marks them until an application to one is found, so that each is named once
	if !slices.Contains(toName, true) {
		return
	}

	var ids []string
	for _, h := range c.Choices {
		if toName[h] {
			ids = append(ids, c.Hospitals[h].ID)
			toName[h] = false
		}
	}
	if len(ids) > 0 {
		c.warn(problem.AcceptsNobody.Says("these {hospitals} have seats and applicants, but list no {doctor} and so accept nobody "+
			"(acceptUnlisted accepts anyone): {ids}", problem.List(ids)))
	}
}

// acceptsNobody reports whether a hospital that has seats names no doctor who could take one.
func (h *Hospital) acceptsNobody() bool {
	if !h.IsSpec || h.Withdrawn || h.Capacity == 0 || h.AcceptsUnlisted || len(h.secured) > 0 {
		return false
	}
	for range h.Named() {
		return false
	}
	return true
}

func (c *compiler) warn(p *problem.Problem) { c.Warnings = append(c.Warnings, p.As(problem.IsWarning)) }
