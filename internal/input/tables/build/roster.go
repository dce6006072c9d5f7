package build

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/problem"
)

// A roster is a table of doctors that has no rankings, beside one that has.

func (b *builder) rosters() []*layout.Table {
	tables := b.TablesIn(layout.RoleDoctors)
	rosters := pick.Filter(tables, func(t *layout.Table) bool { return !t.Has(layout.RankingUses...) })
	if len(rosters) == len(tables) {
		return nil
	}
	return rosters
}

// whoDidNotAnswer returns the ids of those whom only a roster lists, and who have been given no place.
func (b *builder) whoDidNotAnswer() (ids []string) {
	if len(b.rosters()) == 0 {
		return nil
	}
	for d, source := range b.applications.source {
		if source == nil && len(b.applications.lists[d]) == 0 {
			ids = append(ids, b.Doctors.IDs[d])
		}
	}
	return ids
}

// listWhoDidNotAnswer tells of them, and of those who answered and are on no roster, who may be the same people misspelt.
func (b *builder) listWhoDidNotAnswer() {
	silent := b.whoDidNotAnswer()
	if len(silent) == 0 {
		return
	}
	rosters := b.rosters()
	b.Notes = append(b.Notes, fmt.Sprintf("%s: %d gave no ranking: %s", rosters[0].Name, len(silent), problem.List(silent)))

	isOnRoster := map[int]bool{}
	for _, t := range rosters {
		for _, d := range t.Owners {
			isOnRoster[d] = true
		}
	}
	searches := 0
	for d, id := range b.Doctors.IDs {
		if isOnRoster[d] || b.IsStated || searches == layout.MaxSuggestions {
			continue
		}
		searches++
		b.Warn(rosters[0].Place(), problem.NearSpelling.Says(`does not list "{id}", who answered and takes part`, id).
			Suggesting(id, slices.Values(silent)))
	}
}
