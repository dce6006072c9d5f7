package tables

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// use is what a column is for. It is the name of a field of the message TableColumns, which defines it.
type use protoreflect.Name

const (
	unused             use = ""
	useID              use = "id"
	useName            use = "name"
	useTimestamp       use = "timestamp"
	useChoices         use = "choices"
	useTiers           use = "tiers"
	useGrid            use = "grid"
	usePair            use = "pair"
	usePairOrder       use = "pair_order"
	useScore           use = "score"
	useTags            use = "tags"
	useYesNoTags       use = "yes_no_tags"
	usePinned          use = "pinned"
	useSecured         use = "secured"
	useVeto            use = "veto"
	useEligible        use = "eligible"
	useEligibilityGrid use = "eligibility_grid"
	useNotWith         use = "not_with"
	usePartner         use = "partner"
	useSize            use = "size"
	useSeats           use = "seats"
	useMinimum         use = "minimum"
	useMinimumScore    use = "minimum_score"
	useQuotas          use = "quotas"
	useReserves        use = "reserves"
	useCap             use = "cap"
	useCapSeats        use = "cap_seats"
	useBudget          use = "budget"
	usePrivate         use = "private"
	useWithdrawn       use = "withdrawn"
	useVetoGrid        use = "veto_grid"
	useMembers         use = "members"
	useAddress         use = "address"
	useIgnore          use = "ignore"
)

// subject is a set of the things that a table's rows can be about.
type subject int

const (
	aboutDoctors subject = 1 << iota
	aboutHospitals
	aboutCaps
	aboutEitherSide = aboutDoctors | aboutHospitals
	aboutAnything   = aboutEitherSide | aboutCaps
)

// useRule says where a use is allowed, and what a note calls it.
type useRule struct {
	use      use
	subjects subject
	single   bool // it takes one column at most
	phrase   string
}

var useRules = []useRule{
	{useID, aboutAnything, false, "ids"},
	{useName, aboutEitherSide, false, "names"},
	{useAddress, aboutDoctors, false, "addresses"},
	{useTimestamp, aboutAnything, true, "times of sending"},
	{useChoices, aboutAnything, false, "choices"},
	{useTiers, aboutAnything, false, "tied choices"},
	{useGrid, aboutAnything, false, "a number for each choice"},
	{usePair, aboutAnything, true, "a row for each pair, with the choice"},
	{usePairOrder, aboutAnything, true, "the order of the pairs"},
	{useScore, aboutDoctors, true, "the doctors' order at hospitals"},
	{useTags, aboutDoctors, false, "tags"},
	{useYesNoTags, aboutDoctors, false, "a tag for each yes"},
	{usePinned, aboutEitherSide, false, "fixed places"},
	{useSecured, aboutEitherSide, false, "secured places"},
	{useVeto, aboutEitherSide, false, "vetoes"},
	{useEligible, aboutEitherSide, false, "who is eligible"},
	{useEligibilityGrid, aboutEitherSide, false, "yes or no for who is eligible"},
	{useNotWith, aboutDoctors, false, "who must be apart"},
	{usePartner, aboutDoctors, true, "couples"},
	{useSize, aboutDoctors, true, "sizes"},
	{useSeats, aboutHospitals | aboutCaps, true, "seats"},
	{useMinimum, aboutHospitals, true, "minimums"},
	{useMinimumScore, aboutHospitals, true, "the worst score accepted"},
	{useQuotas, aboutHospitals, false, "quotas"},
	{useReserves, aboutHospitals, false, "reserves"},
	{useCap, aboutHospitals, true, "shared caps"},
	{useCapSeats, aboutHospitals, true, "the caps' seats"},
	{useBudget, aboutHospitals, true, "budgets"},
	{usePrivate, aboutHospitals, true, "who answers by callback"},
	{useWithdrawn, aboutEitherSide, true, "withdrawals"},
	{useVetoGrid, aboutEitherSide, false, "yes or no for who is ruled out"},
	{useMembers, aboutCaps, false, "their hospitals"},
	{useIgnore, aboutAnything, false, "nothing"},
}

