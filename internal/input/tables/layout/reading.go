package layout

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
)

// Reading is the tables of a market, with the ids that they list and all that has been found in them.
type Reading struct {
	*findings.Report
	Tables []*Table
	// IsStated says that the user has said how they are read, so what might be a slip is taken as meant.
	IsStated bool
	// Together gathers the families that must all go to one hospital, which an instance tells only by their rankings.
	Together []*pb.Couple

	Doctors, Hospitals, Caps *IDList
	rowSpellings             map[string]string // of the hospitals, by their folded ids
}

const hospitalNoun = "{hospital}"

// NewReading returns a reading that has listed no ids yet.
func NewReading(tables []*Table, found *findings.Report) *Reading {
	return &Reading{
		Report:    found,
		Tables:    tables,
		Doctors:   NewIDList("{doctor}", "{doctors}"),
		Hospitals: NewIDList(hospitalNoun, "{hospitals}"),
		Caps:      NewIDList("shared cap", "shared caps"),
	}
}

// Quietly returns the same reading with a report of its own, for a trial whose findings a later stage will make again.
func (r *Reading) Quietly() *Reading {
	quiet := *r
	quiet.Report = &findings.Report{}
	return &quiet
}

// OwnAndOthers returns the ids that a table's rows are about, and those that they can rank.
func (r *Reading) OwnAndOthers(t *Table) (own, others *IDList) {
	switch t.Subject() {
	case AboutDoctors:
		return r.Doctors, r.Hospitals
	case AboutHospitals:
		return r.Hospitals, r.Doctors
	default:
		return r.Caps, r.Doctors
	}
}

// HospitalsRank reports whether any table gives the hospitals an order of the doctors, apart from a score that they share.
func (r *Reading) HospitalsRank() bool {
	return slices.ContainsFunc(r.Tables, func(t *Table) bool {
		return t.Subject()&(AboutHospitals|AboutCaps) != 0 && t.Has(RankingUses...) && !t.AcceptUnlisted || t.Hospital != ""
	})
}
