package tables

import (
	"context"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
)

// Advice that leads to a wrong result is worse than none. So each offer is followed, by reading the files again as the
// user then would, and is given only if that goes well.

// A trial is a whole reading, so these bound what a refusal may cost. Past them an offer is given untried.
const (
	mostTrials     = 24
	mostTrialBytes = 32 << 20
)

// adviser tries the offers of one reading that has failed.
type adviser struct {
	files   []*pb.TableFile
	options *pb.TableOptions
	limits  limits.Limits
	guessed *pb.Layout
	found   *findings.Report
}

// advise gives each problem those of its offers that work.
func (a *adviser) advise(ctx context.Context, bytesRead int64) {
	trials := min(mostTrials, int(mostTrialBytes/max(1, bytesRead)))
	for _, offered := range a.found.Offered {
		working := offered.Offers
		if trials >= len(working) {
			trials -= len(working)
			working = pick.Filter(working, func(offer findings.Offer) bool { return a.works(ctx, offered.Problem, offer) })
		}
		findings.Advise(offered.Problem, working)
		if len(working) == 0 && len(offered.Problem.Remedies) == 0 {
			offered.Problem.Advise(". No flag puts that right, so correct the table, or say how it is read "+layout.InLayout,
				problem.GiveRole(layout.RoleUnknown))
		}
	}
}

// works reports whether an offer cures a problem and brings on no worse. Other problems may be left, or come to light.
func (a *adviser) works(ctx context.Context, cured *problem.Problem, offer findings.Offer) bool {
	options := &pb.TableOptions{}
	if offer.ChangeOptions != nil {
		proto.Merge(options, a.options)
		options.Strict = false
		offer.ChangeOptions(options)
	} else {
		options.Encoding = a.options.GetEncoding()
		options.Layout = a.layoutWith(cured, offer.ChangeEntry)
	}

	trial := &findings.Report{}
	if _, _, err := readOnce(ctx, a.files, options, a.limits, trial); err != nil || trial.HasDoubt() {
		return false
	}
	const mostSlips = 10 // More faults than so many typing slips show a misreading.
	fresh := pick.Filter(trial.Problems.Problems, func(p *problem.Problem) bool {
		return !slices.ContainsFunc(a.found.Problems.Problems, func(old *problem.Problem) bool {
			return old != cured && old.Code == p.Code && old.Place == p.Place
		})
	})
	return len(fresh) <= mostSlips && !slices.ContainsFunc(fresh, func(p *problem.Problem) bool {
		isInSameColumn := p.File == cured.File && p.Sheet == cured.Sheet && p.Column == cured.Column
		isDeadEnd := slices.Contains([]problem.Code{problem.NoRankings, problem.NoRows, problem.NoSeats, problem.BadLayout}, p.Code)
		return isInSameColumn && (p.Column != 0 || p.Code == cured.Code) || isDeadEnd
	})
}

// layoutWith returns the guessed layout with a change to a problem's table. It ignores whatever else is undecided.
func (a *adviser) layoutWith(cured *problem.Problem, change func(*pb.TableLayout)) *pb.Layout {
	changed := proto.CloneOf(a.guessed)
	isChanged := false
	for _, entry := range changed.GetTables() {
		if !isChanged && entry.GetFile() == cured.File && entry.GetSheet() == cured.Sheet {
			change(entry)
			isChanged = true
		}
		layout.IgnoreWhatIsUndecided(entry)
	}
	return changed
}
