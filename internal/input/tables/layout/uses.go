package layout

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/problem"
)

// Use is what a column is for. It is the name of a field of the message TableColumns, which defines it.
type Use protoreflect.Name

// The uses, which layout.proto describes.
const (
	Unused             Use = ""
	UseID              Use = "id"
	UseName            Use = "name"
	UseTimestamp       Use = "timestamp"
	UseChoices         Use = "choices"
	UseTiers           Use = "tiers"
	UseGrid            Use = "grid"
	UsePair            Use = "pair"
	UsePairOrder       Use = "pair_order"
	UseScore           Use = "score"
	UseTags            Use = "tags"
	UseYesNoTags       Use = "yes_no_tags"
	UsePinned          Use = "pinned"
	UseSecured         Use = "secured"
	UseVeto            Use = "veto"
	UseEligible        Use = "eligible"
	UseEligibilityGrid Use = "eligibility_grid"
	UseNotWith         Use = "not_with"
	UsePartner         Use = "partner"
	UseTogether        Use = "together"
	UseSize            Use = "size"
	UseSeats           Use = "seats"
	UseMinimum         Use = "minimum"
	UseMinimumScore    Use = "minimum_score"
	UseQuotas          Use = "quotas"
	UseReserves        Use = "reserves"
	UseCap             Use = "cap"
	UseCapSeats        Use = "cap_seats"
	UseBudget          Use = "budget"
	UsePrivate         Use = "private"
	UseWithdrawn       Use = "withdrawn"
	UseVetoGrid        Use = "veto_grid"
	UseMembers         Use = "members"
	UseAddress         Use = "address"
	UseDescription     Use = "description"
	UseOtherNames      Use = "other_names"
	UsePinsFirstChoice Use = "pins_first_choice"
	UseTagsAt          Use = "tags_at"
	UseTickets         Use = "tickets"
	UseContract        Use = "contract"
	UseGrade           Use = "grade"
	UseGradeSeats      Use = "grade_seats"
	UsePriorities      Use = "priorities"
	UseCategory        Use = "category"
	UsePercent         Use = "percent"
	UseRounding        Use = "rounding"
	UseNeeds           Use = "needs"
	UseContracts       Use = "contracts"
	UseSpareTo         Use = "spare_to"
	UseSalaries        Use = "salaries"
	UsePlaces          Use = "places"
	UseSlots           Use = "slots"
	UseTimes           Use = "times"
	UseFloor           Use = "floor"
	UseIgnore          Use = "ignore"
)

// Subject is a set of the things that a table's rows can be about.
type Subject int

// The subjects.
const (
	AboutDoctors Subject = 1 << iota
	AboutHospitals
	AboutCaps
	AboutCategories
	AboutEitherSide = AboutDoctors | AboutHospitals
	// AboutAnything is all that can rank.
	AboutAnything = AboutEitherSide | AboutCaps
	// AboutSeats is the tables in which a row may be a category.
	AboutSeats = AboutHospitals | AboutCategories
)

// useRule says where a use is allowed, and what a note calls it.
type useRule struct {
	use      Use
	subjects Subject
	single   bool // it takes one column at most
	phrase   string
}

