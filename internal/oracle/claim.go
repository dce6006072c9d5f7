package oracle

// Claim is the strength of a place under a shared cap. The lower is the stronger.
type Claim int64

// NewClaim returns the claim of one who has some place in the cap's order. Precedence counts before that place.
func NewClaim(precedence Precedence, place int32) Claim {
	const step = 1 << 33 // more than any two places differ by
	return Claim(place) - step*Claim(precedence)
}
