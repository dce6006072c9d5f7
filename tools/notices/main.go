// Command notices writes what must be shipped with the matchd binary of one platform: the licences of the code that is linked into it,
// and a list of its modules. It uses only the standard library, so that the Dockerfile can run it too.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const preface = `The matchd binary contains Go's standard library and the Go modules below, unmodified, each under its own licence.
To get the source of a module, run: go mod download -json MODULE@VERSION
`

// legalFile matches the likes of LICENSE, License.txt, LICENSE-3RD-PARTY.md and NOTICE, but not notice.go.
var legalFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|copyright|notice|patents)(-[\w-]+)?(\.txt|\.md)?$`)

// module is code by others that is linked into the binary.
type module struct {
	root string
	// folders has its linked packages and all above them, since code that a module has copied keeps its own licence.
	folders map[string]bool
}

func main() {
	log.SetFlags(0)
	repository := flag.String("repository", "..", "the checkout of matchd")
	target := flag.String("target", "linux/amd64", "the binary's system and architecture")
	output := flag.String("output", ".", "the folder for THIRD_PARTY_NOTICES.txt and MODULES.txt")
	flag.Parse()
	if err := run(*repository, *target, *output); err != nil {
		log.Fatal("notices: ", err)
	}
}

func run(repository, target, output string) error {
	modules, err := linkedModules(repository, target)
	if err != nil {
		return err
	}
	names := slices.Sorted(maps.Keys(modules))
	sections := []string{preface}
	for _, name := range names {
		texts, err := modules[name].licences(name)
		if err != nil {
			return err
		}
		sections = append(sections, texts...)
	}

	for name, lines := range map[string][]string{"THIRD_PARTY_NOTICES.txt": sections, "MODULES.txt": append(names, "")} {
		if err := os.WriteFile(filepath.Join(output, name), []byte(strings.Join(lines, "\n")), 0o644); err != nil { //nolint:gosec // public
			return err
		}
	}
	return nil
}

// linkedModules goes by each module's path and version.
func linkedModules(repository, target string) (map[string]module, error) {
	system, architecture, _ := strings.Cut(target, "/")
	askGo := func(args ...string) ([]string, error) {
		command := exec.CommandContext(context.Background(), "go", args...) //nolint:gosec // constants
		command.Dir = repository
		command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture)
		command.Stderr = os.Stderr
		output, err := command.Output()
		return strings.Split(strings.TrimSpace(string(output)), "\n"), err
	}

	toolchain, err := askGo("env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	const fields = "{{.Module.Path}}@{{.Module.Version}}\t{{.Module.Dir}}\t{{.Dir}}"
	packages, err := askGo("list", "-deps", "-f", "{{if and .Module (not .Module.Main)}}"+fields+"{{end}}", "./cmd/matchd")
	if err != nil {
		return nil, err
	}

	modules := map[string]module{toolchain[0]: {toolchain[1], map[string]bool{toolchain[1]: true}}}
	for _, line := range packages {
		parts := strings.Split(line, "\t")
		if _, isKnown := modules[parts[0]]; !isKnown {
			modules[parts[0]] = module{parts[1], map[string]bool{}}
		}
		for folder := parts[2]; len(folder) >= len(parts[1]); folder = filepath.Dir(folder) {
			modules[parts[0]].folders[folder] = true
		}
	}
	return modules, nil
}

func (m module) licences(name string) (sections []string, _ error) {
	for _, folder := range slices.Sorted(maps.Keys(m.folders)) {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if entry.IsDir() || !legalFile.MatchString(entry.Name()) {
				continue
			}
			path := filepath.Join(folder, entry.Name())
			text, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			heading := name + ": " + filepath.ToSlash(path[len(m.root)+1:])
			body := strings.TrimRight(strings.ToValidUTF8(string(text), "?"), " \r\n")
			sections = append(sections, fmt.Sprintf("%s\n%s\n\n%s\n", strings.Repeat("=", 80), heading, body))
		}
	}
	if len(sections) == 0 {
		return nil, fmt.Errorf("%s has no licence file in %s, so it cannot be shipped", name, m.root)
	}
	return sections, nil
}
