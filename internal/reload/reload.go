// Package reload keeps a value in step with the files that it is parsed from.
package reload

import (
	"bytes"
	"os"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
)

// maxAge is how stale a value may be. The files are read again on use, and not watched, which also follows
// the symbolic links by which Kubernetes swaps a secret.
const maxAge = 250 * time.Millisecond

// Value is the latest good parse of some files. It is safe for concurrent use.
type Value[T any] struct {
	log   *zap.Logger
	parse func(files [][]byte) (T, error)
	paths []string

	mu      sync.Mutex
	value   T
	content [][]byte // what the value was parsed from
	readAt  time.Time
	failing bool // the last reload failed, and that has been logged
}

// New reads and parses the files for the first time.
func New[T any](log *zap.Logger, parse func(files [][]byte) (T, error), paths ...string) (*Value[T], error) {
	v := &Value[T]{log: log, parse: parse, paths: paths}
	_, err := v.refresh()
	return v, err
}

// Get returns the value. While the files cannot be read or parsed, it is the last that could. That of nil is zero.
func (v *Value[T]) Get() (value T) {
	if v == nil {
		return value
	}
	v.mu.Lock()
	defer v.mu.Unlock()

	if time.Since(v.readAt) <= maxAge {
		return v.value
	}

	changed, err := v.refresh()
	if err != nil && !v.failing {
		v.log.Warn("cannot reload; keeping what was loaded", zap.Strings("files", v.paths), zap.Error(err))
	}
	if changed {
		v.log.Info("reloaded", zap.Strings("files", v.paths))
	}
	v.failing = err != nil
	return v.value
}

// refresh reads the files, and replaces the value if they have changed and can be parsed.
func (v *Value[T]) refresh() (changed bool, err error) {
	v.readAt = time.Now()
	content := make([][]byte, len(v.paths))
	for i, path := range v.paths {
		content[i], err = os.ReadFile(path)
		if err != nil {
			return false, err
		}
	}
	if slices.EqualFunc(content, v.content, bytes.Equal) {
		return false, nil
	}

	value, err := v.parse(content)
	if err != nil {
		return false, err
	}
	v.value = value
	v.content = content
	return true, nil
}
