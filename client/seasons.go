package client

import (
	"context"
	"iter"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Participants yields a season's, or only those who owe an answer, or an error last.
func (c *Client) Participants(ctx context.Context, id string, onlyPending bool) iter.Seq2[*pb.Participant, error] {
	return pages(ctx, c, func(ctx context.Context, token string) ([]*pb.Participant, string, error) {
		page, err := c.Seasons.ListParticipants(ctx, &pb.ListParticipantsRequest{Id: id, Pending: onlyPending, PageSize: pageSize,
			PageToken: token})
		return page.GetParticipants(), page.GetNextPageToken(), err
	})
}

// AllSeasons yields the seasons, oldest first, or an error last.
func (c *Client) AllSeasons(ctx context.Context) iter.Seq2[*pb.Season, error] {
	return pages(ctx, c, func(ctx context.Context, token string) ([]*pb.Season, string, error) {
		page, err := c.Seasons.ListSeasons(ctx, &pb.ListSeasonsRequest{PageToken: token})
		return page.GetSeasons(), page.GetNextPageToken(), err
	})
}
