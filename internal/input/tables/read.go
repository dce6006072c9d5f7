package tables

import (
	"cmp"
	"context"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// Read returns the instance in some files, with how each table was read and what was repaired.
//
// Its error is a *problem.Error, a *limits.Error or the context's. Beside problems in the tables' content it
// returns the layout, notes and warnings so far, with no instance, since they may show the cause.
func Read(ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits) (*pb.ImportInstanceResponse, error) {
	r := newReader(options, l)
	response, err := r.readFiles(ctx, files)
	if err != nil {
		return nil, err
	}
	if err := r.problems.OrNil(); err != nil {
		response.Instance = nil
		return response, err
	}
	return response, nil
}

// Propose returns the layout that some files seem to have, with their previews and the problems in their content.
func Propose(ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits) (*pb.ImportInstanceResponse, error) {
	r := newReader(options, l)
	r.isProposal = true
	response, err := r.readFiles(ctx, files)
	if err != nil {
		return nil, err
	}
	response.Instance = nil
	response.Problems = problem.Texts(r.problems.Problems)
	response.Findings = append(response.Findings, problem.Messages(r.problems.Problems)...)
	for _, t := range r.tables {
		response.Previews = append(response.Previews, t.preview())
	}
	return response, nil
}

// readFiles records the problems in the tables' content. Its error is any other.
func (r *reader) readFiles(ctx context.Context, files []*pb.TableFile) (*pb.ImportInstanceResponse, error) {
	if p := unknownField(r.options); p != nil {
		return nil, p.In("options")
	}
	if err := checkOptions(r.options); err != nil {
		return nil, err
	}
	if err := r.loadAll(ctx, files); err != nil {
		return nil, err
	}
	instance, err := r.read()
	if err != nil {
		return nil, err
	}
	warnings := r.finishWarnings()
	return &pb.ImportInstanceResponse{
		Instance: instance, Notes: r.notes, Warnings: problem.Texts(warnings), Findings: problem.Messages(warnings), Layout: r.layout(),
	}, ctx.Err()
}

func unknownField(options *pb.TableOptions) *problem.Problem {
	cause := cmp.Or(market.UnknownField(options), market.UnknownField(options.GetLayout()))
	for _, entry := range options.GetLayout().GetTables() {
		cause = cmp.Or(cause, market.UnknownField(entry), market.UnknownField(entry.GetColumns()))
	}
	return cause
}

// reader is the state of one call of Read, Propose or ReadAssignments.
type reader struct {
	options *pb.TableOptions // may be nil
	limits  limits.Limits
	tables  []*table
	title   string
	terms   *pb.Terms

	isProposal bool // A person will look over the reading before it is used.

	doctors, hospitals, caps *idList
	rowSpellings             map[string]string // of the hospitals, by their folded ids
	ignoredSomething         map[string]bool   // by each name that the options say to ignore

	// The limits apply to these totals over all the files. A workbook's bytes are counted after unzipping.
	bytesRead int64
	cellsRead int64

	problems      problem.Error
	notes         []string
	warnings      []*warning
	firstWarnings map[string]*warning // the first that warnOnce gave for each table and topic
}

func newReader(options *pb.TableOptions, l limits.Limits) *reader {
	return &reader{
		options:          options,
		limits:           l,
		doctors:          newIDList("{doctor}", "{doctors}"),
		hospitals:        newIDList("{hospital}", "{hospitals}"),
		caps:             newIDList("shared cap", "shared caps"),
		ignoredSomething: map[string]bool{},
		firstWarnings:    map[string]*warning{},
	}
}

// read goes through the stages. Each carries on past problems, so that one run reports many. The error is a limit's.
func (r *reader) read() (*pb.Instance, error) {
	var roles tableRoles
	switch {
	case r.options.GetLayout() != nil:
		r.followLayout(r.options.GetLayout())
	case slices.ContainsFunc(r.tables, func(t *table) bool { return t.format != nil }):
		r.followFormat()
	default:
		var err error
		roles, err = r.inferTables()
		if err != nil {
			return nil, err
		}
	}
	if r.isProposal && roles.doctors != nil && r.hasOnlyRefusedTables() {
		// The other tables' columns are worth proposing, though no market can be built yet.
		r.listIDs()
		r.inferColumns(roles)
	}
	if r.failed() {
		return nil, nil //nolint:nilnil // the problems are recorded
	}

	r.listIDs()
	if roles.doctors != nil {
		r.inferColumns(roles)
	}
	instance, err := r.build()
	for _, t := range r.tablesAbout(aboutAnything) {
		r.addNote(t)
	}
	return instance, err
}

// hasOnlyRefusedTables reports whether some tables have no role, and nothing else is wrong so far.
func (r *reader) hasOnlyRefusedTables() bool {
	return r.failed() && len(r.problems.Problems) == len(r.tablesIn(roleUnknown))
}

// followFormat reads a file whose format fixes its layout, and which holds a whole market.
func (r *reader) followFormat() {
	r.dropResults()
	for _, t := range r.tablesIn(roleUnknown) {
		first := r.tablesIn(roleUnknown)[0]
		if t.format == nil || r.anyHas(aboutDoctors, useID) && t.format.GetRole() == roleDoctors {
			r.fail(problem.Place{Field: first.file, File: first.file},
				problem.RolesUnclear.Says("stands beside a file that holds a whole market; give that file by itself"))
			return
		}
		r.follow(t, t.format)
	}
}

// listIDs lists the doctors, the hospitals and the caps, and gives each row of their tables its owner.
func (r *reader) listIDs() {
	for _, t := range r.tablesIn(roleDoctors) {
		r.readOwners(t, r.doctors)
		r.checkAddresses(t)
	}
	for _, t := range r.tablesIn(roleHospitals) {
		r.readOwners(t, r.hospitals)
	}
	if len(r.tablesIn(roleHospitals)) == 0 {
		r.listRankedHospitals()
	}
	for _, t := range r.tablesIn(roleCaps) {
		r.readOwners(t, r.caps)
	}
}

func (r *reader) defaultCapacity() *int32 {
	switch {
	case r.options == nil:
		return nil
	case r.options.DefaultCapacity == nil && r.options.GetLayout() != nil:
		return r.options.GetLayout().DefaultCapacity
	default:
		return r.options.DefaultCapacity
	}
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
