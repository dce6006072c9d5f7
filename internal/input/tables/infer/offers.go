package infer

import (
	"cmp"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
)

// These make the offers that go with a refusal.

// offerToIgnore takes the name of a table or a column, as the option has it.
func offerToIgnore(name string, remedy *pb.Remedy) findings.Offer {
	return findings.Offer{
		Lead: ". If it does not matter, say ", Words: fmt.Sprintf("--ignore %q", name), Remedies: []*pb.Remedy{remedy},
		ChangeOptions: func(o *pb.TableOptions) { o.Ignore = append(o.Ignore, name) },
	}
}

// offerUse is for giving a column a use: by a flag where there is one, and otherwise in the layout.
func offerUse(t *layout.Table, c int, u layout.Use) findings.Offer {
	name := t.Columns[c].Refs[0]
	offer := findings.Offer{Lead: ". To use it, say ", Remedies: []*pb.Remedy{u.Remedy(name)}}
	switch {
	case u == layout.UseScore && t.Hospital == "" && t.Columns[c].IsMostlyNumbers():
		offer.Words = fmt.Sprintf("--score-column %q", name)
		offer.Tail = ", with --lower-score-first if the lowest is best"
		offer.ChangeOptions = func(o *pb.TableOptions) { o.ScoreColumn = name }
	case u == layout.UseSeats && t.Role == layout.RoleHospitals && !t.Has(layout.UseSeats):
		offer.Words = fmt.Sprintf("--capacity-column %q", name)
		offer.ChangeOptions = func(o *pb.TableOptions) { o.CapacityColumn = name }
	default:
		offer.Lead = ". To use it, add "
		offer.Words = fmt.Sprintf("`%s: [%q]`", u.Key(), name)
		offer.Tail = " under this table's columns " + layout.InLayout
		if u == layout.UseScore {
			offer.Tail += ", and above them `scoreOrder: scores` if higher is better, or `scoreOrder: ranks`"
		}
		offer.ChangeEntry = func(entry *pb.TableLayout) {
			u.AddTo(entry.GetColumns(), name)
			entry.Order = cmp.Or(entry.GetOrder(), pb.TableLayout_ORDER_RANKS) // The user is asked which way, once there are numbers.
			entry.ScoreOrder = cmp.Or(entry.GetScoreOrder(), pb.TableLayout_ORDER_RANKS)
		}
	}
	return offer
}

// offerEach is for a use that one of several columns must have.
func offerEach(columns []columnOf, u layout.Use) (offers []findings.Offer) {
	const mostOffered = 4
	holdsNumbers := func(each columnOf) bool { return each.table.Columns[each.column].IsMostlyNumbers() }
	for _, each := range pick.First(pick.Filter(columns, holdsNumbers), mostOffered) {
		offer := offerUse(each.table, each.column, u)
		offer.Lead = "; say "
		offers = append(offers, offer)
	}
	return offers
}

// offerIDs is for taking some columns as a table's ids.
func offerIDs(t *layout.Table, lead string, columns ...int) findings.Offer {
	name := t.Columns[columns[0]].Refs[0]
	for _, c := range columns {
		for _, part := range t.Columns[c].Refs {
			if part != t.Columns[columns[0]].Refs[0] {
				name += "+" + part
			}
		}
	}
	offer := findings.Offer{Lead: lead, Remedies: []*pb.Remedy{layout.UseID.Remedy(t.Columns[columns[len(columns)-1]].Refs[0])}}
	if t.Subject() == layout.AboutDoctors {
		offer.Words = fmt.Sprintf("--doctor-column %q", name)
		offer.ChangeOptions = func(o *pb.TableOptions) { o.DoctorColumn = name }
	} else {
		offer.Words = fmt.Sprintf("--hospital-column %q", name)
		offer.ChangeOptions = func(o *pb.TableOptions) { o.HospitalColumn = name }
	}
	return offer
}
