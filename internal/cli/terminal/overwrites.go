package terminal

import (
	"os"
	"path/filepath"
	"slices"
)

// isSameFile reports whether two paths name one regular file, which need not exist yet.
func isSameFile(a, b string) bool {
	if IsStdout(a) || IsStdout(b) {
		return false
	}
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return os.SameFile(infoA, infoB) && infoA.Mode().IsRegular()
	}
	a = followLink(a)
	b = followLink(b)
	folderA, errA := os.Stat(filepath.Dir(a))
	folderB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(folderA, folderB) && filepath.Base(a) == filepath.Base(b)
}

// followLink returns where a symbolic link points, even if nothing is there yet, and any other path as it is.
func followLink(path string) string {
	target, err := os.Readlink(path)
	switch {
	case err != nil:
		return path
	case filepath.IsAbs(target):
		return target
	default:
		return filepath.Join(filepath.Dir(path), target)
	}
}

// NamedFile is a file and what the command line calls it.
type NamedFile struct{ Name, Path string }

// RefuseOverwrites returns a usage error if an output would replace another, or an input.
func RefuseOverwrites(outputs []NamedFile, inputs ...NamedFile) error {
	for i, output := range outputs {
		for _, other := range slices.Concat(outputs[:i], inputs) {
			if isSameFile(output.Path, other.Path) {
				return UsageError(other.Name + " and " + output.Name + " are both " + output.Path + ", and one would be lost")
			}
		}
	}
	return nil
}
