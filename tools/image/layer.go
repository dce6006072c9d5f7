package main

import (
	"archive/tar"
	"bytes"
	"encoding/pem"
	"io"
	"os"
	"path/filepath"
	"strings"

	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/types"
	"golang.org/x/crypto/x509roots/fallback/bundle"
)

// user is the id of the user and of the group that the server runs as.
const user = 65532

// entry is a file, or a folder if its path ends in a slash.
type entry struct {
	path    string
	mode    int64
	owner   int
	content []byte
}

// layerOf has no times in it, so the same files always give the same digest.
func layerOf(folder string) (v1.Layer, error) {
	entries := []entry{
		{"data/", 0o755, user, nil}, {"tmp/", 0o755, user, nil}, {"licenses/", 0o755, 0, nil},
		{"etc/", 0o755, 0, nil}, {"etc/ssl/", 0o755, 0, nil}, {"etc/ssl/certs/", 0o755, 0, nil},
		{"etc/ssl/certs/ca-certificates.crt", 0o644, 0, authorities()},
	}
	for _, file := range []entry{
		{path: "matchd", mode: 0o755}, {path: "licenses/LICENSE", mode: 0o644}, {path: "licenses/THIRD_PARTY_NOTICES.txt", mode: 0o644},
		{path: "licenses/MODULES.txt", mode: 0o644},
	} {
		content, err := os.ReadFile(filepath.Join(folder, filepath.Base(file.path)))
		if err != nil {
			return nil, err
		}
		file.content = content
		entries = append(entries, file)
	}

	var layer bytes.Buffer
	archive := tar.NewWriter(&layer)
	for _, e := range entries {
		header := &tar.Header{Typeflag: tar.TypeReg, Name: e.path, Mode: e.mode, Uid: e.owner, Gid: e.owner, Size: int64(len(e.content))}
		if strings.HasSuffix(e.path, "/") {
			header.Typeflag = tar.TypeDir
		}
		if err := archive.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(e.content); err != nil {
			return nil, err
		}
	}
	if err := archive.Close(); err != nil {
		return nil, err
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(layer.Bytes())), nil }
	return tarball.LayerFromOpener(open, tarball.WithMediaType(types.OCILayer), tarball.WithCompressedCaching)
}

// authorities returns Mozilla's roots. The building machine's own might have some that only its network trusts.
func authorities() []byte {
	text := []byte("# Mozilla's root certificates, under the Mozilla Public License 2.0: https://mozilla.org/MPL/2.0/\n")
	for root := range bundle.Roots() {
		if root.Constraint == nil { // A file of certificates cannot say that one is trusted only in part.
			text = append(text, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Certificate})...)
		}
	}
	return text
}
