package market

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strconv"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// Lottery breaks a market's ties. A number is the first 8 bytes of the SHA-256 of a side, the seed
// and ids, each followed by a zero byte; the lower is the luckier. It is safe for concurrent use.
type Lottery struct {
	// HiddenFromCallbacks keeps the lottery out of the queries, where it is not needed. Set it before any use.
	HiddenFromCallbacks bool
	// IsUnknown says that nobody has said how ties were broken, so that nothing may be concluded from this lottery.
	IsUnknown bool

	market          *Market
	kind            pb.TieBreak
	seed            string
	doctors         func() []int32
	luck            func() []int32  // by doctor: their place in doctors
	hospitalNumbers func() []uint64 // under a single lottery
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
			l.sortByDraw(0, order)
		}
		return order
	})
	l.luck = sync.OnceValue(func() []int32 {
		luck := make([]int32, len(m.Doctors))
		for place, d := range l.doctors() {
			luck[d] = int32(place)
		}
		return luck
	})
	l.hospitalNumbers = sync.OnceValue(func() []uint64 {
		numbers := make([]uint64, len(m.Hospitals))
		for h := range numbers {
			numbers[h] = draw("hospital", l.seed, m.Hospitals[h].ID)
		}
		return numbers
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
		sortByNumber(hospitals, func(h int32) uint64 { return l.hospitalNumbers()[h] }, id)
	}
	return hospitals
}

// DoctorNumber returns a doctor's number at a hospital. The hospitals under a cap that has a ranking share
// one draw, since a cap can honour its ranking only if they break its ties alike.
func (l *Lottery) DoctorNumber(d, h int32) uint64 {
	if !l.Multiple() {
		return l.bestTicket(d, "doctor", l.seed, l.market.Doctors[d])
	}
	hospital := &l.market.Hospitals[h]
	if shared := hospital.SharedCap; shared != nil && shared.HasRanking() {
		return l.bestTicket(d, "doctor", l.seed, l.market.Doctors[d], shared.ID)
	}
	return l.bestTicket(d, "doctor", l.seed, l.market.Doctors[d], hospital.ID)
}

const mostTickets = 1000

// bestTicket returns the least of a doctor's numbers. Each ticket after the first has its own number as one more field.
func (l *Lottery) bestTicket(d int32, fields ...string) uint64 {
	best := draw(fields...)
	for ticket := 2; l.market.tickets != nil && ticket <= int(l.market.tickets[d]); ticket++ {
		best = min(best, draw(append(fields[:len(fields):len(fields)], strconv.Itoa(ticket))...))
	}
	return best
}

// SearchSeed returns the number that seeds the search for a stable matching.
func (l *Lottery) SearchSeed() uint64 { return draw("search", l.seed) }

func (l *Lottery) hospitalNumber(h, d int32) uint64 {
	if l.Multiple() {
		return draw("hospital", l.seed, l.market.Hospitals[h].ID, l.market.Doctors[d])
	}
	return l.hospitalNumbers()[h]
}

// sortDoctors puts doctors in a hospital's order of luck, or under the listed tie-break in the instance's order.
func (l *Lottery) sortDoctors(h int32, doctors []int32) {
	switch {
	case l.Listed():
		slices.Sort(doctors)
	case !l.Multiple() && (l.market.tickets != nil || l.market.Hospitals[h].IsProcedure()):
		// Here many hospitals ask, or a number takes many draws, so the one order is worth working out.
		luck := l.luck()
		order := l.doctors()
		for i, d := range doctors {
			doctors[i] = luck[d]
		}
		slices.Sort(doctors)
		for i, place := range doctors {
			doctors[i] = order[place]
		}
	default:
		l.sortByDraw(h, doctors)
	}
}

func (l *Lottery) sortByDraw(h int32, doctors []int32) {
	number := func(d int32) uint64 { return l.DoctorNumber(d, h) }
	id := func(d int32) string { return l.market.Doctors[d] }
	sortByNumber(doctors, number, id)
}

// BreakTies reorders a list of a doctor's entries so that the luckiest hospital of each tie comes first. Their held
// offers and then their secured hospital come before even that, so that nobody leaves a place for one that is no better. One hospital's
// contracts stay in the order written.
func (l *Lottery) BreakTies(d int32, entries []int32) {
	m := l.market
	number := func(entry int32) uint64 { return l.hospitalNumber(m.Choices[entry], d) }
	id := func(entry int32) string { return m.Hospitals[m.Choices[entry]].ID }
	for start := 0; start < len(entries); {
		end := start + 1
		for end < len(entries) && m.Rank(d, entries[end]) == m.Rank(d, entries[start]) {
			end++
		}
		tie := entries[start:end]
		if len(tie) > 1 && !l.Listed() {
			sortByNumber(tie, number, id)
		}
		if secured := slices.IndexFunc(tie, func(entry int32) bool { return m.Choices[entry] == m.SecuredAt(d) }); secured > 0 {
			entry := tie[secured]
			copy(tie[1:], tie[:secured])
			tie[0] = entry
		}
		if len(tie) > 1 && m.Round != nil {
			isOpen := func(entry int32) bool { return !m.IsHeld(entry) }
			copy(tie, slices.Concat(slices.DeleteFunc(slices.Clone(tie), isOpen), slices.DeleteFunc(slices.Clone(tie), m.IsHeld)))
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