// rankingUses are the ways in which a table can hold rankings. It has one at most.
var rankingUses = []use{useChoices, useTiers, useGrid, usePair}

func (u use) field() protoreflect.FieldDescriptor {
	return (&pb.TableColumns{}).ProtoReflect().Descriptor().Fields().ByName(protoreflect.Name(u))
}

// key returns how matchd.yaml spells a use.
func (u use) key() string { return u.field().JSONName() }

// namesIn returns the columns that a layout gives a use.
func (u use) namesIn(columns *pb.TableColumns) (names []string) {
	list := columns.ProtoReflect().Get(u.field()).List()
	for i := range list.Len() {
		names = append(names, list.Get(i).String())
	}
	return names
}

// addTo gives some more columns a use in a layout.
func (u use) addTo(columns *pb.TableColumns, names ...string) {
	for _, name := range names {
		columns.ProtoReflect().Mutable(u.field()).List().Append(protoreflect.ValueOfString(name))
	}
}

// subject returns what a table's rows are about, or 0 if it is not read.
func (t *table) subject() subject {
	switch t.role {
	case roleDoctors, roleDoctorDetails:
		return aboutDoctors
	case roleHospitals, roleHospitalDetails:
		return aboutHospitals
	case roleCaps:
		return aboutCaps
	default:
		return 0
	}
}

const (
	roleUnknown         = pb.TableLayout_ROLE_UNSPECIFIED
	roleDoctors         = pb.TableLayout_ROLE_DOCTORS
	roleHospitals       = pb.TableLayout_ROLE_HOSPITALS
	roleDoctorDetails   = pb.TableLayout_ROLE_DOCTOR_DETAILS
	roleHospitalDetails = pb.TableLayout_ROLE_HOSPITAL_DETAILS
	roleCaps            = pb.TableLayout_ROLE_CAPS
	roleIgnored         = pb.TableLayout_ROLE_IGNORED
)

func (t *table) holdsDetails() bool {
	return t.role == roleDoctorDetails || t.role == roleHospitalDetails
}

// assign gives some columns a use, in the order given.
func (t *table) assign(u use, columns ...int) {
	for _, c := range columns {
		t.assigned++
		t.columns[c].use = u
		t.columns[c].order = t.assigned
	}
}

// columnsFor returns the columns that have any of some uses, in the order that they were given them.
func (t *table) columnsFor(uses ...use) []int {
	var found []int
	for c := range t.columns {
		if slices.Contains(uses, t.columns[c].use) {
			found = append(found, c)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(t.columns[a].order, t.columns[b].order) })
	return found
}

// columnFor returns the first column that has any of some uses, or noColumn.
func (t *table) columnFor(uses ...use) int {
	if found := t.columnsFor(uses...); len(found) > 0 {
		return found[0]
	}
	return noColumn
}

func (t *table) has(uses ...use) bool { return t.columnFor(uses...) != noColumn }

// tablesAbout returns the tables that are read and have some subject.
func (r *reader) tablesAbout(s subject) []*table {
	return filter(r.tables, func(t *table) bool { return t.subject()&s != 0 })
}

func (r *reader) tablesIn(role pb.TableLayout_Role) []*table {
	return filter(r.tables, func(t *table) bool { return t.role == role })
}

// anyHas reports whether any table with some subject has any of some uses.
func (r *reader) anyHas(s subject, uses ...use) bool {
	return slices.ContainsFunc(r.tablesAbout(s), func(t *table) bool { return t.has(uses...) })
}

// remedy is that of giving a column this use. If its name is empty, the user is to pick the column.
func (u use) remedy(column string) *pb.Remedy {
	if u == unused {
		return problem.GiveUse(column, "")
	}
	return problem.GiveUse(column, u.key())
}
