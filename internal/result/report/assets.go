package report

import (
	"crypto/sha256"
	"encoding/base64"
	"html/template"
	"regexp"
	"strings"
	"sync"

	"github.com/matchd/matchd/web"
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
	style, err := joinFiles("shared/base.css", "report/page.css")
	if err != nil {
		return assets{}, err
	}
	script, err := joinFiles("shared/text.js", "shared/dom.js", "shared/list.js", "shared/table.js", "report/page.js")
	if err != nil {
		return assets{}, err
	}
	script = moduleLinks.ReplaceAllString(script, "")
	return assets{
		Style:  template.CSS(style), //nolint:gosec // embedded files of ours
		Script: template.JS(script), //nolint:gosec // embedded files of ours
		Policy: "default-src 'none'; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; " +
			"style-src " + hashSource(style) + "; script-src " + hashSource(script),
	}, nil
})

func joinFiles(names ...string) (joined string, _ error) {
	for _, name := range names {
		content, err := web.Files.ReadFile(name)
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
