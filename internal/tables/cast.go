package tables

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/invalid"
)

// cast is the tables in their roles. Capacities may be nil.
type cast struct{ doctors, hospitals, capacities *table }

func (c cast) all() []*table {
	return slices.DeleteFunc([]*table{c.doctors, c.hospitals, c.capacities}, func(t *table) bool { return t == nil })
}

func (c cast) hospitalIDs() keySet {
	ids := c.hospitals.ids(c.hospitals.subject)
	if c.capacities != nil {
		maps.Copy(ids, c.capacities.ids(c.capacities.subject))
	}
	return ids
}

// ids returns all that a column holds.
func (t *table) ids(c int) keySet {
	ids := keySet{}
	for _, row := range t.rows {
		ids[fold(t.cell(row, c))] = true
	}
	delete(ids, "")
	return ids
}

// headerIDs returns what the headers of all but a table's own column would be, as a matrix's.
func (t *table) headerIDs() keySet {
	ids := keySet{}
	for _, c := range t.columns[t.subject+1:] {
		_, option := splitOption(c.header)
		ids[fold(option)] = true
	}
	return ids
}

// share returns the part of some cells that pass a test.
func share(cells []string, test func(string) bool) float64 {
	passed := 0
	for _, cell := range cells {
		if test(cell) {
			passed++
		}
	}
	return float64(passed) / float64(max(1, len(cells)))
}

func (s keySet) holds(cell string) bool { return s[fold(cell)] }

// likeness is the part of two sets' union that is in both.
func likeness(a, b keySet) float64 {
	both := 0
	for id := range a {
		if b[id] {
			both++
		}
	}
	return float64(both) / float64(max(1, len(a)+len(b)-both))
}

// findSubject picks the column of a table's own ids: one that other tables refer to, that is headed
// like one, that differs from row to row, and that comes early.
func (r *reader) findSubject(t *table) {
	elsewhere := func(cell string) bool { return r.isNamedElsewhere(t, cell) }
	best, leading := -1.0, true
	for i := range t.columns[:min(len(t.columns), 12)] {
		c := &t.columns[i]
		if c.dateLike || c.numeric && !c.whole || c.words.has(choiceWords) && !leading || c.words.has(capacityWords) && c.numeric ||
			len(c.sample) == 0 && len(t.rows) > 0 {
			continue
		}
		score := 0.0
		if leading || c.distinct && !t.hasSibling(i) {
			score = 1 + 4*share(c.sample, elsewhere)
		}
		if c.numeric && (!leading || c.header == "") {
			score /= 4 // small numbers are in every table
		}
		for _, hint := range []bool{leading, c.words.side() != 0, c.words.has(idWords), c.words.has(nameWords) || c.words.has(idWords)} {
			if hint {
				score += 0.5
			}
		}
		if leading = false; score > best {
			best, t.subject = score, i
		}
	}
}

// hasSibling reports whether the next or the previous column holds some of the same ids, as columns of choices do.
func (t *table) hasSibling(c int) bool {
	near := keySet{}
	for _, other := range []int{c - 1, c + 1} {
		for i := 0; other >= 0 && other < len(t.columns) && i < len(t.columns[other].sample); i++ {
			near[fold(t.columns[other].sample[i])] = true
		}
	}
	return share(t.columns[c].sample, near.holds) > 0.3
}

// profile is what a table suggests about its role.
type profile struct {
	*table
	own, headers keySet
	side         float64 // positive for the doctors'
	seats        bool    // a column could be the capacity
}

