package build

import (
	"maps"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// readAllOwners decides whom every row is about. Inference has judged the repeated ids and addresses of a guessed plan,
// and knew more than the plan says, such as which columns the user would have it never look at.
func (b *builder) readAllOwners() {
	b.ListIDs(func(t *layout.Table, upper, lower load.Row, owners *layout.IDList) {
		if b.IsStated && !t.LaterRowCounts && len(t.ColumnsDiffering(upper, lower)) > 0 {
			b.RefuseRepeat(t, upper, lower, owners, problem.RepeatedID.Says("the layout does not let an id come twice"))
		}
	})
	for _, t := range b.TablesIn(layout.RoleDoctors) {
		if b.IsStated {
			b.CheckAddresses(t)
		} else {
			b.CheckNames(t)
		}
	}
	for _, t := range slices.Concat(b.TablesIn(layout.RoleDoctors), b.TablesIn(layout.RoleHospitals)) {
		b.readOtherNames(t)
	}
	for _, t := range slices.Concat(b.TablesIn(layout.RoleDoctorDetails), b.TablesIn(layout.RoleHospitalDetails)) {
		owners, _ := b.OwnAndOthers(t)
		b.readDetailOwners(t, owners)
		b.readOtherNames(t)
	}
	b.checkOtherNames()
}

func (b *builder) readOtherNames(t *layout.Table) {
	owners, _ := b.OwnAndOthers(t)
	for _, c := range t.ColumnsFor(layout.UseOtherNames) {
		for cell := range t.CellsIn(c) {
			owners.AddOtherName(cell.Text, owners.IDs[cell.Owner])
		}
	}
}

// checkOtherNames refuses one in the layout that would do nothing: it is for an unknown hospital, or is itself another's id.
func (b *builder) checkOtherNames() {
	names := b.plan.Layout.GetOtherNames()
	for _, name := range slices.Sorted(maps.Keys(names)) {
		switch id := names[name]; {
		case !b.Hospitals.Knows(id) && len(b.TablesIn(layout.RoleHospitals)) > 0:
			b.Fail(findings.InTheLayout, problem.UnknownID.Says("`otherNames` has the unknown {hospital} \"{id}\"", id).
				Suggesting(id, slices.Values(b.Hospitals.IDs)))
		case !slices.Equal(b.Hospitals.Matches(name), b.Hospitals.Matches(id)):
			b.Fail(findings.InTheLayout, problem.Contradiction.Says("`otherNames` has \"{name}\", which names another {hospital} too", name))
		}
	}
}

// readDetailOwners decides whom each row of a table of details is about. Unless it gives them a place, it adds nobody.
func (b *builder) readDetailOwners(t *layout.Table, owners *layout.IDList) {
	t.Owners = slices.Repeat([]int{layout.Nobody}, len(t.Rows))
	places := t.ColumnsFor(layout.UsePinned, layout.UseSecured)
	holdsRules := len(t.ColumnsFor(layout.UseID, layout.UseIgnore, layout.Unused, layout.UseScore, layout.UseTags, layout.UseYesNoTags,
		layout.UseTagsAt, layout.UseTickets, layout.UsePlaces, layout.UseGrade, layout.UseSize, layout.UseName, layout.UseOtherNames,
		layout.UseAddress, layout.UseDescription)) < len(t.Columns) || t.DividesSeats()
	for i, row := range t.Rows {
		if b.ReportIfOwnerless(t, i) {
			continue
		}
		id := t.Cell(row, t.IDColumn)
		hasPlace := t.Role == layout.RoleDoctorDetails && slices.ContainsFunc(places, func(c int) bool { return !spell.IsBlank(t.Cell(row, c)) })
		switch {
		case owners.Knows(id):
			t.Owners[i] = b.Resolve(t, row, t.IDColumn, id, owners)
		case hasPlace && !owners.HasNearSpelling(id):
			b.Warn(t.CellPlace(row, t.IDColumn), problem.UnknownID.Says(`"{id}" is in no table of {doctors}, and is added to take this place`, id))
			t.Owners[i] = owners.Add(spell.Clean(id))
		case hasPlace:
			b.Fail(t.CellPlace(row, t.IDColumn), b.UnknownName(t, id, owners).
				Advise(" If this is someone else, add them to the doctors' table, or give this one `role: doctors` "+layout.InLayout,
					problem.GiveRole(layout.RoleDoctors)))
		case holdsRules || t.Hospital != "":
			b.Fail(t.CellPlace(row, t.IDColumn), b.UnknownName(t, id, owners))
		default:
			b.WarnOnce("stranger", t.CellPlace(row, t.IDColumn),
				problem.Skipped.Says(`"{id}" is no known `+owners.Noun+", and the row is skipped", id))
		}
	}
}
