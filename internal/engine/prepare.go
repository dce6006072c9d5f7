package engine

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/parallel"
)

// Market is a market laid out for a run, with every tie broken. No run changes it, so it can be run
// again; but a Preference holds scratch memory, so two runs of it must not overlap.
type Market struct {
	*market.Market
	// Doctor d's applications are Applications[Start[d]:Start[d+1]], best first. They are d's entries,
	// in another order where they tie.
	Applications []Application
	// entryOf gives the entry of each application. It is nil unless there are contracts or several places, since else
	// a doctor's hospital says which.
	entryOf []int32
	// Pools lists, for each hospital, the acceptable doctors who rank it.
	Pools [][]Applicant
	// Preferences holds each hospital's order over the subsets of its pool, or nil for a callback.
	Preferences []oracle.Preference
}

// Application is an entry in a doctor's ranking.
type Application struct {
	Hospital int32
	Index    int32 // the doctor's index in that hospital's pool, or -1 if unacceptable to it
}

// Applicant is a doctor in a hospital's pool.
type Applicant struct {
	Doctor      int32
	Application int32 // its index in Market.Applications
}

// MatchingOf returns the matching in which each doctor is placed by an application, or by none if that is negative. Those who
// take several places have theirs in the list that follows.
func (m *Market) MatchingOf(applications []int32, several ...Applicant) *market.Matching {
	places := make([]market.Place, 0, len(applications)+len(several))
	for d, a := range applications {
		if a >= 0 {
			places = append(places, m.placeOf(Applicant{int32(d), a}))
		}
	}
	for _, applicant := range several {
		places = append(places, m.placeOf(applicant))
	}
	return m.NewMatching(places)
}

func (m *Market) placeOf(applicant Applicant) market.Place {
	h := m.Applications[applicant.Application].Hospital
	if m.entryOf == nil {
		return m.PlaceAt(applicant.Doctor, h)
	}
	return market.Place{Doctor: applicant.Doctor, Hospital: h, Entry: m.entryOf[applicant.Application]}
}

// Places reports whether a matching places an applicant by that application.
func (m *Market) Places(matching *market.Matching, applicant Applicant) bool {
	if m.entryOf != nil {
		return matching.Holds(m.entryOf[applicant.Application])
	}
	return matching.Of(applicant.Doctor) == m.Applications[applicant.Application].Hospital
}

// MarkPlaces returns, by application, whether a matching places someone by it.
func (m *Market) MarkPlaces(matching *market.Matching) []bool {
	isPlace := make([]bool, len(m.Applications))
	for _, pool := range m.Pools {
		for _, applicant := range pool {
			isPlace[applicant.Application] = m.Places(matching, applicant)
		}
	}
	return isPlace
}

// PoolDoctors returns the doctors of a hospital's pool, by their numbers in the market.
func (m *Market) PoolDoctors(h int32) []int32 {
	doctors := make([]int32, len(m.Pools[h]))
	for i, applicant := range m.Pools[h] {
		doctors[i] = applicant.Doctor
	}
	return doctors
}

