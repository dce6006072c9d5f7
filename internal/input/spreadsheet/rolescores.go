package spreadsheet

import (
	"iter"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func pointsIf(condition bool, points float64) float64 {
	if condition {
		return points
	}
	return 0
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
