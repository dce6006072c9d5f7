package oracle

// Claim is the strength of a place under a shared cap. The lower is the stronger.
type Claim int64

// NewClaim returns the claim of one who has some place in the cap's order. A secured claim beats every other.
func NewClaim(isSecured bool, place int32) Claim {
	const securedBonus = 1 << 33 // more than any two places differ by
	if isSecured {
		return Claim(place) - securedBonus
	}
	return Claim(place)
}
