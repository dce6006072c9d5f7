package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestNoticesCoverTheLinkedPackagesAndNoOthers(t *testing.T) {
	root := filepath.Join(t.TempDir(), "module")
	wanted := []string{"LICENSE", "LICENSE-3RD-PARTY.md", "NOTICE.txt", "copied/License.txt"}
	unwanted := []string{"../LICENSE", "notice.go", "copied/license_test.go", "unlinked/LICENSE"}
	for _, name := range slices.Concat(wanted, unwanted) {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte("the text of "+name+" ©"), 0o600); err != nil {
			t.Fatal(err)
		}
	}

	sections, err := module{root, map[string]bool{root: true, filepath.Join(root, "copied"): true}}.licences("m@v1")
	if err != nil || len(sections) != len(wanted) {
		t.Fatalf("got %q, %v", sections, err)
	}
	for i, name := range wanted {
		if !strings.HasSuffix(sections[i], "m@v1: "+name+"\n\nthe text of "+name+" ©\n") {
			t.Errorf("%s: got %q", name, sections[i])
		}
	}
}

func TestAModuleWithNoLicenceStopsTheRelease(t *testing.T) {
	root := t.TempDir()
	_, err := module{root, map[string]bool{root: true}}.licences("m@v1")
	if err == nil || !strings.Contains(err.Error(), "m@v1 has no licence file") {
		t.Errorf("got %v", err)
	}
}

func TestEveryModuleInTheBinaryHasALicence(t *testing.T) {
	output := t.TempDir()
	if err := run("../..", "linux/amd64", output); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(output, "THIRD_PARTY_NOTICES.txt"))
	for _, name := range []string{"\ngo1.", "\ngoogle.golang.org/grpc@v", "\nmodernc.org/sqlite@v"} {
		if !strings.Contains(string(text), name) {
			t.Errorf("%q is missing; %v", name, err)
		}
	}
}
