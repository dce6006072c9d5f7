package tables

import "slices"

// reader is the tables of a market, with the ids that they list and all that has been found in them.
type reader struct {
	*report
	tables []*table
	// isStated says that the user has said how they are read, so what might be a slip is taken as meant.
	isStated bool

	doctors, hospitals, caps *idList
	rowSpellings             map[string]string // of the hospitals, by their folded ids
}

// newReader returns a reading that has listed no ids yet.
func newReader(tables []*table, found *report) *reader {
	return &reader{
		report:    found,
		tables:    tables,
		doctors:   newIDList("{doctor}", "{doctors}"),
		hospitals: newIDList("{hospital}", "{hospitals}"),
		caps:      newIDList("shared cap", "shared caps"),
	}
}

// quietly returns the same reading with a report of its own, for a trial whose findings a later stage will make again.
func (r *reader) quietly() *reader {
	quiet := *r
	quiet.report = &report{}
	return &quiet
}

// ownAndOthers returns the ids that a table's rows are about, and those that they can rank.
func (r *reader) ownAndOthers(t *table) (own, others *idList) {
	switch t.subject() {
	case aboutDoctors:
		return r.doctors, r.hospitals
	case aboutHospitals:
		return r.hospitals, r.doctors
	default:
		return r.caps, r.doctors
	}
}

// hospitalsRank reports whether any table gives the hospitals an order of the doctors, apart from a score that they share.
func (r *reader) hospitalsRank() bool {
	return slices.ContainsFunc(r.tables, func(t *table) bool {
		return t.subject()&(aboutHospitals|aboutCaps) != 0 && t.has(rankingUses...) && !t.acceptUnlisted || t.hospital != ""
	})
}