func (r *reader) profileOf(t *table) profile {
	title := wordsOf(t.title[strings.LastIndexAny(t.title, `/\`)+1:])
	p := profile{table: t, own: t.ids(t.subject), headers: t.headerIDs(), side: 2*float64(title.side()) + 2.5*float64(t.columns[t.subject].words.side())}
	for i, c := range t.columns {
		if p.seats = p.seats || c.whole && i != t.subject; c.whole && c.words.has(capacityWords) || i == t.named(r.options.GetCapacityColumn()) {
			p.side, p.seats = p.side-6, true
		}
	}
	return p
}

// mentions reports whether a table names some of the given ids, in its cells or its header.
func (p profile) mentions(ids keySet) bool {
	for id := range ids {
		if p.tokens[id] || p.headers[id] {
			return true
		}
	}
	return false
}

// fit scores a way of casting the tables, or returns false if it cannot be right.
func fit(doctors, hospitals profile, capacities *profile) (float64, bool) {
	score := doctors.side - hospitals.side
	parallel := likeness(doctors.own, hospitals.own) > 0.5 && likeness(doctors.headers, hospitals.headers) > 0.5 // two matrices the same way round
	if doctors.mentions(hospitals.own) || parallel {
		score += 20
	}
	if hospitals.mentions(doctors.own) {
		score += 4
	}
	if len(doctors.own) > len(hospitals.own) {
		score += 0.25
	}
	if capacities == nil {
		return score + map[bool]float64{true: 1}[hospitals.seats] - map[bool]float64{true: 0.5}[doctors.seats], true
	}
	alike := max(likeness(capacities.own, hospitals.own), likeness(capacities.own, hospitals.headers))
	return score + 14 + 4*alike - capacities.side/4 - float64(len(capacities.columns))/100,
		capacities.role == pb.TableFile_ROLE_CAPACITIES || capacities.seats && alike > 0.3
}

// cast gives the tables their roles: those stated, and otherwise the ones that fit best.
func (r *reader) cast(tables []*table) (best cast, ok bool) {
	var profiles []profile
	for _, t := range tables {
		if len(t.columns) > 0 {
			r.findSubject(t)
			profiles = append(profiles, r.profileOf(t))
		}
	}
	var rival cast
	top := math.Inf(-1)
	for c, score := range castings(profiles) {
		if score > top {
			best, rival, top = c, cast{}, score
		} else if score == top {
			rival = c
		}
	}
	switch {
	case best.doctors == nil:
		names := make([]string, len(tables))
		for i, t := range tables {
			names[i] = fmt.Sprintf("%s (%d rows)", t.name, len(t.rows))
		}
		r.fail("files", "a match needs a table of doctors and one of hospitals, and these do not make them: "+cmp.Or(strings.Join(names, ", "), "none"))
		return best, false
	case rival.doctors != nil:
		r.fail("files", fmt.Sprintf("cannot tell whether the doctors and hospitals are in %s and %s or in %s and %s; say which with --doctors, --hospitals and --capacities",
			best.doctors.name, best.hospitals.name, rival.doctors.name, rival.hospitals.name))
		return best, false
	}
	for _, t := range tables {
		if len(t.rows) > 0 && !slices.Contains(best.all(), t) {
			r.repair(t.name, fmt.Sprintf("is not part of the match, and its %d rows are skipped; it starts with %s", len(t.rows), invalid.Quote(t.rows[0].first())))
		}
	}
	return best, true
}

// castings yields each way of casting the tables that could be right, with its score.
func castings(profiles []profile) iter.Seq2[cast, float64] {
	allowed := func(role pb.TableFile_Role) (candidates []*profile) {
		stated := slices.ContainsFunc(profiles, func(p profile) bool { return p.role == role })
		if role == pb.TableFile_ROLE_CAPACITIES && !stated {
			candidates = append(candidates, nil)
		}
		for i, p := range profiles {
			if p.role == role || !stated && p.role == pb.TableFile_ROLE_UNSPECIFIED {
				candidates = append(candidates, &profiles[i])
			}
		}
		return candidates
	}
	return func(yield func(cast, float64) bool) {
		for _, d := range allowed(pb.TableFile_ROLE_DOCTORS) {
			for _, h := range allowed(pb.TableFile_ROLE_HOSPITALS) {
				for _, seats := range allowed(pb.TableFile_ROLE_CAPACITIES) {
					if d == h || seats == d || seats == h {
						continue
					}
					c := cast{doctors: d.table, hospitals: h.table}
					if seats != nil {
						c.capacities = seats.table
					}
					if score, possible := fit(*d, *h, seats); possible && !yield(c, score) {
						return
					}
				}
			}
		}
	}
}
