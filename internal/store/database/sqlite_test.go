package database

import "testing"

func TestAPathOfAnySystemGivesAURLWithNoHost(t *testing.T) {
	for path, want := range map[string]string{
		"/data/matchd.db":          "file:///data/matchd.db",
		"C:/My data/50% #1?.db":    "file:///C:/My%20data/50%25%20%231%3F.db",
		"//server/share/matchd.db": "file:////server/share/matchd.db",
	} {
		if got := urlOfSlashed(path); got != want {
			t.Errorf("%s gives %s, want %s", path, got, want)
		}
	}
}
