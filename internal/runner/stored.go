package runner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store"
)

// LoadMarket compiles a stored instance, and checks it against the digest that it was stored with.
// The server's limits do not apply: what was accepted once must always open.
func LoadMarket(ctx context.Context, s *store.Store, key int64, digest string) (*market.Market, error) {
	content, err := s.Content(ctx, key)
	if err != nil {
		return nil, err
	}
	var m *market.Market
	instance := &pb.Instance{}
	err = decode.Binary(content, instance)
	if err == nil {
		m, err = market.Compile(instance, limits.Local())
	}
	if err == nil && m.Digest() != digest {
		err = errors.New("its digest has changed")
	}
	if err != nil {
		return nil, &store.Error{Cause: store.Damaged, Message: "the stored instance is damaged; restore it from a backup", Detail: err}
	}
	return m, nil
}

// encodeResult splits a result into a Match without assignments, and the lists that are stored in parts.
func encodeResult(result *solver.Result) (*pb.Match, map[store.List][][]byte, error) {
	message, err := result.Match()
	if err != nil {
		return nil, nil, err
	}
	lists := map[store.List][][]byte{}
	lists[store.Assignments], err = marshalAll(message.GetAssignments())
	if err != nil {
		return nil, nil, err
	}
	lists[store.Hospitals], err = marshalAll(result.HospitalResults())
	if err != nil {
		return nil, nil, err
	}
	for _, set := range result.Rejections {
		item, err := json.Marshal(set)
		if err != nil {
			return nil, nil, err
		}
		lists[store.Rejections] = append(lists[store.Rejections], item)
	}
	message.Assignments = nil
	return message, lists, nil
}

func marshalAll[M proto.Message](messages []M) (items [][]byte, err error) {
	items = make([][]byte, len(messages))
	for i := 0; i < len(messages) && err == nil; i++ {
		items[i], err = proto.Marshal(messages[i])
	}
	return items, err
}

// Unmarshal decodes the items of a stored list.
func Unmarshal[M proto.Message](items [][]byte) ([]M, error) {
	messages := make([]M, len(items))
	for i, item := range items {
		message := messages[i].ProtoReflect().New().Interface()
		if err := proto.Unmarshal(item, message); err != nil {
			return nil, fmt.Errorf("a stored result is damaged: %w", err)
		}
		messages[i], _ = message.(M)
	}
	return messages, nil
}

// LoadResult reads back the whole result of a match that has succeeded.
func LoadResult(ctx context.Context, s *store.Store, match *store.Match) (*solver.Record, error) {
	m, err := LoadMarket(ctx, s, match.InstanceKey, match.Message.GetInstanceDigest())
	if err != nil {
		return nil, err
	}
	lists := map[store.List][][]byte{}
	for _, list := range []store.List{store.Assignments, store.Rejections, store.Hospitals} {
		for page := (store.Page{Size: 50_000}); ; {
			items, next, err := s.Items(ctx, match.Key, list, page)
			if err != nil {
				return nil, err
			}
			lists[list] = append(lists[list], items...)
			page.After = next
			if next == 0 {
				break
			}
		}
	}
	if len(lists[store.Assignments]) != len(m.Doctors) || len(lists[store.Hospitals]) != len(m.Hospitals) {
		return nil, &store.Error{Cause: store.NotFound, Message: "the match was deleted while it was being read"}
	}
	record := &solver.Record{Match: proto.CloneOf(match.Message), Outcome: &solver.Outcome{Market: m, Options: match.Message.GetOptions()}}
	var errs [3]error
	record.Match.Assignments, errs[0] = Unmarshal[*pb.Assignment](lists[store.Assignments])
	record.Hospitals, errs[1] = Unmarshal[*pb.HospitalResult](lists[store.Hospitals])
	record.Outcome.Hospital, errs[2] = solver.Placements(m, record.Match.GetAssignments())
	for _, h := range record.Hospitals {
		record.Outcome.Verdicts = append(record.Outcome.Verdicts, h.GetVerdict())
	}
	record.Outcome.Rejections = make([]solver.RejectionSet, len(lists[store.Rejections]))
	for i, item := range lists[store.Rejections] {
		if err := json.Unmarshal(item, &record.Outcome.Rejections[i]); err != nil {
			return nil, err
		}
	}
	return record, errors.Join(errs[:]...)
}
