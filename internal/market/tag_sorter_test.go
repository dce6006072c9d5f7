package market

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/oracle"
)

// taggedDoctors returns doctors who have some of the given tags, perhaps twice. The first has them all.
func taggedDoctors(random *rand.Rand, tags []string) []*pb.Doctor {
	doctors := []*pb.Doctor{{Id: "0", Tags: tags}}
	for d := 1; d < 20; d++ {
		doctor := &pb.Doctor{Id: strconv.Itoa(d)}
		for range random.IntN(2 * len(tags)) {
			doctor.Tags = append(doctor.Tags, tags[random.IntN(len(tags))])
		}
		doctors = append(doctors, doctor)
	}
	return doctors
}

// checkSorters holds both ways of sorting a random pool under random rules to the tags that the doctors were given.
func checkSorters(t *testing.T, random *rand.Rand, doctors []*pb.Doctor, b *Binder) {
	t.Helper()
	m := b.market
	var pool []int32
	for _, d := range random.Perm(len(doctors))[:random.IntN(len(doctors)+1)] {
		pool = append(pool, int32(d))
	}
	var rules tagRules
	tags := random.Perm(len(m.tagNames) + 1)
	for _, tag := range tags[:1+random.IntN(min(len(tags), fewRules))] {
		rule := tagRule{name: "unused", tag: -1}
		if tag < len(m.tagNames) {
			rule = tagRule{name: m.tagNames[tag], tag: int32(tag)}
		}
		rules = append(rules, rule)
	}

	want := make([]oracle.Set, len(rules))
	for i, rule := range rules {
		for index, d := range pool {
			if slices.Contains(doctors[d].GetTags(), rule.name) {
				want[i] = append(want[i], int32(index))
			}
		}
	}
	if got := b.tagged.membersByRule(m, 0, rules, pool); !slices.EqualFunc(got, want, slices.Equal) {
		t.Fatalf("by rule got %v, want %v", got, want)
	}
	if m.tagMasks == nil {
		return
	}
	if got := b.tagged.membersByMask(m, 0, rules, pool); !slices.EqualFunc(got, want, slices.Equal) {
		t.Fatalf("by mask got %v, want %v", got, want)
	}
}

func TestAPoolIsSortedByTagAlikeWithMasksAndWithout(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var tags []string
	for len(tags) <= tagMaskBits {
		tags = append(tags, "tag-"+strconv.Itoa(len(tags)))
		doctors := taggedDoctors(random, tags)
		m, err := Compile(&pb.Instance{Doctors: doctors}, limits.Local())
		if err != nil {
			t.Fatal(err)
		}
		if hasMasks := m.tagMasks != nil; hasMasks != (len(tags) <= tagMaskBits) {
			t.Fatalf("with %d tags, are there masks? %v", len(tags), hasMasks)
		}
		binder := m.NewBinder() // one for every pool, so that stale scratch memory would show
		for range 50 {
			checkSorters(t, random, doctors, binder)
		}
	}
}
