// Package stored turns a result into the form that the store keeps, and reads markets and results back.
package stored

import (
	"context"
	"encoding/json"
	"errors"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/results"
)

// Lists is the encoded items of each of a result's lists.
type Lists = map[results.List][][]byte

// Encode splits a result into a Match without assignments, and the lists that are stored in parts.
func Encode(r *result.Result) (*pb.Match, Lists, error) {
	match, err := r.Match()
	if err != nil {
		return nil, nil, err
	}
	assignments, err := marshalAll(match.GetAssignments())
	if err != nil {
		return nil, nil, err
	}
	hospitals, err := marshalAll(r.Hospitals)
	if err != nil {
		return nil, nil, err
	}
	warnings, err := marshalAll(problem.Messages(r.Warnings))
	if err != nil {
		return nil, nil, err
	}
	lists := Lists{results.Assignments: assignments, results.Hospitals: hospitals, results.Warnings: warnings}
	for _, set := range r.Rejections {
		item, err := json.Marshal(set)
		if err != nil {
			return nil, nil, err
		}
		lists[results.Rejections] = append(lists[results.Rejections], item)
	}
	match.Assignments = nil
	return match, lists, nil
}

func marshalAll[M proto.Message](messages []M) ([][]byte, error) {
	items := make([][]byte, len(messages))
	for i, message := range messages {
		item, err := proto.Marshal(message)
		if err != nil {
			return nil, err
		}
		items[i] = item
	}
	return items, nil
}

func unmarshalAll[M proto.Message](items [][]byte) ([]M, error) {
	messages := make([]M, len(items))
	for i, item := range items {
		message := messages[i].ProtoReflect().New().Interface()
		if err := proto.Unmarshal(item, message); err != nil {
			return nil, database.DamagedError("result", err)
		}
		messages[i], _ = message.(M)
	}
	return messages, nil
}

// LoadInstance reads a stored instance and compiles it, and checks it against the digest that it was
// stored with. The server's limits do not apply: what was accepted once must always open.
func LoadInstance(ctx context.Context, s *store.Store, key int64, digest string) (*pb.Instance, *market.Market, error) {
	content, err := s.Content(ctx, key)
	if err != nil {
		return nil, nil, err
	}
	return DecodeInstance(content, digest)
}

// DecodeInstance is LoadInstance for content that has been read already.
func DecodeInstance(content []byte, digest string) (*pb.Instance, *market.Market, error) {
	instance := &pb.Instance{}
	if err := decode.Binary(content, instance); err != nil {
		return nil, nil, damagedInstance(err)
	}
	m, err := market.Compile(instance, limits.Local())
	if err != nil {
		return nil, nil, damagedInstance(err)
	}
	if m.Digest() != digest {
		return nil, nil, damagedInstance(errors.New("its digest has changed"))
	}
	return instance, m, nil
}

func damagedInstance(detail error) error {
	return database.DamagedError("instance", detail)
}

// LoadMarket returns the market of a stored match.
func LoadMarket(ctx context.Context, s *store.Store, match *matches.Match) (*market.Market, error) {
	content, err := s.Content(ctx, match.InstanceKey)
	if err != nil {
		return nil, err
	}
	digest := match.Message.GetInstanceDigest()
	if m, err := compileLean(content); err == nil && m.Digest() == digest {
		return m, nil
	}
	_, m, err := DecodeInstance(content, digest) // which says what is wrong, if anything is
	return m, err
}

func compileLean(content []byte) (*market.Market, error) {
	lean, err := decode.LeanBinary(content)
	if err != nil {
		return nil, err
	}
	return market.CompileLean(lean)
}

// LoadResult reads back the whole result of a match that has succeeded.
func LoadResult(ctx context.Context, s *store.Store, match *matches.Match) (*result.Result, error) {
	m, err := LoadMarket(ctx, s, match)
	if err != nil {
		return nil, err
	}
	return LoadResultIn(ctx, s, match, m)
}

