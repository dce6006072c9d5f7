package spreadsheet

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// cast is the tables in their roles. Capacities may be nil.
type cast struct{ doctors, hospitals, capacities *table }

func (c cast) all() []*table {
	return slices.DeleteFunc([]*table{c.doctors, c.hospitals, c.capacities}, func(t *table) bool { return t == nil })
}

func (c cast) String() string {
	text := c.doctors.name + " (doctors) and " + c.hospitals.name + " (hospitals)"
	if c.capacities != nil {
		text += " with " + c.capacities.name + " (seats)"
	}
	return text
}

func (c cast) hospitalIDs() keySet {
	ids := c.hospitals.ids(c.hospitals.subject)
	if c.capacities != nil {
		maps.Copy(ids, c.capacities.ids(c.capacities.subject))
	}
	return ids
}

// profile is what a table suggests about its role.
type profile struct {
	*table
	own, headers keySet
	side         float64 // positive for the doctors'
	seats        bool    // a column could be the capacity
	headedSeats  bool    // and its header says so
}

// titleSide is the side that the name of a table's file or sheet speaks of.
func (t *table) titleSide() int {
	return wordsOf(t.title[strings.LastIndexAny(t.title, `/\`)+1:]).side()
}

func (r *reader) profileOf(t *table) profile {
	t.face(t.titleSide())
	p := profile{table: t, own: t.ids(t.subject), headers: t.headerIDs(), side: 2*float64(t.titleSide()) + 2.5*float64(t.columns[t.subject].words.side())}
	for i, c := range t.columns {
		p.seats = p.seats || c.whole && i != t.subject
		p.headedSeats = p.headedSeats || c.words.has(capacityWords) && c.isNumbers()
	}
	p.headedSeats = p.headedSeats || t.named(r.options.GetCapacityColumn()) >= 0
	p.seats = p.seats || p.headedSeats
	return p
}

// mentions reports whether a table names some of the given ids, in its cells or its header.
func (p profile) mentions(ids keySet) bool {
	for id := range ids {
		if p.headers[id] || p.tokens.names(id) {
			return true
		}
	}
	return false
}

// fit scores two tables as the doctors' and the hospitals'.
func fit(doctors, hospitals *profile) float64 {
	parallel := likeness(doctors.own, hospitals.own) > 0.5 && likeness(doctors.headers, hospitals.headers) > 0.5 // two matrices the same way round
	return doctors.side - hospitals.side - pointsIf(doctors.headedSeats, 6) +
		pointsIf(parallel || doctors.mentions(hospitals.own), 20) + pointsIf(hospitals.mentions(doctors.own), 4) +
		pointsIf(len(doctors.own) > len(hospitals.own), 0.25)
}

// fitSeats scores a table as the hospitals' seats, or nil as their having none. It returns false if that cannot be right.
func fitSeats(hospitals, capacities *profile) (float64, bool) {
	if capacities == nil {
		return pointsIf(hospitals.headedSeats, 6) + pointsIf(hospitals.seats, 1), true
	}
	down := likeness(capacities.own, hospitals.own)
	across := likeness(capacities.own, hospitals.headers)
	score := 14 + max(4*down, 3*across) + pointsIf(capacities.headedSeats, 6) - capacities.side/4 - float64(len(capacities.columns))/100
	return score, capacities.role == pb.TableFile_ROLE_CAPACITIES ||
		capacities.seats && max(down, across) > 0.3 && (capacities.headedSeats || capacities.columns[capacities.subject].distinct && !hospitals.headedSeats)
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
	second := math.Inf(-1)
	for c, score := range castings(profiles) {
		if score > top {
			best, top, rival, second = c, score, best, top
		} else if score > second {
			rival = c
			second = score
		}
	}
	const sayWhich = "say which with --doctors, --hospitals and --capacities"
	switch {
	case best.doctors == nil:
		names := make([]string, len(tables))
		for i, t := range tables {
			names[i] = fmt.Sprintf("%s (%d rows)", t.name, len(t.rows))
		}
		r.fail("files", "a match needs a table of doctors and one of hospitals, and these do not make them: "+cmp.Or(strings.Join(names, ", "), "none"))
	case top == second:
		r.fail("files", fmt.Sprintf("cannot tell whether the match is in %s or in %s; %s", best, rival, sayWhich))
	case len(best.doctors.rows) == 0:
		r.fail(best.doctors.name, "has no rows of doctors")
	case top-second < 1 && rival.doctors != best.doctors:
		r.repair(best.doctors.name, fmt.Sprintf("is taken as the doctors, though %s fits almost as well; %s", rival.doctors.name, sayWhich))
	}
	if r.problems.OrNil() != nil {
		return best, false
	}
	for _, t := range tables {
		switch {
		case slices.Contains(best.all(), t):
		case len(t.rows) > 0:
			r.repair(t.name, fmt.Sprintf("is not part of the match, and its %d rows are skipped; it starts with %s", len(t.rows), invalid.Quote(t.rows[0].first())))
		case t.titleSide() != 0: // the others may have taken its role
			r.fail(t.name, "has no rows of data; export it again, or remove it")
		case t.header.number > 0 || t.title == t.name: // a workbook's blank sheets are no loss
			r.repair(t.name, "has no rows of data, and is skipped")
		}
	}
	return best, r.problems.OrNil() == nil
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
		for _, h := range allowed(pb.TableFile_ROLE_HOSPITALS) {
			fits := map[*profile]float64{}
			for _, d := range allowed(pb.TableFile_ROLE_DOCTORS) {
				fits[d] = fit(d, h)
			}
			for _, seats := range allowed(pb.TableFile_ROLE_CAPACITIES) {
				score, possible := fitSeats(h, seats)
				for _, d := range allowed(pb.TableFile_ROLE_DOCTORS) {
					c := cast{doctors: d.table, hospitals: h.table}
					if seats != nil {
						c.capacities = seats.table
					}
					if possible && d != h && seats != d && seats != h && !yield(c, fits[d]+score-pointsIf(seats == nil && d.seats, 0.5)) {
						return
					}
				}
			}
		}
	}
}
