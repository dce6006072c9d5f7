package incremental

// entry is a doctor in a heap. The least entry is on top; of two with one key, that with the lesser order.
type entry struct {
	key    int64
	order  int32
	doctor int32
}

// weakestFirst is the entry of a member who may be rejected.
func weakestFirst(d int32, weight int64) entry { return entry{weight, -d, d} }

// strongestFirst is the entry of a doctor who may get an offer.
func strongestFirst(d int32, weight int64) entry { return entry{-weight, d, d} }

func (a entry) less(b entry) bool { return a.key < b.key || a.key == b.key && a.order < b.order }

// heap is a binary min-heap. container/heap would allocate for each push and call through an interface.
type heap []entry

func (h *heap) push(e entry) {
	*h = append(*h, e)
	s := *h
	i := len(s) - 1
	for ; i > 0 && e.less(s[(i-1)/2]); i = (i - 1) / 2 {
		s[i] = s[(i-1)/2]
	}
	s[i] = e
}

func (h *heap) pop() entry {
	s := *h
	top := s[0]
	last := s[len(s)-1]
	*h = s[:len(s)-1]
	if len(s) > 1 {
		h.sink(0, last)
	}
	return top
}

// sink puts e at i, or as far below as it belongs.
func (h *heap) sink(i int, e entry) {
	s := *h
	for child := 2*i + 1; child < len(s); i, child = child, 2*child+1 {
		if child+1 < len(s) && s[child+1].less(s[child]) {
			child++
		}
		if !s[child].less(e) {
			break
		}
		s[i] = s[child]
	}
	s[i] = e
}

// restore makes a heap of entries that were appended.
func (h *heap) restore() {
	for i := len(*h)/2 - 1; i >= 0; i-- {
		h.sink(i, (*h)[i])
	}
}

// topIsTied reports whether another entry has the top one's key.
func (h *heap) topIsTied() bool {
	s := *h
	return len(s) > 1 && s[1].key == s[0].key || len(s) > 2 && s[2].key == s[0].key
}
