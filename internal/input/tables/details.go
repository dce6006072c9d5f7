package tables

import (
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// readAllOwners decides whom every row is about. Inference has judged the repeated ids and addresses of a guessed plan,
// and knew more than the plan says, such as which columns the user would have it never look at.
func (b *builder) readAllOwners() {
	b.listIDs(func(t *table, upper, lower row, owners *idList) {
		if b.isStated && !t.laterRowCounts && len(t.columnsDiffering(upper, lower)) > 0 {
			b.refuseRepeat(t, upper, lower, owners, problem.RepeatedID.Says("the layout does not let an id come twice"))
		}
	})
	if b.isStated {
		for _, t := range b.tablesIn(roleDoctors) {
			b.checkAddresses(t)
		}
	}
	for _, t := range b.tablesIn(roleDoctorDetails) {
		b.readDetailOwners(t, b.doctors)
	}
	for _, t := range b.tablesIn(roleHospitalDetails) {
		b.readDetailOwners(t, b.hospitals)
	}
}

// readDetailOwners decides whom each row of a table of details is about. Unless it gives them a place, it adds nobody.
func (b *builder) readDetailOwners(t *table, owners *idList) {
	t.owners = slices.Repeat([]int{nobody}, len(t.rows))
	places := t.columnsFor(usePinned, useSecured)
	holdsRules := len(t.columnsFor(useID, useIgnore, unused, useScore, useTags, useYesNoTags, useSize, useName, useAddress)) < len(t.columns)
	for i, row := range t.rows {
		if b.reportIfOwnerless(t, i) {
			continue
		}
		id := t.cell(row, t.idColumn)
		hasPlace := t.role == roleDoctorDetails && slices.ContainsFunc(places, func(c int) bool { return !isBlank(t.cell(row, c)) })
		switch {
		case owners.knows(id):
			t.owners[i] = b.resolve(t, row, t.idColumn, id, owners)
		case hasPlace && !owners.hasNearSpelling(id):
			b.warn(t.cellPlace(row, t.idColumn), problem.UnknownID.Says(`"{id}" is in no table of {doctors}, and is added to take this place`, id))
			t.owners[i] = owners.add(cleanID(id))
		case hasPlace:
			b.fail(t.cellPlace(row, t.idColumn), b.unknownName(t, id, owners).
				Advise(" If this is someone else, add them to the doctors' table, or give this one `role: doctors` "+inLayout,
					problem.GiveRole(roleDoctors)))
		case holdsRules || t.hospital != "":
			b.fail(t.cellPlace(row, t.idColumn), b.unknownName(t, id, owners))
		default:
			b.warnOnce("stranger", t.cellPlace(row, t.idColumn),
				problem.Skipped.Says(`"{id}" is no known `+owners.noun+", and the row is skipped", id))
		}
	}
}
