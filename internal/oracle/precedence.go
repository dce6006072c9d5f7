package oracle

// Precedence is what puts a doctor before others at one hospital, whatever it thinks of them. The greater comes first.
type Precedence uint8

// A doctor may have either, or both.
const (
	// Secured is a place that the market guarantees.
	Secured Precedence = 1 << iota
	// Held is an offer from an earlier round.
	Held
)

// Count is what one doctor adds to a set's count of precedence, in which one held offer outweighs any number of secured places.
func (p Precedence) Count() int64 { return int64(p&Secured) + int64(p&Held)<<31 }
