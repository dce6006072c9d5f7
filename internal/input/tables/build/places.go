package build

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/timetable"
	"github.com/matchd/matchd/internal/problem"
)

// readPlaces reads how many places each doctor takes, and which hospitals clash.
func (b *builder) readPlaces() {
	for d, places := range b.readCounts(layout.AboutDoctors, layout.UsePlaces, b.Doctors) {
		b.instance.Doctors[d].Places = places
	}
	for _, t := range b.TablesAbout(layout.AboutHospitals) {
		for _, c := range t.ColumnsFor(layout.UseSlots) {
			b.readSlots(t, c)
		}
	}
	for _, group := range timetable.Clashes(b.readTimes()) {
		b.addClash(group.When, group.Owners)
	}
}

// readSlots makes a clash of each label in a column. Its id has the header too, since another column may have the same labels.
func (b *builder) readSlots(t *layout.Table, c int) {
	var labels []string
	hospitals := map[string][]int{}
	for cell := range t.CellsIn(c) {
		for _, label := range slices.DeleteFunc(listIn(cell.Text), spell.IsPlaceholder) {
			if hospitals[spell.Fold(label)] == nil {
				labels = append(labels, label)
			}
			hospitals[spell.Fold(label)] = append(hospitals[spell.Fold(label)], cell.Owner)
		}
	}
	for _, label := range labels {
		id := label
		if header := t.Columns[c].Header; !strings.Contains(spell.Fold(label), spell.Fold(header)) {
			id = header + " " + label
		}
		b.addClash(id, hospitals[spell.Fold(label)])
	}
}

// addClash passes over one that binds nobody, or that another of the same hospitals already says.
func (b *builder) addClash(id string, hospitals []int) {
	clash := &pb.Clash{Id: id}
	for _, h := range slices.Compact(slices.Sorted(slices.Values(hospitals))) {
		clash.Hospitals = append(clash.Hospitals, b.Hospitals.IDs[h])
	}
	members := strings.Join(clash.GetHospitals(), "\x00")
	if len(clash.GetHospitals()) > 1 && !b.clashing[members] {
		b.clashing[members] = true
		b.instance.Clashes = append(b.instance.Clashes, clash)
	}
}

func (b *builder) readTimes() (meetings []timetable.Meeting) {
	for _, t := range b.TablesAbout(layout.AboutHospitals) {
		columns := t.ColumnsFor(layout.UseTimes)
		for i, h := range t.Owners {
			text := TimesIn(t, i, columns)
			if h == layout.Nobody || text == "" || spell.IsPlaceholder(text) {
				continue
			}
			found, isRead := timetable.Parse(text, h)
			if !isRead {
				b.Fail(t.CellPlace(t.Rows[i], columns[0]),
					problem.Malformed.Says(`"{text}" must be days with a start and an end, such as "Mon, Wed 9:00-10:30"; give afternoons `+
						`as 13:00 or 1 pm`, text))
			}
			meetings = append(meetings, found...)
		}
	}
	return meetings
}

// TimesIn joins a row's cells in some columns.
func TimesIn(t *layout.Table, i int, columns []int) (text string) {
	for _, c := range columns {
		text += " " + timetable.FromWorkbook(spell.Trim(t.Cell(t.Rows[i], c)))
	}
	return spell.Trim(text)
}

func (b *builder) readFloors() {
	for h, floor := range b.readCounts(layout.AboutHospitals, layout.UseFloor, b.Hospitals) {
		switch {
		case floor == nil || *floor == 0:
		case b.isPrivate[h] || b.isValuation(h):
			b.refuseMissing(layout.AboutHospitals, layout.UseFloor, h,
				problem.NotCombinable.Says(`gives "{id}" a floor, which does not go with a budget, salaries or a callback`, b.Hospitals.IDs[h]))
		default:
			b.oracles[h].Floor = *floor
		}
	}
	for i, floor := range b.readCounts(layout.AboutCaps, layout.UseFloor, b.Caps) {
		switch {
		case floor == nil || *floor == 0:
		case b.sharedCaps[i] == nil:
			b.refuseMissing(layout.AboutCaps, layout.UseFloor, i,
				problem.Contradiction.Says(`gives "{id}" a floor, and nothing is under it`, b.Caps.IDs[i]))
		default:
			b.sharedCaps[i].Floor = *floor
		}
	}
}
