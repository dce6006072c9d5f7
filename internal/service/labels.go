package service

import (
	"context"
	"fmt"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/stored"
)

const (
	maxNameBytes = 1024
	maxNoteBytes = 4096
)

// acceptLabels checks those of a new match, which may be nil, and returns them as they are stored.
func acceptLabels(given *pb.MatchLabels) (accepted *pb.MatchLabels, _ error) {
	if err := checkLength("labels.name", given.GetName(), maxNameBytes); err != nil {
		return nil, err
	}
	if id := given.GetBasedOn(); id != "" {
		if err := market.CheckID("labels.basedOn", id); err != nil {
			return nil, err
		}
	}
	if given != nil {
		accepted = &pb.MatchLabels{Name: given.GetName(), BasedOn: given.GetBasedOn(), Note: given.GetNote()}
	}
	return accepted, checkLength("labels.note", given.GetNote(), maxNoteBytes)
}

func checkLength(field, text string, most int) error {
	if len(text) > most {
		return problem.OutOfRange.Says("is longer than {limit} bytes", fmt.Sprint(most)).In(field)
	}
	return nil
}

// LabelMatch implements the RPC.
func (s *Service) LabelMatch(ctx context.Context, r *pb.LabelMatchRequest) (*pb.Match, error) {
	if err := market.CheckID("id", r.GetId()); err != nil {
		return nil, err
	}
	if err := checkLength("name", r.GetName(), maxNameBytes); err != nil {
		return nil, err
	}
	if err := s.store(ctx).LabelMatch(ctx, r); err != nil {
		return nil, err
	}
	s.logAction(ctx, "match labelled", zap.String("match", r.GetId()), zap.Boolp("published", r.Published))
	return s.GetMatch(ctx, &pb.GetMatchRequest{Id: r.GetId()})
}

// titlesOf returns the titles of some matches' instances. It passes over one that is damaged or has just been deleted.
func (s *Service) titlesOf(ctx context.Context, listed []*pb.Match) (map[string]string, error) {
	titles := map[string]string{}
	for _, match := range listed {
		if _, isKnown := titles[match.GetInstanceId()]; isKnown {
			continue
		}
		instance, err := s.store(ctx).Instance(ctx, match.GetInstanceId())
		if cause := database.CauseOf(err); err != nil && cause != database.NotFound && cause != database.Damaged {
			return nil, err
		}
		titles[match.GetInstanceId()] = instance.Info.GetTitle()
	}
	return titles, nil
}

// ListNames implements the RPC.
func (s *Service) ListNames(ctx context.Context, r *pb.ListNamesRequest) (*pb.ListNamesResponse, error) {
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	match, err := s.ended(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	key := [2]int64{match.InstanceKey, match.Erasures}
	all, done, err := s.names.get(ctx, key, s.newShare, func(kept *memory.Share) (*pb.ListNamesResponse, error) {
		if err := s.reserveFor(ctx, match.InstanceKey); err != nil {
			return nil, err
		}
		m, err := stored.LoadMarket(ctx, s.store(ctx), match)
		if err != nil {
			return nil, err
		}
		return keep(&pb.ListNamesResponse{Names: namesIn(m), Title: m.Title, Terms: m.Terms()}, kept, memory.ShareOf(ctx))
	})
	if err != nil {
		return nil, err
	}
	defer done()

	names, next := pageOf(all.GetNames(), page)
	s.logAction(ctx, "result read", zap.String("match", r.GetId()), zap.String("list", "names"), zap.Int("items", len(names)))
	return &pb.ListNamesResponse{Names: names, NextPageToken: pageToken(next), Title: all.GetTitle(), Terms: all.GetTerms()}, nil
}

func namesIn(m *market.Market) (names []*pb.Name) {
	for h := range m.Hospitals {
		if hospital := &m.Hospitals[h]; hospital.Name != "" {
			names = append(names, &pb.Name{Id: hospital.ID, IsHospital: true, Name: hospital.Name})
		}
	}
	for d := range int32(len(m.Doctors)) {
		if m.DoctorName(d) != "" || m.Address(d) != "" {
			names = append(names, &pb.Name{Id: m.Doctors[d], Name: m.DoctorName(d), Address: m.Address(d)})
		}
	}
	return names
}
