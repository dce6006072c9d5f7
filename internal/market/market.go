// Package market validates an Instance and compiles it to dense integers, and binds each hospital's
// spec to the doctors it is to choose from.
package market

import (
	"fmt"
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/oracle"
)

// Market is a valid instance. Doctors and hospitals are numbered in the instance's order. It never
// changes, so it may be shared.
type Market struct {
	ID        string
	Doctors   []string
	Hospitals []Hospital
	Warnings  []string

	// Doctor d's ranking is Choices[Start[d]:Start[d+1]]. Those indices are d's entries.
	Start, Choices []int32
	ranks          []int32 // by entry; nil if no doctor gives any

	tagNames       []string
	tagStart, tags []int32 // as Start and Choices; nil if no doctor has any

	doctorIndex, hospitalIndex *index
	digest                     func() string
}

// Kind is a kind of oracle.
type Kind uint8

// The kinds of oracle.
const (
	Ranked Kind = iota
	Valuation
	Table
	Callback
	Kinds // how many there are
)

func (k Kind) String() string { return [Kinds]string{"ranked", "valuation", "table", "callback"}[k] }

// Hospital is a compiled oracle.
type Hospital struct {
	ID       string
	Kind     Kind
	Capacity int // oracle.Unlimited if it states none
	// AcceptUnlisted is that field of a ranked oracle.
	AcceptUnlisted bool

	ranking, ranks []int32
	*rules         // nil for a plain ranking, which most hospitals are
}

type rules struct {
	byTag     []tagRule // in the order of their names
	values    []amount
	positions []position
	conflicts [][]int32
	budgeted  bool
	limit     int64
	costs     []amount
	forest    []edge
	vertices  []string
	magnitude int64 // the sum of all the numbers' magnitudes
	rows      []oracle.Row
	profile   oracle.Profile
	ties      pb.Ties // as written
}

// tagRule is all that one hospital says about one tag.
type tagRule struct {
	name       string
	tag        int32 // -1 if no doctor has it
	max, seats int
	marginals  []int64
}

// amount is a doctor's value or cost in millionths.
type amount struct {
	doctor     int32
	millionths int64
}

type position struct {
	id     string
	values []amount
}

type edge struct {
	doctor int32
	oracle.Edge
}

// Profile returns what a callback hospital answers and promises.
func (h *Hospital) Profile() oracle.Profile { return h.profile }

// MayTie reports whether two feasible sets can be equally good, so that the order of luck matters.
func (h *Hospital) MayTie() bool {
	return h.Kind != Ranked || h.AcceptUnlisted || oracle.HasTie(h.ranks)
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

// Entry returns the entry in which a doctor ranks a hospital, or -1.
func (m *Market) Entry(d, h int32) int32 {
	if i := slices.Index(m.Ranking(d), h); i >= 0 {
		return m.Start[d] + int32(i)
	}
	return -1
}

// Preferred returns the hospitals that a doctor ranks strictly above h: all of them if h is not ranked.
func (m *Market) Preferred(d, h int32) []int32 {
	end := m.Entry(d, h)
	if end < 0 {
		return m.Ranking(d)
	}
	for m.ranks != nil && end > m.Start[d] && m.ranks[end-1] == m.ranks[end] {
		end--
	}
	return m.Choices[m.Start[d]:end]
}

// Callbacks returns the hospitals that answer by callback.
func (m *Market) Callbacks() (hospitals []int32) {
	for h := range m.Hospitals {
		if m.Hospitals[h].Kind == Callback {
			hospitals = append(hospitals, int32(h))
		}
	}
	return hospitals
}

// CallbackTies returns what each callback hospital promises about ties, by its id.
func (m *Market) CallbackTies() map[string]pb.Ties {
	promises := map[string]pb.Ties{}
	for _, h := range m.Callbacks() {
		promises[m.Hospitals[h].ID] = m.Hospitals[h].ties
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
func (m *Market) FindDoctor(id, field string, problems *invalid.Error) int32 {
	return m.doctorIndex.require(id, field, problems)
}

// FindHospital is FindDoctor for a hospital.
func (m *Market) FindHospital(id, field string, problems *invalid.Error) int32 {
	return m.hospitalIndex.require(id, field, problems)
}

// maxSuggestions bounds the problems that get a suggestion, each of which costs a pass over the ids.
const maxSuggestions = 10

func (x *index) require(id, field string, problems *invalid.Error) int32 {
	found := x.find(id)
	if found < 0 {
		message := fmt.Sprintf("%s: unknown %s %s", field, x.noun, invalid.Quote(id))
		if len(problems.Problems) < maxSuggestions {
			message += invalid.Suggest(id, slices.Values(x.ids))
		}
		problems.Add(field, message)
	}
	return found
}

// Describe returns the market's id, digest, counts and warnings.
func (m *Market) Describe() *pb.StoredInstance {
	return &pb.StoredInstance{
		Id: m.ID, Digest: m.Digest(), Warnings: m.Warnings,
		DoctorCount: int32(len(m.Doctors)), HospitalCount: int32(len(m.Hospitals)), CallbackCount: int32(len(m.Callbacks())),
	}
}

// Digest identifies the market's content.
func (m *Market) Digest() string { return m.digest() }

func (m *Market) finish() { m.digest = sync.OnceValue(m.computeDigest) }
