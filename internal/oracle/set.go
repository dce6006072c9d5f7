package oracle

import "slices"

// Set is a set of doctors in ascending order. Its methods never change it.
type Set []int32

// Everyone returns the doctors 0 to n-1.
func Everyone(n int) Set {
	s := make(Set, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// SetOf returns the given distinct doctors as a new set.
func SetOf(doctors ...int32) Set {
	s := slices.Clone(doctors)
	slices.Sort(s)
	return s
}

// Has reports whether d is a member.
func (s Set) Has(d int32) bool {
	_, found := slices.BinarySearch(s, d)
	return found
}

// With returns s plus d.
func (s Set) With(d int32) Set {
	at, found := slices.BinarySearch(s, d)
	if found {
		return s
	}
	return slices.Concat(s[:at], Set{d}, s[at:])
}

// Without returns s less d.
func (s Set) Without(d int32) Set {
	at, found := slices.BinarySearch(s, d)
	if !found {
		return s
	}
	return slices.Concat(s[:at], s[at+1:])
}

// Union returns the members of either set. Neither need be in order.
func (s Set) Union(t Set) Set {
	if !slices.IsSorted(s) {
		s = SetOf(s...)
	}
	return s.UnionIn(nil, t)
}

// UnionIn is Union in the memory of a set that is no longer needed, and is neither of the two. Here s must be in order.
func (s Set) UnionIn(spare, t Set) Set {
	both := slices.Grow(spare[:0], len(s)+len(t))
	for _, d := range slices.Compact(SetOf(t...)) {
		at, found := slices.BinarySearch(s, d)
		both = append(both, s[:at]...)
		s = s[at:]
		if !found {
			both = append(both, d)
		}
	}
	return append(both, s...)
}

// Minus returns the members of s that are not in t, in the order of s, which need not be ascending.
func (s Set) Minus(t Set) (rest Set) {
	// The two are often a large hospital's set before and after one change, so most of s is passed over in blocks.
	const block = 32
	next := 0
	for len(s) > 0 {
		if len(s) >= block && len(t)-next >= block && [block]int32(s) == [block]int32(t[next:]) {
			s = s[block:]
			next += block
			continue
		}
		found := next < len(t) && t[next] == s[0]
		if !found {
			next, found = slices.BinarySearch(t, s[0])
		}
		if found {
			next++
		} else {
			rest = append(rest, s[0])
		}
		s = s[1:]
	}
	return rest
}

// Intersect returns the members of s that are in t.
func (s Set) Intersect(t Set) Set {
	return slices.DeleteFunc(slices.Clone(s), func(d int32) bool { return !t.Has(d) })
}

// Within reports whether s is a subset of t.
func (s Set) Within(t Set) bool {
	if len(s) > len(t) {
		return false
	}
	for _, d := range s {
		at, found := slices.BinarySearch(t, d)
		if !found {
			return false
		}
		t = t[at+1:]
	}
	return true
}

// Key returns a string that equal sets, and only those, share.
func (s Set) Key() string {
	key := make([]byte, 0, 4*len(s))
	for _, d := range s {
		key = append(key, byte(d), byte(d>>8), byte(d>>16), byte(d>>24))
	}
	return string(key)
}

// Luckier is the tie-break. It is positive if a holds the luckiest (lowest) doctor on which the sets
// differ, and negative if b does. It orders any two ascending lists so, such as lists of ranks.
func Luckier(a, b []int32) int {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			if a[i] < b[i] {
				return 1
			}
			return -1
		}
	}
	return max(-1, min(1, len(a)-len(b)))
}

// Settle decides between two equally good sets: one that holds all of keep wins, then the luckier.
func Settle(a, b, keep Set) int {
	holdsA := keep.Within(a)
	holdsB := keep.Within(b)
	switch {
	case holdsA == holdsB:
		return Luckier(a, b)
	case holdsA:
		return 1
	default:
		return -1
	}
}

// Select returns the doctors at the given indices of a list, such as a set's members in a pool.
func Select(list, indices []int32) []int32 {
	doctors := make([]int32, len(indices))
	for i, index := range indices {
		doctors[i] = list[index]
	}
	return doctors
}
