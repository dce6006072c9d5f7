package spreadsheet

import (
	"context"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
)

// Read returns the instance in some files, with how each table was read and what was repaired.
//
// Its error is an *invalid.Error, a *limits.Error or the context's. Beside problems in the tables' content it
// returns the notes and warnings so far, with no instance, since they may show the cause.
func Read(ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits) (*pb.ImportInstanceResponse, error) {
	if cause := market.UnknownField(options); cause != "" {
		return nil, invalid.Field("options", cause)
	}

	r := newReader(options, l)
	if err := r.loadAll(ctx, files); err != nil {
		return nil, err
	}
	r.dropResults()
	r.findHeaders(r.tables)

	var instance *pb.Instance
	roles, ok := r.assignRoles(r.tables)
	if ok {
		instance = r.buildInstance(roles)
	}

	warnings := r.finishWarnings()
	response := &pb.ImportInstanceResponse{Notes: r.notes, Warnings: warnings}
	if err := ctx.Err(); err != nil {
		return response, err
	}
	if err := r.problems.OrNil(); err != nil {
		return response, err
	}
	response.Instance = instance
	return response, nil
}

// reader is the state of one call of Read or ReadAssignments.
type reader struct {
	options *pb.TableOptions // may be nil
	limits  limits.Limits
	tables  []*table

	// The limits apply to these totals over all the files. A workbook's bytes are counted after unzipping.
	bytesRead int64
	cellsRead int64

	problems      invalid.Error
	notes         []string
	warnings      []*warning
	firstWarnings map[string]*warning // the first that warnOnce gave for each table and topic
}

func newReader(options *pb.TableOptions, l limits.Limits) *reader {
	return &reader{options: options, limits: l, firstWarnings: map[string]*warning{}}
}

// buildInstance reads the tables in their roles. It carries on past problems, so that one run reports them all.
func (r *reader) buildInstance(roles tableRoles) *pb.Instance {
	r.orient(roles)
	doctors, hospitals := r.readIDs(roles)
	instance, oracles := newInstance(doctors, hospitals)

	r.readSeats(roles, oracles, hospitals)
	r.readTags(roles.doctors, instance.GetDoctors(), oracles)

	applications, found := r.readRankings(roles.doctors, doctors, hospitals)
	if !found {
		r.fail(roles.doctors.name, "no column holds the ids of "+roles.hospitals.name+"; name the columns of choices (--choice-columns)")
	}
	for d, list := range applications {
		instance.Doctors[d].Ranking, instance.Doctors[d].Ranks = list.ranking(hospitals)
	}

	priorities, found := r.readRankings(roles.hospitals, hospitals, doctors)
	if !found {
		priorities = r.rankBySharedScore(roles, applications, oracles)
	}
	for h, list := range priorities {
		oracles[h].Ranking, oracles[h].Ranks = list.ranking(doctors)
	}

	for _, t := range roles.all() {
		r.checkUnheadedNumbers(t)
		r.addNote(t)
	}
	r.checkNamedColumns(roles)
	return instance
}

// readIDs lists the ids of both sides, and gives each row of each table its owner.
func (r *reader) readIDs(roles tableRoles) (doctors, hospitals *idList) {
	doctors = newIDList("doctor")
	r.findPairColumn(roles.doctors, roles.hospitalIDs())
	r.readOwners(roles.doctors, doctors)
	r.checkAddresses(roles.doctors)

	hospitals = newIDList("hospital")
	r.findPairColumn(roles.hospitals, doctors.foldedIDs())
	r.readOwners(roles.hospitals, hospitals)
	if roles.capacities != nil {
		r.readOwners(roles.capacities, hospitals)
	}
	return doctors, hospitals
}

// newInstance returns an instance that has only ids, and its hospitals' empty oracles for later stages to fill in.
func newInstance(doctors, hospitals *idList) (*pb.Instance, []*pb.Ranked) {
	instance := &pb.Instance{}
	for _, id := range doctors.ids {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id})
	}

	oracles := make([]*pb.Ranked, len(hospitals.ids))
	for h, id := range hospitals.ids {
		oracles[h] = &pb.Ranked{}
		oracle := &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: oracles[h]}}
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: id, Oracle: oracle})
	}
	return instance, oracles
}
