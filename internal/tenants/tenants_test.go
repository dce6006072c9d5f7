package tenants_test

import (
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/tenants"
)

func TestAWrongFileNamesThePlaceAndTheCause(t *testing.T) {
	key := func(fields string) string { return "{sha256: " + strings.Repeat("ab", 32) + ", " + fields + "}" }
	for content, want := range map[string]string{
		"":                              "lists no tenants",
		"tenants: [{id: a/b}]":          `tenants[0].id: "a/b" must be`,
		"tenants: [{id: a}, {id: a}]":   `tenants[1].id: "a" is there twice`,
		"tenants: [{id: a, limit: {}}]": "line 1: field limit not found",
		"tenants: [{id: a, limits: {memoryShare: 50}}]": "tenants[0].limits: none can be negative, and memoryShare is at " +
			"most 1",
		"tenants: [{id: a, keys: [{sha256: secret, role: " +
			"operator}]}]": "tenants[0].keys[0].sha256: must be the key's hash",
		"tenants: [{id: a, keys: [" + key("name: x") + "]}]":                                                      `keys[0].role: "" must be operator or results`,
		"tenants: [{id: a, keys: [" + key("role: results, expires: May") + "]}]":                                  `keys[0].expires: "May" must be a date`,
		"tenants: [{id: a, keys: [" + key("role: results") + "]}, {id: b, keys: [" + key("role: results") + "]}]": `"a" has that key already`,
	} {
		if _, err := tenants.Parse([]byte(content)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(),
			"secret") {
			t.Errorf("%s: got %v, want %s", content, err, want)
		}
	}
}

func TestATenantHasTheFilesLimitsUnlessItHasItsOwn(t *testing.T) {
	list, err := tenants.Parse([]byte("limits: {workers: 2, storedBytes: 9}\ntenants: [{id: a, limits: {workers: 3}}]"))
	if err != nil {
		t.Fatal(err)
	}
	a, _ := list.Find("a")
	if want := (tenants.Limits{Workers: 3, StoredBytes: 9, MemoryShare: 0.5}); a.Limits != want {
		t.Errorf("got %+v, want %+v", a.Limits, want)
	}

	// So it gets half of the memory, and always one piece of work's.
	budget := memory.NewBudget(limits.Limit{Value: 1000})
	other, _ := list.Find("default")
	first := budget.NewShareOf("", a.Memory()).Grow(600)
	second := budget.NewShareOf("", a.Memory()).Grow(100)
	neighbours := budget.NewShareOf("", other.Memory()).Grow(400)
	if first != nil || second == nil || neighbours != nil {
		t.Errorf("got %v, %v and %v", first, second, neighbours)
	}
}
