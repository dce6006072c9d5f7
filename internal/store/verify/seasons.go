package verify

import (
	"context"

	"github.com/matchd/matchd/internal/store/database"
)

func (c *checker) checkSeasons(ctx context.Context) error {
	const firstWithSeasons = 5
	if c.Format < firstWithSeasons {
		return nil
	}
	ids, err := c.store.StoredSeasonIDs(ctx)
	if err != nil {
		return err
	}
	for _, stored := range ids {
		tenant, id := database.SplitID(string(stored))
		c.store = c.store.For(tenant)
		c.Seasons++
		if err := c.note("season "+c.name(id), c.store.CheckSeason(ctx, id)); err != nil {
			return err
		}
	}
	return nil
}
