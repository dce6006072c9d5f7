package database

import (
	"math"
)

// PartBytes is about how much one row holds of an instance or a result.
const PartBytes = 1 << 20

// AnyTime is later than every stored time.
const AnyTime = math.MaxInt64

// ErrNotExpired keeps what has taken an expired id since that was selected, or a match that has been retried since.
var ErrNotExpired = WrongStateError("it has not expired")

// ErrPartOfSeason keeps a round from being deleted by itself.
var ErrPartOfSeason = WrongStateError("it is a round of a season, and goes only with that, or as a draft that is discarded")
