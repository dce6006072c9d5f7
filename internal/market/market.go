// Package market validates an Instance and compiles it to dense integers, and binds each hospital's
// oracle to the doctors it is to choose from.
//
// Here a doctor or a hospital is its place in the instance. An oracle numbers doctors otherwise, by
// their index in its pool; a Binder translates. docs/architecture.md lists the numberings.
package market

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/rules"
)

// Market is a valid instance. It never changes, so it may be shared.
type Market struct {
	ID         string
	Title      string
	Doctors    []string
	Hospitals  []Hospital
	SharedCaps []SharedCap
	Couples    []Couple
	Clashes    []Clash
	// Round is nil in the first round.
	Round    *Round
	Warnings []*problem.Problem
	// OracleWarnings are those of them that matter even to a question that does not depend on the doctors' rankings.
	OracleWarnings []*problem.Problem

	// Doctor d's ranking is Choices[Start[d]:Start[d+1]]. Those indices are d's entries. It ends with
	// their secured hospital if they did not list that, and is empty if they have withdrawn or take no place. For a member
	// of a couple it is the hospitals that their pairs name for them, in no order that means anything.
	Start, Choices []int32
	ranks          []int32 // by entry; nil if no doctor gives any
	// contracts has each entry's terms, as their place in contractNames. It is nil if every entry is the plain place.
	contracts     []int32
	contractNames []string

	// Each of these is by doctor, and nil if no doctor needs it.
	securedAt []int32
	coupleOf  []int32
	withdrawn []bool
	// securedUnranked marks the singles whose secured hospital ends their ranking only because they did not list it.
	securedUnranked []bool
	declined        []int32
	tickets         []int32
	places          []int32

	clashesAt             [][]*Clash // by hospital, apart from the rest of it since doctors look at many; nil if there are none
	takingSeveral, floors int32      // how many doctors may take several places, and how many hospitals and caps have a floor

	tagNames       []string
	tagStart, tags []int32   // as Start and Choices; nil if no doctor has any
	tagMasks       []tagMask // by doctor; nil unless the tags are few
	localStart     []int32   // as Start, for localTags; nil if no doctor has any
	localTags      []localTag

	labels
	doctorIndex, hospitalIndex *index
	digest                     func() string
}

// Hospital is a hospital with its compiled oracle.
type Hospital struct {
	ID   string
	Name string
	// Kind names its kind of oracle, as the field of the Oracle message does.
	Kind string
	Traits
	// SharedCap is the cap that it is under, or nil.
	SharedCap *SharedCap
	Withdrawn bool

	secured         []int32 // the doctors who have secured it
	holders         []Hold
	loans           [][]int32 // by category, as procedure.Category has them
	shortCategories []int
	oracle          oracleKind
}

// Ranking returns a doctor's hospitals, best first.
func (m *Market) Ranking(d int32) []int32 { return m.Choices[m.Start[d]:m.Start[d+1]] }

// Rank returns the rank of one of a doctor's entries.
func (m *Market) Rank(d, entry int32) int32 {
	if m.ranks == nil {
		return entry - m.Start[d] + 1
	}
	return m.ranks[entry]
}

// HasTie reports whether a doctor ranks two hospitals the same.
func (m *Market) HasTie(d int32) bool {
	return m.ranks != nil && oracle.HasTie(m.ranks[m.Start[d]:m.Start[d+1]])
}

// Entry returns the first entry in which a doctor ranks a hospital, or NoEntry.
func (m *Market) Entry(d, h int32) int32 {
	if i := slices.Index(m.Ranking(d), h); i >= 0 {
		return m.Start[d] + int32(i)
	}
	return NoEntry
}

// SecuredAt returns the hospital where a doctor has a secured place, or Unplaced.
func (m *Market) SecuredAt(d int32) int32 {
	if m.securedAt == nil {
		return Unplaced
	}
	return m.securedAt[d]
}

// IsSecuredUnranked reports whether a doctor has secured a hospital that they did not rank.
func (m *Market) IsSecuredUnranked(d, h int32) bool {
	return h != Unplaced && m.SecuredAt(d) == h && m.securedUnranked[d]
}

// IsPreassigned reports that, of a doctor who ranked nothing at all. It is first in their ranking, but was no choice of theirs.
func (m *Market) IsPreassigned(d, h int32) bool {
	return m.IsSecuredUnranked(d, h) && len(m.Given().Ranking(d)) == 1
}

// Declined returns the hospital whose offer a doctor turned down, or Unplaced.
func (m *Market) Declined(d int32) int32 {
	if m.declined == nil {
		return Unplaced
	}
	return m.declined[d]
}

// HasWithdrawn reports whether a doctor has left the match.
func (m *Market) HasWithdrawn(d int32) bool { return m.withdrawn != nil && m.withdrawn[d] }

