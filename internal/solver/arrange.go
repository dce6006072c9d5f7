package solver

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/parallel"
)

// arrange breaks the doctors' ties, and gives each hospital its pool and its choice function.
func (r *Run) arrange(ctx context.Context) (*engine.Market, error) {
	m := r.market
	lottery := r.market.Lottery(r.options)
	arranged := &engine.Market{Start: m.Start, Hospitals: make([]engine.Hospital, len(m.Hospitals))}
	var order []int32
	if err := parallel.All(
		func() (err error) {
			arranged.Applications, err = applications(m, lottery)
			return err
		},
		func() error {
			sizePools(m, arranged.Hospitals)
			if slices.ContainsFunc(m.Hospitals, func(h market.Hospital) bool { return h.MayTie() }) {
				order = lottery.Doctors()
			}
			return nil
		},
	); err != nil {
		return nil, err
	}
	if err := fillPools(arranged, order); err != nil {
		return nil, err
	}
	if err := parallel.For(len(m.Hospitals), func() func(int) error {
		p := pooler{Run: r, arranged: arranged, lottery: lottery, binder: m.NewBinder()}
		return func(h int) error {
			p.bind(int32(h))
			return ctx.Err()
		}
	}); err != nil {
		return nil, err
	}
	return arranged, r.equip(ctx, arranged)
}

func applications(m *market.Market, lottery *market.Lottery) ([]engine.Application, error) {
	all := make([]engine.Application, len(m.Choices))
	var tied []int32
	for entry, h := range m.Choices {
		all[entry] = engine.Application{Hospital: h, Index: -1}
	}
	for d := range int32(len(m.Doctors)) {
		if m.HasTie(d) {
			tied = append(tied, d)
		}
	}
	return all, parallel.Each(len(tied), func(i int) error {
		d := tied[i]
		ranking := slices.Clone(m.Ranking(d))
		lottery.BreakTies(d, ranking)
		for i, h := range ranking {
			all[int(m.Start[d])+i].Hospital = h
		}
		return nil
	})
}

// sizePools gives each hospital an empty pool with room for all who rank it.
func sizePools(m *market.Market, hospitals []engine.Hospital) {
	sizes := make([]int32, len(hospitals))
	for _, h := range m.Choices {
		sizes[h]++
	}
	slab := make([]engine.Candidate, len(m.Choices))
	for h, size := range sizes {
		hospitals[h].Pool = slab[:size:size]
		slab = slab[size:]
	}
}

// fillPools lists each hospital's applicants in the given order of doctors, or the instance's if that
// is nil. One core fills the pools from the front with the first half, and one from the back.
func fillPools(arranged *engine.Market, order []int32) error {
	doctors := len(arranged.Start) - 1
	fill := func(first, end, step int) func() error {
		return func() error {
			free := make([][]engine.Candidate, len(arranged.Hospitals))
			for h := range free {
				free[h] = arranged.Hospitals[h].Pool
			}
			for i := first; i != end; i += step {
				d := int32(i)
				if order != nil {
					d = order[i]
				}
				for entry := arranged.Start[d]; entry < arranged.Start[d+1]; entry++ {
					pool := &free[arranged.Applications[entry].Hospital]
					c := engine.Candidate{Doctor: d, Application: entry}
					if last := len(*pool) - 1; step > 0 {
						(*pool)[0], *pool = c, (*pool)[1:]
					} else {
						(*pool)[last], *pool = c, (*pool)[:last]
					}
				}
			}
			return nil
		}
	}
	return parallel.All(fill(0, doctors/2, 1), fill(doctors-1, doctors/2-1, -1))
}

// pooler binds hospitals on one core.
type pooler struct {
	*Run
	arranged    *engine.Market
	lottery     *market.Lottery
	binder      *market.Binder
	doctors     []int32
	application []int32 // beside doctors
}

// bind cuts a hospital's pool down to the applicants it finds acceptable, in its oracle's order.
func (p *pooler) bind(h int32) {
	source := &p.market.Hospitals[h]
	target := &p.arranged.Hospitals[h]
	p.doctors = p.doctors[:0]
	p.application = p.application[:0]
	for _, c := range target.Pool {
		p.doctors = append(p.doctors, c.Doctor)
		p.application = append(p.application, c.Application)
	}
	if p.lottery.Multiple() && source.MayTie() {
		p.lottery.SortDoctors(h, p.doctors)
		for i, d := range p.doctors {
			at, _ := slices.BinarySearchFunc(target.Pool, d, func(c engine.Candidate, d int32) int { return int(c.Doctor - d) })
			p.application[i] = target.Pool[at].Application
		}
	}
	bound := p.binder.Bind(h, p.doctors, p.lottery.Listed())
	target.Pool = target.Pool[:len(bound.Pool)]
	for i, c := range bound.Pool {
		target.Pool[i] = engine.Candidate{Doctor: p.doctors[c], Application: p.application[c]}
		p.arranged.Applications[p.application[c]].Index = int32(i)
	}
	p.hospitals[h].id = source.ID
	p.hospitals[h].preference = bound.Preference
}

func (r *Run) equip(ctx context.Context, arranged *engine.Market) error {
	needy := 0
	for h := range r.hospitals {
		if p := r.hospitals[h].preference; p != nil && !oracle.Proven(p) {
			needy++
		}
	}
	return parallel.Each(len(r.hospitals), func(h int) error {
		state := &r.hospitals[h]
		target := &arranged.Hospitals[h]
		target.Chooser = state
		state.budget = r.budget
		if state.preference != nil {
			target.Pace = state.equip(ctx, r.options, share(r.options, needy))
			if target.Pace == engine.Quick {
				target.Chooser = state.chooser
				state.quick = target
				state.preference = nil
			}
			return nil
		}
		doctors := make([]int32, len(target.Pool))
		for i, c := range target.Pool {
			doctors[i] = c.Doctor
		}
		remote := callback.Remote{Pool: callback.NewPool(r.market, state.id, doctors), Hosts: r.hosts}
		state.equipCallback(remote, r.market.Hospitals[h].Profile(), r.options, len(doctors))
		target.Pace = engine.Remote
		return nil
	})
}
