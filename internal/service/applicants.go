package service

import (
	"context"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/stored"
)

// listingApplicants holds a token while a call of ListApplicants has a market loaded. Hosts make that call, so
// however many there are, they take the memory and the time of one market between them.
var listingApplicants = make(chan struct{}, 1)

// ListApplicants implements the RPC.
func (s *Service) ListApplicants(ctx context.Context, r *pb.ListApplicantsRequest) (*pb.ListApplicantsResponse, error) {
	host, err := s.host(ctx, r.GetId(), r.GetHospital())
	if err != nil {
		return nil, err
	}
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	match, all, done, err := s.applicantsOf(ctx, host)
	if err != nil {
		return nil, err
	}
	defer done()

	applicants, next := pageOf(all.GetApplicants(), page)
	response := &pb.ListApplicantsResponse{Applicants: applicants, NextPageToken: pageToken(next)}
	if page.After > 0 {
		return response, nil
	}
	response.Title = all.GetTitle()
	response.Terms = all.GetTerms()
	response.HospitalName = all.GetHospitalName()
	response.Callback = all.GetCallback()
	response.Seats = all.Seats
	response.State = match.Message.GetState()
	response.AnswerDeadline, err = s.store(ctx).AnswerDeadline(ctx, match, host)
	if err != nil {
		return nil, err
	}
	response.Order, err = s.store(ctx).Order(ctx, host)
	if err != nil {
		return nil, err
	}
	response.LastAnswered, err = s.store(ctx).LastAnswered(ctx, host)
	return response, err
}

// applicantsOf returns a host's match, and what describeApplicants gives, which holds its share of the memory until done is called.
func (s *Service) applicantsOf(
	ctx context.Context, host matches.Host,
) (_ *matches.Match, _ *pb.ListApplicantsResponse, done func(), _ error) {
	match, err := s.match(ctx, host.MatchID)
	if err != nil {
		return nil, nil, nil, err
	}
	listed, done, err := s.applicants.get(ctx, [2]int64{host.Key, match.Erasures}, s.newShare,
		func(kept *memory.Share) (*pb.ListApplicantsResponse, error) {
			return s.describeApplicants(ctx, match, host.Hospital, kept)
		})
	return match, listed, done, err
}

// describeApplicants returns the part of the response that comes from the market, with all the applicants.
func (s *Service) describeApplicants(
	ctx context.Context, match *matches.Match, hospital string, kept *memory.Share,
) (*pb.ListApplicantsResponse, error) {
	select {
	case listingApplicants <- struct{}{}:
		defer func() { <-listingApplicants }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	share := s.newShare(ctx)
	defer share.Release()
	if err := s.reserveFor(memory.WithShare(ctx, share), match.InstanceKey); err != nil {
		return nil, err
	}
	instance, m, err := stored.LoadInstance(ctx, s.store(ctx), match.InstanceKey, match.Message.GetInstanceDigest())
	if err != nil {
		return nil, err
	}

	h := m.LookUpHospital(hospital)
	all := &pb.ListApplicantsResponse{
		Applicants:   whoRank(m, h),
		Title:        m.Title,
		Terms:        m.Terms(),
		HospitalName: m.Hospitals[h].Name,
		Callback:     instance.GetHospitals()[h].GetOracle().GetCallback(),
	}
	if seats := m.Hospitals[h].Capacity; seats != oracle.Unlimited {
		all.Seats = new(int32(seats))
	}
	return keep(all, kept, share)
}

func whoRank(m *market.Market, h int32) (applicants []*pb.Applicant) {
	for d := range int32(len(m.Doctors)) {
		if m.Entry(d, h) < 0 {
			continue
		}
		applicant := &pb.Applicant{Id: m.Doctors[d], Name: m.DoctorName(d)}
		if m.PrecedenceAt(d, h) != 0 {
			applicant.HoldsPlace = new(true)
		}
		applicants = append(applicants, applicant)
	}
	return applicants
}