// Callbacks returns the hospitals that answer by callback.
func (m *Market) Callbacks() (hospitals []int32) {
	for h := range m.Hospitals {
		if m.Hospitals[h].Callback != nil {
			hospitals = append(hospitals, int32(h))
		}
	}
	return hospitals
}

// CallbackTies returns what each callback hospital promises about ties, by its id.
func (m *Market) CallbackTies() map[string]pb.Ties {
	promises := map[string]pb.Ties{}
	for _, h := range m.Callbacks() {
		promises[m.Hospitals[h].ID] = m.Hospitals[h].Callback.WrittenTies
	}
	return promises
}

// Names returns the ids of some doctors, in the instance's order.
func (m *Market) Names(doctors []int32) []string {
	names := make([]string, len(doctors))
	for i, d := range oracle.SetOf(doctors...) {
		names[i] = m.Doctors[d]
	}
	return names
}

// LookUpDoctor returns the number of the doctor with an id, or -1.
func (m *Market) LookUpDoctor(id string) int32 { return m.doctorIndex.find(id) }

// LookUpHospital returns the number of the hospital with an id, or -1.
func (m *Market) LookUpHospital(id string) int32 { return m.hospitalIndex.find(id) }

// FindDoctor is LookUpDoctor for an id from a request. It reports an unknown one as a problem with the field.
func (m *Market) FindDoctor(id, field string, problems *problem.Error) int32 {
	return m.doctorIndex.require(id, field, problems)
}

// FindHospital is FindDoctor for a hospital.
func (m *Market) FindHospital(id, field string, problems *problem.Error) int32 {
	return m.hospitalIndex.require(id, field, problems)
}

// Describe returns the market's id, digest, counts and warnings.
func (m *Market) Describe() *pb.StoredInstance {
	description := m.Count()
	description.Id = m.ID
	description.Digest = m.Digest()
	description.Warnings = problem.Texts(m.Warnings)
	description.Title = m.Title
	if m.terms != nil {
		description.Terms = m.Terms()
	}
	if m.Round != nil {
		description.Round = new(m.Round.Last().Number())
		description.Options = m.Round.Options
	}
	return description
}

// Count returns the counts of Describe alone.
func (m *Market) Count() *pb.StoredInstance {
	counts := &pb.StoredInstance{
		DoctorCount:    int32(len(m.Doctors)),
		HospitalCount:  int32(len(m.Hospitals)),
		CallbackCount:  int32(len(m.Callbacks())),
		SharedCapCount: int32(len(m.SharedCaps)),
		CoupleCount:    int32(len(m.Couples)),
	}
	for h := range m.Hospitals {
		m.Hospitals[h].countRules(counts)
	}
	if m.HasSeveralPlaces() {
		counts.SeveralPlacesCount = new(m.takingSeveral)
	}
	if m.HasFloors() {
		counts.FloorCount = new(m.floors)
	}
	return counts
}

// CountRules returns the counts of a market that had just this hospital.
func (t *Traits) CountRules() *pb.StoredInstance {
	counts := &pb.StoredInstance{}
	t.countRules(counts)
	return counts
}

func (t *Traits) countRules(counts *pb.StoredInstance) {
	if t.Minimum > 0 {
		counts.MinimumCount++
	}
	countIf(&counts.CategoriesCount, len(t.Categories) > 0)
	countIf(&counts.CutoffTiesCount, t.KeepsTies)
	countIf(&counts.SalariesCount, t.PaysSalaries)
	countIf(&counts.ContractsCount, t.OffersContracts())
}

// countIf leaves a count unset until there is something to count.
func countIf(count **int32, counts bool) {
	if counts && *count == nil {
		*count = new(int32)
	}
	if counts {
		**count++
	}
}

// Digest identifies the market's content.
func (m *Market) Digest() string { return m.digest() }

// RulesOf returns the rules that a market with some counts uses.
func RulesOf(counts *pb.StoredInstance) rules.Used {
	return rules.Used{
		rules.Couples:         counts.GetCoupleCount() > 0,
		rules.SharedCap:       counts.GetSharedCapCount() > 0,
		rules.Minimum:         counts.GetMinimumCount() > 0,
		rules.Callback:        counts.GetCallbackCount() > 0,
		rules.Categories:      counts.GetCategoriesCount() > 0,
		rules.CutoffTies:      counts.GetCutoffTiesCount() > 0,
		rules.Salaries:        counts.GetSalariesCount() > 0,
		rules.Contracts:       counts.GetContractsCount() > 0,
		rules.Several:         counts.GetSeveralPlacesCount() > 0,
		rules.Floor:           counts.GetFloorCount() > 0,
		rules.SeveralUnderCap: counts.GetSeveralPlacesCount() > 0 && counts.GetSharedCapCount() > 0,
	}
}
