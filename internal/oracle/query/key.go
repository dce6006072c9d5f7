package query

import "github.com/matchd/matchd/internal/oracle"

// key stands for a query or a set: a 128-bit sum of its members' hashes, so that remembering an
// answer costs the same for a set of any size.
type key [2]uint64

func (k key) with(d int32, salt uint64) key {
	return key{k[0] + mix(uint64(d)<<8|salt), k[1] + mix(uint64(d)<<8|salt|0x80)}
}

func keyOf(q oracle.Query) key {
	k := key{uint64(q.Kind)}
	for _, d := range q.A {
		k = k.with(d, 1)
	}
	for _, d := range q.B {
		k = k.with(d, 2)
	}
	return k
}

// mix is the SplitMix64 finaliser.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
