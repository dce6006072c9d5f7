package substitutes

import (
	"math/rand/v2"

	"github.com/matchd/matchd/internal/oracle"
)

// checkProcedure is Check for a hospital that has one choice from each set, so that the two conditions are the same.
func checkProcedure(p oracle.Procedural, random *rand.Rand, work *oracle.Work) (r Report) {
	if oracle.GuaranteesOf(p).IsSubstitutable {
		return Report{{Method: Construction}, {Method: Construction}}
	}
	const mostTriedInFull = 14
	isSmall := p.Size() <= mostTriedInFull
	method := Search
	if isSmall {
		method = Exhaustion
	}
	for number := 0; !r.decided(); number++ {
		if isSmall && number == 1<<p.Size() {
			r.conclude(method)
			break
		}
		var larger oracle.Set
		share := random.Float64() * random.Float64() // A seat is lent when few apply.
		for i := range int32(p.Size()) {
			if isSmall && number>>i&1 == 1 || !isSmall && random.Float64() < share {
				larger = append(larger, i)
			}
		}
		fromLarger := []oracle.Set{p.Choose(larger)}
		for _, removed := range larger {
			if !work.Spend(p.Size()) {
				return r
			}
			r.testPair(larger, removed, fromLarger, []oracle.Set{p.Choose(larger.Without(removed))}, method)
		}
		if !work.Spend(p.Size()) {
			return r
		}
	}
	return r
}
