package market

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// Lottery breaks a market's ties. A number is the first 8 bytes of the SHA-256 of a side, the seed
// and ids, each followed by a zero byte; the lower is the luckier. It is safe for concurrent use.
type Lottery struct {
	// HiddenFromCallbacks keeps the lottery out of the queries, where it is not needed. Set it before any use.
	HiddenFromCallbacks bool

	market  *Market
	kind    pb.TieBreak
	seed    string
	doctors func() []int32
}

// Lottery returns the tie-break that the options ask for.
func (m *Market) Lottery(options *pb.Options) *Lottery {
	l := &Lottery{market: m, kind: options.GetTieBreak(), seed: options.GetSeed()}
	l.doctors = sync.OnceValue(func() []int32 {
		order := make([]int32, len(m.Doctors))
		for d := range order {
			order[d] = int32(d)
		}
		if !l.Listed() && !l.Multiple() {
			l.sortDoctors(0, order)
		}
		return order
	})
	return l
}

// SkipsHospital reports whether a hospital's pool is to be in the instance's order. A callback that promises no ties
// needs no lottery, and the order in which it is asked about doctors would show it theirs.
func (l *Lottery) SkipsHospital(h int32) bool {
	callback := l.market.Hospitals[h].Callback
	return l.HiddenFromCallbacks && callback != nil && callback.Ties == oracle.NoTies
}

// Listed reports whether ties go by the order written, with no lottery.
func (l *Lottery) Listed() bool { return l.kind == pb.TieBreak_TIE_BREAK_LISTED }

// Multiple reports whether everyone draws a lottery of their own.
func (l *Lottery) Multiple() bool { return l.kind == pb.TieBreak_TIE_BREAK_MULTIPLE_LOTTERIES }

// Doctors returns all doctors: luckiest first under a single lottery, and else in the instance's order.
func (l *Lottery) Doctors() []int32 { return l.doctors() }

// SingleOrder returns all doctors in one order of luck. Under multiple lotteries it is that of a single one.
func (l *Lottery) SingleOrder() []int32 {
	if l.Multiple() {
		return l.market.Lottery(&pb.Options{Seed: l.seed}).Doctors()
	}
	return l.Doctors()
}

// Hospitals is SingleOrder for the hospitals.
func (l *Lottery) Hospitals() []int32 {
	hospitals := []int32(oracle.Everyone(len(l.market.Hospitals)))
	if !l.Listed() {
		id := func(h int32) string { return l.market.Hospitals[h].ID }
		sortByNumber(hospitals, func(h int32) uint64 { return draw("hospital", l.seed, id(h)) }, id)
	}
	return hospitals
}

// DoctorNumber returns a doctor's number at a hospital. The hospitals under a cap that has a ranking share
// one draw, since a cap can honour its ranking only if they break its ties alike.
func (l *Lottery) DoctorNumber(d, h int32) uint64 {
	if !l.Multiple() {
		return draw("doctor", l.seed, l.market.Doctors[d])
	}
	hospital := &l.market.Hospitals[h]
	if shared := hospital.SharedCap; shared != nil && shared.HasRanking() {
		return draw("doctor", l.seed, l.market.Doctors[d], shared.ID)
	}
	return draw("doctor", l.seed, l.market.Doctors[d], hospital.ID)
}

// SearchSeed returns the number that seeds the search for a stable matching.
func (l *Lottery) SearchSeed() uint64 { return draw("search", l.seed) }

func (l *Lottery) hospitalNumber(h, d int32) uint64 {
	if l.Multiple() {
		return draw("hospital", l.seed, l.market.Hospitals[h].ID, l.market.Doctors[d])
	}
	return draw("hospital", l.seed, l.market.Hospitals[h].ID)
}

// sortDoctors puts doctors in a hospital's order of luck, or under the listed tie-break in the instance's order.
func (l *Lottery) sortDoctors(h int32, doctors []int32) {
	if l.Listed() {
		slices.Sort(doctors)
		return
	}
	number := func(d int32) uint64 { return l.DoctorNumber(d, h) }
	id := func(d int32) string { return l.market.Doctors[d] }
	sortByNumber(doctors, number, id)
}

// BreakTies reorders a copy of a doctor's ranking so that the luckiest of each tie comes first. Their
// secured hospital comes before even that, so that nobody leaves a secured place for one that is no better.
func (l *Lottery) BreakTies(d int32, ranking []int32) {
	m := l.market
	rankAt := func(place int) int32 { return m.Rank(d, m.Start[d]+int32(place)) }
	number := func(h int32) uint64 { return l.hospitalNumber(h, d) }
	id := func(h int32) string { return m.Hospitals[h].ID }
	for start := 0; start < len(ranking); {
		end := start + 1
		for end < len(ranking) && rankAt(end) == rankAt(start) {
			end++
		}
		tie := ranking[start:end]
		if len(tie) > 1 && !l.Listed() {
			sortByNumber(tie, number, id)
		}
		if secured := slices.Index(tie, m.SecuredAt(d)); secured > 0 {
			copy(tie[1:], tie[:secured])
			tie[0] = m.SecuredAt(d)
		}
		start = end
	}
}

func draw(fields ...string) uint64 {
	text := make([]byte, 0, 128)
	for _, field := range fields {
		text = append(text, field...)
		text = append(text, 0)
	}
	sum := sha256.Sum256(text)
	return binary.BigEndian.Uint64(sum[:])
}
