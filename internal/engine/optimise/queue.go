package optimise

import (
	"cmp"
	"slices"
)

// distanceQueue gives nodes back nearest first, and in the order they came where distances are equal. Distances
// are few, and none that is pushed is less than the last one popped.
type distanceQueue struct {
	// distance is that of the nodes in near, of which the first taken have been popped.
	distance int64
	near     []int32
	taken    int
	// farther holds the other nodes by distance, and distances lists its keys, the greatest first.
	farther   map[int64][]int32
	distances []int64
}

func (q *distanceQueue) reset() {
	*q = distanceQueue{near: q.near[:0], farther: map[int64][]int32{}}
}

func (q *distanceQueue) push(node int32, distance int64) {
	if distance == q.distance {
		q.near = append(q.near, node)
		return
	}
	nodes, isKnown := q.farther[distance]
	q.farther[distance] = append(nodes, node)
	if !isKnown {
		i, _ := slices.BinarySearchFunc(q.distances, distance, func(a, b int64) int { return cmp.Compare(b, a) })
		q.distances = slices.Insert(q.distances, i, distance)
	}
}

func (q *distanceQueue) pop() (node int32, exists bool) {
	if q.taken == len(q.near) {
		last := len(q.distances) - 1
		if last < 0 {
			return 0, false
		}
		q.distance = q.distances[last]
		q.distances = q.distances[:last]
		q.near = q.farther[q.distance]
		q.taken = 0
		delete(q.farther, q.distance)
	}
	q.taken++
	return q.near[q.taken-1], true
}
