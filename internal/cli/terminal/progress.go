package terminal

import (
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Bar shows how far some work has got, if a person is looking at standard error. A nil Bar shows nothing.
type Bar struct{ bar *progressbar.ProgressBar }

// NewBar returns one for so many steps, or nil.
func NewBar(steps int) *Bar {
	if Stderr != io.Writer(os.Stderr) || !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	// One more than there are, since a bar that has once been full draws no more.
	return &Bar{progressbar.NewOptions(steps+1, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetWidth(25), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))}
}

// Show draws the bar again.
func (b *Bar) Show(doing string, done int) {
	if b != nil {
		b.bar.Describe(doing)
		_ = b.bar.Set(done)
	}
}

// Clear takes it away.
func (b *Bar) Clear() {
	if b != nil {
		_ = b.bar.Finish()
	}
}
