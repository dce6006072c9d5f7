package matchd

import (
	"context"
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// The same value can answer here and, through package client, for a server.
type (
	// Oracle answers one hospital's queries.
	Oracle = client.Oracle
	// Preferences is an Oracle made of plain functions.
	Preferences = client.Preferences
)

// Host has a Go value answer for a hospital whose oracle is a callback. The callback's message says which
// kinds of query it is asked. One hospital is asked one query at a time, and never the same one twice;
// different hospitals are asked concurrently.
type Host struct {
	// Hospital is the hospital's id.
	Hospital string
	Oracle   Oracle
}

// oracles answers a run's queries, by the hospital's id.
type oracles map[string]Oracle

// oraclesOf checks that there is one host for each callback hospital, and no other.
func oraclesOf(m *market.Market, hosts []Host) (oracles, error) {
	byHospital := oracles{}
	problems := &problem.Error{}
	for i, host := range hosts {
		field := fmt.Sprintf("hosts[%d]", i)
		fail := func(p *problem.Problem) { problems.Add(field, p.After(`{hospital} "{id}" `, host.Hospital)) }
		_, repeated := byHospital[host.Hospital]
		switch h := m.FindHospital(host.Hospital, field, problems); {
		case h < 0:
		case m.Hospitals[h].Callback == nil:
			fail(problem.NotApplicable.Says("has a {kind} oracle, and only a callback takes a host", m.Hospitals[h].Kind))
		case repeated:
			fail(problem.Duplicate.Says("has a host already"))
		case host.Oracle == nil:
			fail(problem.Missing.Says("has a nil Oracle"))
		}
		byHospital[host.Hospital] = host.Oracle
	}

	var unhosted []string
	for _, h := range m.Callbacks() {
		if _, hosted := byHospital[m.Hospitals[h].ID]; !hosted {
			unhosted = append(unhosted, m.Hospitals[h].ID)
		}
	}
	if len(unhosted) > 0 {
		problems.Add("hosts",
			problem.Missing.Says("each {hospital} that answers by callback needs a Host, and these have none: {ids}", problem.List(unhosted)))
	}
	return byHospital, publicError(problems.OrNil())
}

// Ask implements callback.Hosts.
func (o oracles) Ask(ctx context.Context, hospital string, queries []*pb.Query) ([]*pb.Answer, error) {
	answers := make([]*pb.Answer, len(queries))
	for i, query := range queries {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// The oracle gets a copy, since the answer is checked against the query as it was put.
		answer, err := o[hospital].Answer(ctx, proto.CloneOf(query))
		if err != nil {
			return nil, err
		}
		answers[i] = answer
	}
	return answers, nil
}
