package check

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"crypto/x509"
	"debug/buildinfo"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// releaseVersion is what .ci/run gives tools/release. These tests read its archives with none of the code that wrote them.
const releaseVersion = "v0.0.1"

func releaseFile(t *testing.T, ending string) string {
	t.Helper()
	return filepath.Join(setting(t, "MATCHD_TEST_RELEASE"), "matchd_"+releaseVersion[1:]+ending)
}

type file struct {
	*tar.Header
	content []byte
}

// untar goes by absolute paths.
func untar(t *testing.T, archive io.Reader) map[string]file {
	t.Helper()
	files := map[string]file{}
	for reader := tar.NewReader(archive); ; {
		header, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return files
		}
		files[path.Join("/", must(header, err)(t).Name)] = file{header, must(io.ReadAll(reader))(t)} //nolint:gosec // Nothing is written.
	}
}

type imageConfig struct {
	User, WorkingDir      string
	Env, Entrypoint, Cmd  []string
	ExposedPorts, Volumes map[string]struct{}
	Healthcheck           struct {
		Test                           []string
		Interval, Timeout, StartPeriod time.Duration
	}
}

type image struct {
	config imageConfig
	files  map[string]file
}

// document is any of an archive's files of JSON.
type document struct {
	Manifests, Layers []descriptor
	Config            descriptor
}

type descriptor struct {
	Digest   string
	Platform struct{ Architecture string }
}

// releasedImage returns the release's image for this machine.
func releasedImage(t *testing.T) (found image) {
	t.Helper()
	archive := untar(t, bytes.NewReader(must(os.ReadFile(releaseFile(t, "_image.oci.tar")))(t)))
	blob := func(d descriptor) []byte {
		content := archive["/blobs/"+strings.Replace(d.Digest, ":", "/", 1)].content
		if got := fmt.Sprintf("sha256:%x", sha256.Sum256(content)); got != d.Digest {
			t.Fatalf("the blob %s has the digest %s", d.Digest, got)
		}
		return content
	}
	parse := func(content []byte) (parsed document) {
		must(0, json.Unmarshal(content, &parsed))(t)
		return parsed
	}

	platforms := parse(blob(parse(archive["/index.json"].content).Manifests[0])).Manifests
	own := slices.IndexFunc(platforms, func(d descriptor) bool { return d.Platform.Architecture == runtime.GOARCH })
	manifest := parse(blob(platforms[own]))
	must(0, json.Unmarshal(blob(manifest.Config), &struct{ Config *imageConfig }{&found.config}))(t)
	found.files = untar(t, must(gzip.NewReader(bytes.NewReader(blob(manifest.Layers[0]))))(t))
	return found
}

// dockerfile returns the configuration that its last stage gives, and the owner of each path that it copies to.
func dockerfile(t *testing.T) (c imageConfig, owners map[string]string) {
	t.Helper()
	_, stage, _ := strings.Cut(string(must(os.ReadFile("../../Dockerfile"))(t)), "FROM scratch\n")
	list := func(text string) (items []string) {
		must(0, json.Unmarshal([]byte(text), &items))(t)
		return items
	}
	c.ExposedPorts = map[string]struct{}{}
	owners = map[string]string{}
	for line := range strings.Lines(stage) {
		instruction, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		words := strings.Fields(rest)
		flag := func(name, usual string) string {
			if found := regexp.MustCompile(`--` + name + `=(\S+)`).FindStringSubmatch(rest); found != nil {
				return found[1]
			}
			return usual
		}
		switch instruction {
		case "#":
		case "COPY":
			owners[path.Clean(words[len(words)-1])] = flag("chown", "0:0")
		case "USER":
			c.User = rest
		case "WORKDIR":
			c.WorkingDir = rest
		case "VOLUME":
			c.Volumes = map[string]struct{}{rest: {}}
		case "ENV":
			c.Env = append(c.Env, words...)
		case "EXPOSE":
			for _, port := range words {
				c.ExposedPorts[port+"/tcp"] = struct{}{}
			}
		case "HEALTHCHECK":
			_, command, _ := strings.Cut(rest, "CMD ")
			c.Healthcheck.Test = append([]string{"CMD"}, list(command)...)
			c.Healthcheck.Interval = must(time.ParseDuration(flag("interval", "0s")))(t)
			c.Healthcheck.Timeout = must(time.ParseDuration(flag("timeout", "0s")))(t)
			c.Healthcheck.StartPeriod = must(time.ParseDuration(flag("start-period", "0s")))(t)
		case "ENTRYPOINT":
			c.Entrypoint = list(rest)
		case "CMD":
			c.Cmd = list(rest)
		default:
			t.Fatalf("neither this test nor tools/image knows %q", line)
		}
	}
	return c, owners
}

func TestTheReleasedImageIsTheDockerfiles(t *testing.T) {
	released := releasedImage(t)
	config, owners := dockerfile(t)
	if difference := cmp.Diff(config, released.config); difference != "" {
		t.Errorf("the Dockerfile (-) and tools/image (+) differ:\n%s", difference)
	}
	for name, want := range owners {
		if f, exists := released.files[name]; !exists || fmt.Sprintf("%d:%d", f.Uid, f.Gid) != want {
			t.Errorf("%s is missing, or is not %s's", name, want)
		}
	}
	if !x509.NewCertPool().AppendCertsFromPEM(released.files["/etc/ssl/certs/ca-certificates.crt"].content) {
		t.Errorf("it trusts nobody; it has %q", slices.Sorted(maps.Keys(released.files)))
	}
}

func TestTheImageNamesEveryModuleInItsBinary(t *testing.T) {
	files := releasedImage(t).files
	info := must(buildinfo.Read(bytes.NewReader(files["/matchd"].content)))(t)
	linked := []string{info.GoVersion}
	for _, module := range info.Deps {
		linked = append(linked, module.Path+"@"+module.Version)
	}
	slices.Sort(linked)
	if difference := cmp.Diff(linked, strings.Fields(string(files["/licenses/MODULES.txt"].content))); difference != "" {
		t.Errorf("the binary (-) and its list (+) differ:\n%s", difference)
	}
	for _, name := range linked {
		if !bytes.Contains(files["/licenses/THIRD_PARTY_NOTICES.txt"].content, []byte("\n"+name+": ")) {
			t.Errorf("%s has no notice", name)
		}
	}
}

func TestTheReleasedBinarySolvesItsOwnExample(t *testing.T) {
	folder := t.TempDir()
	run(t, nil, "tar", "-xzf", releaseFile(t, "_linux_"+runtime.GOARCH+".tar.gz"), "--strip-components=1", "-C", folder)
	binary := filepath.Join(folder, "matchd")
	got := append(run(t, nil, binary, "version"), run(t, nil, binary, "solve", folder+"/examples/forms", "--format=json")...)
	if !bytes.Contains(got, []byte(releaseVersion)) || !bytes.Contains(got, []byte("VERDICT_STABLE")) {
		t.Errorf("got %s", got)
	}
}
