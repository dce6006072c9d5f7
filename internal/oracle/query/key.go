package query

import "github.com/matchd/matchd/internal/oracle"

// key stands for a query, or for a set of rejected doctors. It is a 128-bit sum of a hash for each
// doctor, so it has the same size for any set and does not depend on the order of the doctors.
type key [2]uint64

// role is the part that a doctor plays in a key. It is hashed with them, so that moving a doctor from
// one set of a query to the other changes the key.
type role uint64

const (
	asRejected role = iota
	inSetA
	inSetB
)

// with returns the key with one more doctor.
func (k key) with(doctor int32, r role) key {
	// The low byte of what is hashed holds the role, and a bit that makes the two halves of the key differ.
	const secondHalf = 0x80
	input := uint64(doctor)<<8 | uint64(r)
	return key{k[0] + mix(input), k[1] + mix(input|secondHalf)}
}

func keyOf(q oracle.Query) key {
	k := key{uint64(q.Kind)}
	for _, doctor := range q.A {
		k = k.with(doctor, inSetA)
	}
	for _, doctor := range q.B {
		k = k.with(doctor, inSetB)
	}
	return k
}

// mix hashes a number. It is the SplitMix64 finaliser, with that generator's shifts and multipliers.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
