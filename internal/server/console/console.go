// Package console serves the organiser's console and the committees' page. Both are static files that call the REST
// API as any other client does, so they need no key to load, and hold nothing of any market.
package console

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

	"github.com/matchd/matchd/internal/result/report"
)

//go:embed static
var static embed.FS

// policy lets a page load only this server's files, call only this server, and turn no text into markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// pages gives the files that have routes of their own. All others are under /console/.
var pages = map[string]string{"index.html": "/{$}", "committee.html": "/committee"}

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
	if err := registerAll(mux, static, "static"); err != nil {
		return err
	}
	return registerAll(mux, report.Shared, "shared")
}

func registerAll(mux *http.ServeMux, files fs.FS, folder string) error {
	return fs.WalkDir(files, folder, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(files, file)
		if err != nil {
			return err
		}
		name := strings.TrimPrefix(file, "static/")
		route, isPage := pages[name]
		if !isPage {
			route = "/console/" + name
		}
		mux.Handle("GET "+route, serveFile(mediaTypes[path.Ext(name)], content))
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