var useRules = []useRule{
	{UseID, AboutAnything | AboutCategories, false, "ids"},
	{UseName, AboutEitherSide, false, "names"},
	{UseOtherNames, AboutEitherSide, false, "other names"},
	{UseAddress, AboutDoctors, false, "addresses"},
	{UseDescription, AboutHospitals, false, "descriptions"},
	{UseTimestamp, AboutAnything, true, "times of sending"},
	{UseChoices, AboutAnything, false, "choices"},
	{UseTiers, AboutAnything, false, "tied choices"},
	{UseGrid, AboutAnything, false, "a number for each choice"},
	{UsePair, AboutAnything, true, "a row for each pair, with the choice"},
	{UsePairOrder, AboutAnything, true, "the order of the pairs"},
	{UseScore, AboutDoctors, true, "the doctors' order at hospitals"},
	{UseTags, AboutDoctors, false, "tags"},
	{UseYesNoTags, AboutDoctors, false, "a tag for each yes"},
	{UsePinned, AboutEitherSide, false, "fixed places"},
	{UsePinsFirstChoice, AboutDoctors, true, "whose first choice is fixed"},
	{UseSecured, AboutEitherSide, false, "secured places"},
	{UseVeto, AboutEitherSide, false, "vetoes"},
	{UseEligible, AboutEitherSide, false, "who is eligible"},
	{UseEligibilityGrid, AboutEitherSide, false, "yes or no for who is eligible"},
	{UseNotWith, AboutDoctors, false, "who must be apart"},
	{UsePartner, AboutDoctors, true, "couples"},
	{UseTogether, AboutDoctors, true, "who must be at the same place"},
	{UseSize, AboutDoctors, true, "sizes"},
	{UseSeats, AboutSeats | AboutCaps, true, "seats"},
	{UseMinimum, AboutHospitals, true, "minimums"},
	{UseMinimumScore, AboutHospitals, true, "the worst score accepted"},
	{UseQuotas, AboutHospitals, false, "quotas"},
	{UseReserves, AboutHospitals, false, "reserves"},
	{UseCap, AboutHospitals, true, "shared caps"},
	{UseCapSeats, AboutHospitals, true, "the caps' seats"},
	{UseBudget, AboutHospitals, true, "budgets"},
	{UsePrivate, AboutHospitals, true, "who answers by callback"},
	{UseWithdrawn, AboutEitherSide, true, "withdrawals"},
	{UseVetoGrid, AboutEitherSide, false, "yes or no for who is ruled out"},
	{UseMembers, AboutCaps, false, "their hospitals"},
	{UseTagsAt, AboutDoctors, false, "where each has a tag"},
	{UseTickets, AboutDoctors, true, "lottery tickets"},
	{UseContract, AboutDoctors, true, "the terms of each pair"},
	{UseGrade, AboutEitherSide, true, "grades"},
	{UseGradeSeats, AboutHospitals, false, "seats for each grade"},
	{UsePriorities, AboutSeats, true, "priorities"},
	{UseCategory, AboutHospitals, true, "a row for each category"},
	{UsePercent, AboutSeats, true, "shares of the seats"},
	{UseRounding, AboutSeats, true, "their rounding"},
	{UseNeeds, AboutSeats, true, "the tags needed"},
	{UseContracts, AboutSeats, true, "the terms offered"},
	{UseSpareTo, AboutSeats, true, "where empty seats go"},
	{UseSalaries, AboutHospitals, true, "salaries"},
	{UsePlaces, AboutDoctors, true, "how many places each takes"},
	{UseSlots, AboutHospitals, false, "slots that clash"},
	{UseTimes, AboutHospitals, false, "times that clash"},
	{UseFloor, AboutHospitals | AboutCaps, true, "floors"},
	{UseIgnore, AboutAnything | AboutCategories, false, "nothing"},
}

// RankingUses are the ways in which a table can hold rankings. It has one at most.
var RankingUses = []Use{UseChoices, UseTiers, UseGrid, UsePair}

func (u Use) field() protoreflect.FieldDescriptor {
	return (&pb.TableColumns{}).ProtoReflect().Descriptor().Fields().ByName(protoreflect.Name(u))
}

// Key returns how matchd.yaml spells a use.
func (u Use) Key() string { return u.field().JSONName() }

// namesIn returns the columns that a layout gives a use.
func (u Use) namesIn(columns *pb.TableColumns) (names []string) {
	list := columns.ProtoReflect().Get(u.field()).List()
	for i := range list.Len() {
		names = append(names, list.Get(i).String())
	}
	return names
}

