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

// roleEvidence is what a table suggests about its role.
type roleEvidence struct {
	*table
	own, headers idSet
	side         float64 // positive for the doctors'
	seats        bool    // a column could be the capacity
	headedSeats  bool    // and its header says so
}

// sideInName is the side that the name of a table's file or sheet speaks of.
func (t *table) sideInName() side {
	return wordsOf(t.nameHint[strings.LastIndexAny(t.nameHint, `/\`)+1:]).side()
}

func (r *reader) gatherEvidence(t *table) roleEvidence {
	t.preferIDColumnOf(t.sideInName())
	p := roleEvidence{table: t, own: t.idsIn(t.idColumn), headers: t.headerIDs(), side: 2*float64(t.sideInName()) + 2.5*float64(t.columns[t.idColumn].words.side())}
	for i, c := range t.columns {
		p.seats = p.seats || c.whole && i != t.idColumn
		p.headedSeats = p.headedSeats || c.words.has(capacityWords) && c.isMostlyNumbers()
	}
	p.headedSeats = p.headedSeats || t.columnHeaded(r.options.GetCapacityColumn()) >= 0
	p.seats = p.seats || p.headedSeats
	return p
}

// mentionsAny reports whether a table names some of the given ids, in its cells or its header.
func (p roleEvidence) mentionsAny(ids idSet) bool {
	for id := range ids {
		if p.headers[id] || p.mentions.holdsWholeOrInPieces(id) {
			return true
		}
	}
	return false
}

// scoreSides scores two tables as the doctors' and the hospitals'.
func scoreSides(doctors, hospitals *roleEvidence) float64 {
	parallel := similarity(doctors.own, hospitals.own) > 0.5 && similarity(doctors.headers, hospitals.headers) > 0.5 // two matrices the same way round
	return doctors.side - hospitals.side - pointsIf(doctors.headedSeats, 6) +
		pointsIf(parallel || doctors.mentionsAny(hospitals.own), 20) + pointsIf(hospitals.mentionsAny(doctors.own), 4) +
		pointsIf(len(doctors.own) > len(hospitals.own), 0.25)
}

// scoreSeats scores a table as the hospitals' seats, or nil as their having none. It returns false if that cannot be right.
func scoreSeats(hospitals, capacities *roleEvidence) (float64, bool) {
	if capacities == nil {
		return pointsIf(hospitals.headedSeats, 6) + pointsIf(hospitals.seats, 1), true
	}
	down := similarity(capacities.own, hospitals.own)
	across := similarity(capacities.own, hospitals.headers)
	score := 14 + max(4*down, 3*across) + pointsIf(capacities.headedSeats, 6) - capacities.side/4 - float64(len(capacities.columns))/100
	return score, capacities.role == pb.TableFile_ROLE_CAPACITIES ||
		capacities.seats && max(down, across) > 0.3 && (capacities.headedSeats || capacities.columns[capacities.idColumn].mostlyDistinct && !hospitals.headedSeats)
}

// possibleRoles yields each way of casting the tables that could be right, with its score.
func possibleRoles(profiles []roleEvidence) iter.Seq2[tableRoles, float64] {
	allowed := func(role pb.TableFile_Role) (candidates []*roleEvidence) {
		stated := slices.ContainsFunc(profiles, func(p roleEvidence) bool { return p.role == role })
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
	return func(yield func(tableRoles, float64) bool) {
		for _, h := range allowed(pb.TableFile_ROLE_HOSPITALS) {
			fits := map[*roleEvidence]float64{}
			for _, d := range allowed(pb.TableFile_ROLE_DOCTORS) {
				fits[d] = scoreSides(d, h)
			}
			for _, seats := range allowed(pb.TableFile_ROLE_CAPACITIES) {
				score, possible := scoreSeats(h, seats)
				for _, d := range allowed(pb.TableFile_ROLE_DOCTORS) {
					c := tableRoles{doctors: d.table, hospitals: h.table}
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
