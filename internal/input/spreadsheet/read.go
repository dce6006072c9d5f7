// Package spreadsheet reads a market from spreadsheets as people save them.
//
// It gives what the clean file would, or says why it cannot. Headers are hints; where they say
// nothing it goes by a table's shape and by which ids it holds. docs/spreadsheets.md has the rules.
package spreadsheet

import (
	"cmp"
	"context"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
)

// Read returns the instance in some files, with how each table was read and what was repaired.
// Its error is an *invalid.Error or a *limits.Error. Beside problems in the tables' content it returns the notes
// and warnings so far, with no instance, since they may show the cause.
func Read(ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, l limits.Limits) (*pb.ImportInstanceResponse, error) {
	r := &reader{options: options, limits: l, firstWarnings: map[string]*warning{}}
	if cause := market.UnknownField(options); cause != "" {
		return nil, invalid.Field("options", cause)
	}
	for _, file := range files {
		loaded, err := r.load(file)
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return nil, err
		}
		r.tables = append(r.tables, loaded...)
		if len(r.tables) > maxTables {
			return nil, invalid.Field("files", fmt.Sprintf("hold more than %d tables; give only those of the match", maxTables))
		}
	}
	var instance *pb.Instance
	r.dropResults()
	r.findHeaders(r.tables)
	if c, ok := r.assignRoles(r.tables); ok {
		instance = r.buildInstance(c)
	}
	warnings := r.finishWarnings()
	if err := cmp.Or(ctx.Err(), r.problems.OrNil()); err != nil {
		return &pb.ImportInstanceResponse{Notes: r.notes, Warnings: warnings}, err
	}
	return &pb.ImportInstanceResponse{Instance: instance, Notes: r.notes, Warnings: warnings}, nil
}

// reader is the state of one Read.
type reader struct {
	options   *pb.TableOptions
	limits    limits.Limits
	tables    []*table
	bytesRead int64
	cellsRead int64

	problems      invalid.Error
	notes         []string
	warnings      []*warning
	firstWarnings map[string]*warning
}

// buildInstance reads the tables in their roles.
func (r *reader) buildInstance(c tableRoles) *pb.Instance {
	r.orient(c)
	doctors := newIDList("doctor")
	hospitals := newIDList("hospital")
	r.findPairColumn(c.doctors, c.hospitalIDs())
	r.readOwners(c.doctors, doctors)
	r.checkAddresses(c.doctors)
	r.findPairColumn(c.hospitals, doctors.foldedIDs())
	r.readOwners(c.hospitals, hospitals)
	if c.capacities != nil {
		r.readOwners(c.capacities, hospitals)
	}
	instance := &pb.Instance{}
	for _, id := range doctors.ids {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id})
	}
	oracles := make([]*pb.Ranked, len(hospitals.ids))
	for h, id := range hospitals.ids {
		oracles[h] = &pb.Ranked{}
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: id, Oracle: &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: oracles[h]}}})
	}
	r.readSeats(c, oracles, hospitals)
	r.readTags(c.doctors, instance.GetDoctors(), oracles)
	applications, found := r.readRankings(c.doctors, doctors, hospitals)
	if !found {
		r.fail(c.doctors.name, "no column holds the ids of "+c.hospitals.name+"; name the columns of choices (--choice-columns)")
	}
	for d, list := range applications {
		instance.Doctors[d].Ranking, instance.Doctors[d].Ranks = list.ranking(hospitals)
	}
	priorities, found := r.readRankings(c.hospitals, hospitals, doctors)
	if !found {
		priorities = r.rankBySharedScore(c, applications, oracles)
	}
	for h, list := range priorities {
		oracles[h].Ranking, oracles[h].Ranks = list.ranking(doctors)
	}
	for _, t := range c.all() {
		r.checkUnheadedNumbers(t)
		r.addNote(t)
	}
	r.checkNamedColumns(c)
	return instance
}