// AddTo gives some more columns a use in a layout.
func (u Use) AddTo(columns *pb.TableColumns, names ...string) {
	for _, name := range names {
		columns.ProtoReflect().Mutable(u.field()).List().Append(protoreflect.ValueOfString(name))
	}
}

// Subject returns what a table's rows are about, or 0 if it is not read.
func (t *Table) Subject() Subject {
	switch t.Role {
	case RoleDoctors, RoleDoctorDetails:
		return AboutDoctors
	case RoleHospitals, RoleHospitalDetails:
		return AboutHospitals
	case RoleCaps:
		return AboutCaps
	case RoleCategories:
		return AboutCategories
	default:
		return 0
	}
}

// Short names for the roles.
const (
	RoleUnknown         = pb.TableLayout_ROLE_UNSPECIFIED
	RoleDoctors         = pb.TableLayout_ROLE_DOCTORS
	RoleHospitals       = pb.TableLayout_ROLE_HOSPITALS
	RoleDoctorDetails   = pb.TableLayout_ROLE_DOCTOR_DETAILS
	RoleHospitalDetails = pb.TableLayout_ROLE_HOSPITAL_DETAILS
	RoleCaps            = pb.TableLayout_ROLE_CAPS
	RoleCategories      = pb.TableLayout_ROLE_CATEGORIES
	RoleIgnored         = pb.TableLayout_ROLE_IGNORED
)

// HoldsDetails reports whether a table says more of those whom another lists.
func (t *Table) HoldsDetails() bool {
	return t.Role == RoleDoctorDetails || t.Role == RoleHospitalDetails
}

// DividesSeats reports whether each of a table's rows is some of a hospital's seats: a category, or a grade's.
func (t *Table) DividesSeats() bool {
	return t.Role == RoleCategories || t.Subject() == AboutHospitals && t.Has(UseCategory, UseGrade)
}

// RepeatsIDs reports whether an id may have several rows in a table, all of which count.
func (t *Table) RepeatsIDs() bool { return t.HasPairs() || t.DividesSeats() }

// Assign gives some columns a use, in the order given.
func (t *Table) Assign(u Use, columns ...int) {
	for _, c := range columns {
		t.assigned++
		t.Columns[c].Use = u
		t.Columns[c].order = t.assigned
	}
}

// ColumnsFor returns the columns that have any of some uses, in the order that they were given them.
func (t *Table) ColumnsFor(uses ...Use) []int {
	var found []int
	for c := range t.Columns {
		if slices.Contains(uses, t.Columns[c].Use) {
			found = append(found, c)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(t.Columns[a].order, t.Columns[b].order) })
	return found
}

// ColumnFor returns the first column that has any of some uses, or NoColumn.
func (t *Table) ColumnFor(uses ...Use) int {
	if found := t.ColumnsFor(uses...); len(found) > 0 {
		return found[0]
	}
	return NoColumn
}

// Has reports whether any column has any of some uses.
func (t *Table) Has(uses ...Use) bool { return t.ColumnFor(uses...) != NoColumn }

// TablesAbout returns the tables that are read and have some subject.
func (r *Reading) TablesAbout(s Subject) []*Table {
	return pick.Filter(r.Tables, func(t *Table) bool { return t.Subject()&s != 0 })
}

// TablesIn returns the tables that have a role.
func (r *Reading) TablesIn(role pb.TableLayout_Role) []*Table {
	return pick.Filter(r.Tables, func(t *Table) bool { return t.Role == role })
}

// AnyHas reports whether any table with some subject has any of some uses.
func (r *Reading) AnyHas(s Subject, uses ...Use) bool {
	return slices.ContainsFunc(r.TablesAbout(s), func(t *Table) bool { return t.Has(uses...) })
}

// Remedy is that of giving a column this use. If its name is empty, the user is to pick the column.
func (u Use) Remedy(column string) *pb.Remedy {
	if u == Unused {
		return problem.GiveUse(column, "")
	}
	return problem.GiveUse(column, u.Key())
}
