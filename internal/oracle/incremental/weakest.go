package incremental

// weakestOnTop is a binary heap of doctors from a pool that is in order of weight, so the highest number is on top.
type weakestOnTop []int32

func (h *weakestOnTop) push(doctor int32) {
	*h = append(*h, doctor)
	doctors := *h
	i := len(doctors) - 1
	for i > 0 && doctors[(i-1)/2] < doctor {
		doctors[i] = doctors[(i-1)/2]
		i = (i - 1) / 2
	}
	doctors[i] = doctor
}

// pop removes the doctor on top.
func (h *weakestOnTop) pop() {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	if len(*h) > 0 {
		h.sink(0, last)
	}
}

// sink puts a doctor in place of the one at i, and moves them down below everyone weaker.
func (h *weakestOnTop) sink(i int, doctor int32) {
	doctors := *h
	for child := 2*i + 1; child < len(doctors); child = 2*i + 1 {
		if child+1 < len(doctors) && doctors[child+1] > doctors[child] {
			child++
		}
		if doctors[child] < doctor {
			break
		}
		doctors[i] = doctors[child]
		i = child
	}
	doctors[i] = doctor
}