// LoadResultIn is LoadResult for a market that has been loaded.
func LoadResultIn(ctx context.Context, s *store.Store, match *matches.Match, m *market.Market) (*result.Result, error) {
	r := &result.Result{Market: m, Overview: match.Message}
	assignments, err := LoadAssignments(ctx, s, match)
	if err != nil {
		return nil, err
	}
	r.Matching, err = m.ReadMatching(assignments)
	if err != nil {
		return nil, database.DamagedError("result", errors.New("it does not fit its market")) // the cause would quote ids into the log
	}
	r.RestoreSeats(assignments)
	r.Rejections, err = loadRejections(ctx, s, match)
	if err != nil {
		return nil, err
	}
	// The hospitals come last, so that their count also shows a delete during the read before.
	r.Hospitals, err = loadMessages[*pb.HospitalResult](ctx, s, match, results.Hospitals, match.Message.GetSummary().GetHospitals())
	if err != nil {
		return nil, err
	}
	return r, nil
}

// LoadAssignments reads back all the assignments of a match that has succeeded.
func LoadAssignments(ctx context.Context, s *store.Store, match *matches.Match) ([]*pb.Assignment, error) {
	return loadMessages[*pb.Assignment](ctx, s, match, results.Assignments, match.Message.GetSummary().GetDoctors())
}

// LoadPage reads a page of a list that has an item for each doctor, or of results.Hospitals. It returns the position of the next, or 0.
func LoadPage[M proto.Message](
	ctx context.Context, s *store.Store, match *matches.Match, list results.List, page database.Page,
) ([]M, int64, error) {
	items, next, err := s.Items(ctx, match.Key, list, page)
	if err != nil {
		return nil, 0, err
	}
	length := match.Message.GetSummary().GetDoctors()
	if list == results.Hospitals {
		length = match.Message.GetSummary().GetHospitals()
	}
	if next == 0 && page.After+int64(len(items)) < int64(length) {
		return nil, 0, s.MissingError(ctx, match, "result")
	}
	messages, err := unmarshalAll[M](items)
	return messages, next, err
}

func loadMessages[M proto.Message](ctx context.Context, s *store.Store, match *matches.Match, list results.List, count int32) ([]M, error) {
	items, err := loadList(ctx, s, match, list)
	if err != nil {
		return nil, err
	}
	if len(items) != int(count) {
		return nil, s.MissingError(ctx, match, "result")
	}
	return unmarshalAll[M](items)
}

func loadRejections(ctx context.Context, s *store.Store, match *matches.Match) ([]result.RejectionSet, error) {
	items, err := loadList(ctx, s, match, results.Rejections)
	if err != nil {
		return nil, err
	}
	sets := make([]result.RejectionSet, len(items))
	for i, item := range items {
		if err := json.Unmarshal(item, &sets[i]); err != nil {
			return nil, database.DamagedError("result", err)
		}
	}
	return sets, nil
}

func loadList(ctx context.Context, s *store.Store, match *matches.Match, list results.List) (all [][]byte, _ error) {
	page := database.Page{Size: 50_000}
	for {
		items, next, err := s.Items(ctx, match.Key, list, page)
		if err != nil {
			return nil, err
		}
		all = append(all, items...)
		if next == 0 {
			return all, nil
		}
		page.After = next
	}
}

// MemoryFor estimates what it takes to load and solve an instance in a store.
func MemoryFor(ctx context.Context, s *store.Store, instanceKey int64) (int64, error) {
	size, err := s.InstanceSize(ctx, instanceKey)
	if err != nil {
		return 0, err
	}
	return memory.ForMarket(size.Bytes, size.Entries), nil
}

// LoadWarnings returns the warnings that a match's run gave as data. It has none if an earlier release ran it.
func LoadWarnings(ctx context.Context, s *store.Store, match *matches.Match) ([]*pb.Problem, error) {
	items, err := loadList(ctx, s, match, results.Warnings)
	if err != nil {
		return nil, err
	}
	return unmarshalAll[*pb.Problem](items)
}
