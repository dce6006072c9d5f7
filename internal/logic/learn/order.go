package learn

// order is a heap of variables. First comes the one that was in most conflicts, where later ones count for more.
type order struct {
	queue    []int32
	place    []int32 // by variable: where it is in the queue, or none
	activity []float64
	gain     float64
}

func newOrder(variables int) order {
	o := order{place: make([]int32, variables), activity: make([]float64, variables), gain: 1}
	for v := range int32(variables) {
		o.queue = append(o.queue, v)
		o.place[v] = v
	}
	return o
}

func (o *order) size() int { return len(o.queue) }

func (o *order) push(v int32) {
	if o.place[v] == none {
		o.place[v] = int32(len(o.queue))
		o.queue = append(o.queue, v)
		o.raise(len(o.queue) - 1)
	}
}

func (o *order) pop() int32 {
	first := o.queue[0]
	o.swap(0, len(o.queue)-1)
	o.queue = o.queue[:len(o.queue)-1]
	o.place[first] = none
	for child := 1; child < len(o.queue); child = 2*child + 1 {
		at := (child - 1) / 2
		if child+1 < len(o.queue) && o.isBefore(child+1, child) {
			child++
		}
		if !o.isBefore(child, at) {
			break
		}
		o.swap(at, child)
	}
	return first
}

func (o *order) bump(v int32) {
	o.activity[v] += o.gain
	if o.place[v] != none {
		o.raise(int(o.place[v]))
	}
}

// age has the conflicts so far count for less.
func (o *order) age() {
	const growth, largest = 1.05, 0x1p300
	o.gain *= growth
	if o.gain > largest {
		o.gain /= largest
		for v := range o.activity {
			o.activity[v] /= largest
		}
	}
}

func (o *order) raise(at int) {
	for ; at > 0 && o.isBefore(at, (at-1)/2); at = (at - 1) / 2 {
		o.swap(at, (at-1)/2)
	}
}

func (o *order) isBefore(i, j int) bool {
	a := o.queue[i]
	b := o.queue[j]
	return o.activity[a] > o.activity[b] || o.activity[a] == o.activity[b] && a < b
}

func (o *order) swap(i, j int) {
	o.queue[i], o.queue[j] = o.queue[j], o.queue[i]
	o.place[o.queue[i]] = int32(i)
	o.place[o.queue[j]] = int32(j)
}
