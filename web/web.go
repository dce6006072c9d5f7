// Package web holds the pages: the organiser's console, the committees' and the participants' pages, and the parts of the report. All
// but the last are static files that call the REST API as any other client does, so they need no key to load, and hold nothing of any
// market.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"
)

// Files has a folder for each page, and one that they share.
//
//go:embed shared console committee participant report
var Files embed.FS

// policy lets a page load only this server's files, call only this server, and turn no text into markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// routes says where each folder is served. All stand under one prefix, so that a proxy needs only one rule for them.
var routes = map[string]string{
	"shared": "/console/shared/", "console": "/console/organiser/", "committee": "/console/committee/", "participant": "/console/participant/",
}

// pages gives the files that have routes of their own.
var pages = map[string]string{"console/index.html": "/{$}", "committee/index.html": "/committee", "participant/index.html": "/me"}

// mediaTypes is fixed, since a machine's own table may be wrong, and a browser then refuses the scripts.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".csv":  "text/csv; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Register adds a route for each file.
func Register(mux *http.ServeMux) error {
	for folder, prefix := range routes {
		if err := registerFolder(mux, folder, prefix); err != nil {
			return fmt.Errorf("serving web/%s: %w", folder, err)
		}
	}
	return nil
}

func registerFolder(mux *http.ServeMux, folder, prefix string) error {
	return fs.WalkDir(Files, folder, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := Files.ReadFile(file)
		if err != nil {
			return err
		}
		route, isPage := pages[file]
		if !isPage {
			route = prefix + strings.TrimPrefix(file, folder+"/")
		}
		mux.Handle("GET "+route, serveFile(mediaTypes[path.Ext(file)], content))
		return nil
	})
}

func serveFile(mediaType string, content []byte) http.HandlerFunc {
	version := fmt.Sprintf(`"%x"`, sha256.Sum256(content))
	return func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Type", mediaType)
		header.Set("Content-Security-Policy", policy)
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-cache") // so that an upgrade shows at once
		header.Set("ETag", version)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	}
}
