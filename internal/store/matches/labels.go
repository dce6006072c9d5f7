package matches

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
)

// Labels have a column of their own, since a run writes the whole message back with its progress.

func (m *Match) decodeLabels(encoded, sum []byte) error {
	m.Message.Labels = nil
	if len(encoded) == 0 && sum == nil {
		return nil
	}
	if err := database.VerifyChecksum("name", sum, database.Checksum([]int64{m.Key}, encoded)); err != nil {
		return err
	}
	m.Message.Labels = &pb.MatchLabels{}
	return database.Unmarshal("name", encoded, m.Message.GetLabels())
}

func writeLabels(ctx context.Context, tx *database.Tx, matchKey int64, labels *pb.MatchLabels) error {
	encoded, err := proto.Marshal(labels)
	if err != nil {
		return err
	}
	const update = `UPDATE matches SET labels = $2, labels_checksum = $3 WHERE key = $1`
	_, err = tx.ExecContext(ctx, update, matchKey, encoded, database.Checksum([]int64{matchKey}, encoded))
	return err
}

// LabelMatch names a match, or marks it as published, as a request says.
func (s *Matches) LabelMatch(ctx context.Context, r *pb.LabelMatchRequest) error {
	return s.Write(ctx, "label a match", func(tx *database.Tx) error {
		match, err := s.LockMatch(ctx, tx, r.GetId())
		if err != nil {
			return err
		}
		labels := cmp.Or(match.Message.GetLabels(), &pb.MatchLabels{})
		if r.Name != nil {
			labels.Name = r.GetName()
		}

		switch {
		case r.Published == nil:
		case match.isRound:
			return database.WrongStateError("it is a round of a season, and is published there")
		case !r.GetPublished():
			labels.PublishTime = nil
		case match.Message.GetState() != pb.State_STATE_SUCCEEDED || match.Message.GetSimulation() != nil:
			return database.WrongStateError(fmt.Sprintf("match %s has no result to publish", problem.Quote(r.GetId())))
		case labels.GetPublishTime() == nil:
			labels.PublishTime = timestamppb.New(time.UnixMilli(tx.Now))
		}
		tx.MarkChanged(database.ProgressOf(match.Key))
		return writeLabels(ctx, tx, match.Key, labels)
	})
}
