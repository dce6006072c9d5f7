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

// every is how stale a value may be. Reading on use, and not watching, also follows the symbolic
// links by which Kubernetes swaps a secret.
const every = 250 * time.Millisecond

// Value is the latest good parse of some files. It is safe for concurrent use.
type Value[T any] struct {
	log   *zap.Logger
	parse func(files [][]byte) (T, error)
	paths []string

	mu      sync.Mutex
	value   T
	content [][]byte
	read    time.Time
	failing bool
}

// New reads and parses the files for the first time.
func New[T any](log *zap.Logger, parse func(files [][]byte) (T, error), paths ...string) (*Value[T], error) {
	v := &Value[T]{log: log, parse: parse, paths: paths}
	_, err := v.refresh()
	return v, err
}

// Get returns the value. While the files cannot be read or parsed, it is the last that could.
func (v *Value[T]) Get() T {
	v.mu.Lock()
	defer v.mu.Unlock()
	if time.Since(v.read) > every {
		changed, err := v.refresh()
		if err != nil && !v.failing {
			v.log.Warn("cannot reload; keeping what was loaded", zap.Strings("files", v.paths), zap.Error(err))
		} else if changed {
			v.log.Info("reloaded", zap.Strings("files", v.paths))
		}
		v.failing = err != nil
	}
	return v.value
}

func (v *Value[T]) refresh() (changed bool, err error) {
	v.read = time.Now()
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
	if err == nil {
		v.value = value
		v.content = content
	}
	return err == nil, err
}
