package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"regexp"
	"strings"
	"sync"
)

// Shared holds, in its folder "shared", the style and the scripts that the console uses too.
//
//go:embed shared
var Shared embed.FS

var (
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// assets is the style and the script that stand within a page, and a policy that lets nothing else load or run.
type assets struct {
	Style  template.CSS
	Script template.JS
	Policy string
}

// moduleLinks matches what ties modules together. A page is one file, so its modules become one.
var moduleLinks = regexp.MustCompile(`(?m)^import .*\n|^export `)

var pageAssets = sync.OnceValues(func() (assets, error) {
	style, err := joinShared("base.css")
	if err != nil {
		return assets{}, err
	}
	script, err := joinShared("text.js", "dom.js", "list.js", "table.js")
	if err != nil {
		return assets{}, err
	}
	style += pageStyle
	script = moduleLinks.ReplaceAllString(script+pageScript, "")
	return assets{
		Style:  template.CSS(style), //nolint:gosec // embedded files of ours
		Script: template.JS(script), //nolint:gosec // embedded files of ours
		Policy: "default-src 'none'; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; " +
			"style-src " + hashSource(style) + "; script-src " + hashSource(script),
	}, nil
})

func joinShared(names ...string) (joined string, _ error) {
	for _, name := range names {
		content, err := Shared.ReadFile("shared/" + name)
		if err != nil {
			return "", err
		}
		joined += string(content)
	}
	return joined, nil
}

// hashSource names some inline content in a policy. A browser hashes it with plain line ends, whatever a checkout has.
func hashSource(content string) string {
	sum := sha256.Sum256([]byte(strings.ReplaceAll(content, "\r\n", "\n")))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
