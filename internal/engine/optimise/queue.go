package optimise

import (
	"slices"
	"sort"
)

// distanceQueue gives nodes back nearest first, and in the order they came where distances are equal. Distances
// are few, and none that is pushed is less than the last one popped.
type distanceQueue struct {
	// distance is that of the nodes in near, of which the first taken have been popped.
	distance int64
	near     []int32
	taken    int
	// farther holds the other nodes by distance, the greatest first.
	farther []bucket
}

type bucket struct {
	distance int64
	nodes    []int32
}

func (q *distanceQueue) reset() { *q = distanceQueue{near: q.near[:0], farther: q.farther[:0]} }

func (q *distanceQueue) push(node int32, distance int64) {
	if distance == q.distance {
		q.near = append(q.near, node)
		return
	}
	i := sort.Search(len(q.farther), func(i int) bool { return q.farther[i].distance <= distance })
	if i == len(q.farther) || q.farther[i].distance != distance {
		q.farther = slices.Insert(q.farther, i, bucket{distance: distance})
	}
	q.farther[i].nodes = append(q.farther[i].nodes, node)
}

func (q *distanceQueue) pop() (node int32, exists bool) {
	if q.taken == len(q.near) {
		last := len(q.farther) - 1
		if last < 0 {
			return 0, false
		}
		*q = distanceQueue{distance: q.farther[last].distance, near: q.farther[last].nodes, farther: q.farther[:last]}
	}
	q.taken++
	return q.near[q.taken-1], true
}
