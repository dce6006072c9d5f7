package incremental

// entry is a doctor in a heap. Entries are ordered by key, and then by tieBreak.
type entry struct {
	key      int64
	tieBreak int32
	doctor   int32
}

// weakestFirst returns the entry of a member who may be rejected. The least such entry is that of the
// lightest doctor, and of several, the least lucky.
func weakestFirst(doctor int32, weight int64) entry {
	return entry{key: weight, tieBreak: -doctor, doctor: doctor}
}

// strongestFirst returns the entry of a doctor who may get an offer. The least such entry is that of
// the heaviest doctor, and of several, the luckiest.
func strongestFirst(doctor int32, weight int64) entry {
	return entry{key: -weight, tieBreak: doctor, doctor: doctor}
}

func (a entry) less(b entry) bool {
	return a.key < b.key || (a.key == b.key && a.tieBreak < b.tieBreak)
}

// heap is a binary heap with its least entry on top, at index 0. The children of i are 2i+1 and 2i+2.
// It stands in for container/heap, which would allocate for each push and call through an interface.
type heap []entry

func (h *heap) push(e entry) {
	*h = append(*h, e)
	entries := *h

	i := len(entries) - 1
	for i > 0 {
		parent := (i - 1) / 2
		if !e.less(entries[parent]) {
			break
		}
		entries[i] = entries[parent]
		i = parent
	}
	entries[i] = e
}

// pop removes the top entry and returns it.
func (h *heap) pop() entry {
	entries := *h
	top := entries[0]
	last := entries[len(entries)-1]

	*h = entries[:len(entries)-1]
	if len(entries) > 1 {
		h.sink(0, last)
	}
	return top
}

// sink puts e in place of the entry at i, and moves it down as far as it belongs.
func (h *heap) sink(i int, e entry) {
	entries := *h
	for child := 2*i + 1; child < len(entries); child = 2*i + 1 {
		if child+1 < len(entries) && entries[child+1].less(entries[child]) {
			child++
		}
		if !entries[child].less(e) {
			break
		}
		entries[i] = entries[child]
		i = child
	}
	entries[i] = e
}

// heapify makes a heap of entries that were appended in any order.
func (h *heap) heapify() {
	for i := len(*h)/2 - 1; i >= 0; i-- {
		h.sink(i, (*h)[i])
	}
}

// topIsTied reports whether another entry has the top one's key. If any has, one of its two children has.
func (h *heap) topIsTied() bool {
	entries := *h
	return (len(entries) > 1 && entries[1].key == entries[0].key) ||
		(len(entries) > 2 && entries[2].key == entries[0].key)
}
