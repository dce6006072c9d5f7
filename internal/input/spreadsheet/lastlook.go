package spreadsheet

import (
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/input/invalid"
)

// takeLastLook refuses a market that shows the signs of a misreading, unless the user has said how to read it.
func (b *builder) takeLastLook() {
	doctors := b.tablesIn(roleDoctors)[0]
	if doctors.stated {
		return
	}
	const ifSo = "; if that is so, confirm it by keeping the layout " + inLayout

	empty := filter(b.applications.lists, func(list preferences) bool { return len(list) == 0 })
	if 2*len(empty) > len(b.doctors.ids) && len(b.options.GetChoiceColumns()) == 0 {
		b.fail(doctors.name, fmt.Sprintf("read from %s, %d of its %d doctors rank nothing%s, or name the columns of choices (--choice-columns)",
			doctors.describeAll(doctors.columnsFor(rankingUses...)), len(empty), len(b.doctors.ids), ifSo))
		return
	}

	for h, list := range b.priorities.lists {
		accepted := func(entry preference) bool { return b.applies(entry.other, h) }
		if b.oracles[h].GetAcceptUnlisted() || b.isPrivate[h] || slices.ContainsFunc(list, accepted) || slices.Contains(b.securedAt, h) {
			return
		}
	}
	blamed := append(b.tablesIn(roleHospitals), doctors)[0]
	b.fail(blamed.name, "no hospital accepts anyone who ranks it, so nobody could be placed"+ifSo+
		"; if the hospitals are to accept anyone, pass over their rankings (--ignore "+invalid.Quote(blamed.shortName())+")")
}