// Prepare breaks the doctors' ties, and binds each hospital to those who rank it.
func Prepare(ctx context.Context, source *market.Market, lottery *market.Lottery) (*Market, error) {
	m := &Market{Market: source, Preferences: make([]oracle.Preference, len(source.Hospitals))}
	var luckiestFirst []int32 // stays nil if luck cannot matter
	listApplications := func() error { return m.listApplications(lottery) }
	makeRoom := func() error {
		m.allocatePools()
		if slices.ContainsFunc(m.Hospitals, func(h market.Hospital) bool { return !h.Strict }) {
			luckiestFirst = lottery.Doctors()
		}
		return nil
	}
	if err := parallel.All(listApplications, makeRoom); err != nil {
		return nil, err
	}
	if err := m.fillPools(luckiestFirst); err != nil {
		return nil, err
	}

	err := parallel.For(len(m.Hospitals), func() func(int) error {
		binder := poolBinder{Market: m, lottery: lottery, binder: m.NewApplicationBinder()}
		return func(h int) error {
			binder.bind(int32(h))
			return ctx.Err()
		}
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Market) listApplications(lottery *market.Lottery) error {
	m.Applications = make([]Application, len(m.Choices))
	for entry, h := range m.Choices {
		m.Applications[entry] = Application{Hospital: h, Index: -1}
	}
	if m.HasContracts() || m.HasSeveralPlaces() {
		m.entryOf = oracle.Everyone(len(m.Choices))
	}
	var tied []int32
	for d := range int32(len(m.Doctors)) {
		if m.HasTie(d) {
			tied = append(tied, d)
		}
	}
	return parallel.Each(len(tied), func(i int) error {
		d := tied[i]
		entries := make([]int32, len(m.Ranking(d)))
		for place := range entries {
			entries[place] = m.Start[d] + int32(place)
		}
		lottery.BreakTies(d, entries)
		for place, entry := range entries {
			m.Applications[int(m.Start[d])+place].Hospital = m.Choices[entry]
		}
		if m.entryOf != nil {
			copy(m.entryOf[m.Start[d]:], entries)
		}
		return nil
	})
}

// allocatePools gives each hospital a pool with a place for everyone who ranks it.
func (m *Market) allocatePools() {
	sizes := make([]int32, len(m.Hospitals))
	for _, h := range m.Choices {
		sizes[h]++
	}
	m.Pools = make([][]Applicant, len(sizes))
	slab := make([]Applicant, len(m.Choices))
	for h, size := range sizes {
		m.Pools[h] = slab[:size:size]
		slab = slab[size:]
	}
}

// fillPools lists each hospital's applicants in the given order of doctors, or the instance's if that
// is nil. One core fills the pools from the front with the first half, and one from the back.
func (m *Market) fillPools(order []int32) error {
	doctorAt := func(place int) int32 {
		if order == nil {
			return int32(place)
		}
		return order[place]
	}
	half := len(m.Doctors) / 2
	fromFront := func() error {
		unfilled := slices.Clone(m.Pools)
		for place := range half {
			d := doctorAt(place)
			for a := m.Start[d]; a < m.Start[d+1]; a++ {
				pool := &unfilled[m.Applications[a].Hospital]
				(*pool)[0] = Applicant{d, a}
				*pool = (*pool)[1:]
			}
		}
		return nil
	}
	fromBack := func() error {
		unfilled := slices.Clone(m.Pools)
		for place := len(m.Doctors) - 1; place >= half; place-- {
			d := doctorAt(place)
			for a := m.Start[d]; a < m.Start[d+1]; a++ {
				pool := &unfilled[m.Applications[a].Hospital]
				last := len(*pool) - 1
				(*pool)[last] = Applicant{d, a}
				*pool = (*pool)[:last]
			}
		}
		return nil
	}
	return parallel.All(fromFront, fromBack)
}

// poolBinder binds hospitals on one core.
type poolBinder struct {
	*Market
	lottery    *market.Lottery
	binder     *market.Binder
	applicants []Applicant
	doctors    []int32
}

// bind cuts a hospital's pool down to the applicants it finds acceptable, in its oracle's order.
func (p *poolBinder) bind(h int32) {
	p.applicants = append(p.applicants[:0], p.Pools[h]...)
	p.doctors = p.doctors[:0]
	for _, applicant := range p.applicants {
		p.doctors = append(p.doctors, applicant.Doctor)
	}
	if p.HasContracts() { // A doctor's applications to one hospital stand together.
		p.doctors = slices.Compact(p.doctors)
	}

	var bound market.Bound
	switch {
	case p.lottery.SkipsHospital(h):
		slices.Sort(p.doctors)
		bound = p.binder.BindAsWritten(h, p.doctors)
	case p.lottery.Multiple() && !p.Hospitals[h].Strict:
		bound = p.binder.BindByLuck(h, p.doctors, p.lottery)
	default:
		bound = p.binder.BindSorted(h, p.doctors, p.lottery)
	}
	p.Preferences[h] = bound.Preference

	pool := p.Pools[h][:len(bound.Pool)]
	for _, applicant := range p.applicants {
		index := p.binder.IndexOf(applicant.Doctor)
		if p.HasContracts() {
			index = p.binder.IndexOn(applicant.Doctor, p.Contract(p.entryOf[applicant.Application]))
		}
		if index >= 0 {
			pool[index] = applicant
			p.Applications[applicant.Application].Index = index
		}
	}
	p.Pools[h] = pool
}
