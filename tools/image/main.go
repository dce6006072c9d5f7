// Command image writes matchd's image as an OCI archive, with no container engine. It is the Dockerfile's last stage, and a test in
// deploy/check holds the two the same.
//
// Each argument is ARCHITECTURE=FOLDER, where the folder has the binary, LICENSE, and what the command notices writes.
package main

import (
	"archive/tar"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/layout"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/types"
)

func main() {
	log.SetFlags(0)
	version := flag.String("version", "", "the image's tag, such as v1.2.3")
	output := flag.String("output", "matchd.oci.tar", "the archive to write")
	flag.Parse()
	if *version == "" || flag.NArg() == 0 {
		log.Fatal("usage: image --version TAG [--output FILE] ARCHITECTURE=FOLDER…")
	}
	if err := run(*version, *output, flag.Args()); err != nil {
		log.Fatal("image: ", err)
	}
}

func run(version, output string, folders []string) error {
	var index v1.ImageIndex = empty.Index
	for _, argument := range folders {
		architecture, folder, _ := strings.Cut(argument, "=")
		image, err := imageOf(folder, architecture, version)
		if err != nil {
			return fmt.Errorf("%s: %w", architecture, err)
		}
		platform := v1.Descriptor{Platform: &v1.Platform{OS: "linux", Architecture: architecture}}
		index = mutate.AppendManifests(index, mutate.IndexAddendum{Add: image, Descriptor: platform})
	}

	scratch, err := os.MkdirTemp("", "matchd-image-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	// The first name is the standard's. Docker and containerd take the image's name from the second.
	names := map[string]string{"org.opencontainers.image.ref.name": version, "io.containerd.image.name": "docker.io/library/matchd:" + version}
	named := mutate.AppendManifests(empty.Index, mutate.IndexAddendum{Add: index, Descriptor: v1.Descriptor{Annotations: names}})
	if _, err := layout.Write(scratch, named); err != nil {
		return err
	}

	file, err := os.Create(output)
	if err != nil {
		return err
	}
	archive := tar.NewWriter(file)
	return errors.Join(archive.AddFS(os.DirFS(scratch)), archive.Close(), file.Close())
}

func imageOf(folder, architecture, version string) (v1.Image, error) {
	layer, err := layerOf(folder)
	if err != nil {
		return nil, err
	}
	base := mutate.ConfigMediaType(mutate.MediaType(empty.Image, types.OCIManifestSchema1), types.OCIConfigJSON)
	base, err = mutate.ConfigFile(base, &v1.ConfigFile{OS: "linux", Architecture: architecture, RootFS: v1.RootFS{Type: "layers"},
		Config: v1.Config{
			User:         fmt.Sprintf("%d:%d", user, user),
			WorkingDir:   "/data",
			Volumes:      map[string]struct{}{"/data": {}},
			Env:          []string{"MATCHD_GRPC_ADDR=:50051", "MATCHD_HTTP_ADDR=:8080", "MATCHD_METRICS_ADDR=:9464"},
			ExposedPorts: map[string]struct{}{"50051/tcp": {}, "8080/tcp": {}, "9464/tcp": {}},
			Healthcheck: &v1.HealthConfig{Test: []string{"CMD", "/matchd", "healthcheck"}, Interval: 10 * time.Second,
				Timeout: 5 * time.Second, StartPeriod: 30 * time.Second},
			Entrypoint: []string{"/matchd"},
			Cmd:        []string{"serve"},
			Labels:     map[string]string{"org.opencontainers.image.title": "matchd", "org.opencontainers.image.version": version},
		}})
	if err != nil {
		return nil, err
	}
	return mutate.AppendLayers(base, layer)
}
