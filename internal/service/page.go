package service

import (
	"cmp"
	"fmt"
	"strconv"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
)

// pageSizes are a list's default and greatest page size.
type pageSizes struct{ usual, most int }

var (
	resourcePages = pageSizes{usual: 100, most: 1000}
	itemPages     = pageSizes{usual: 1000, most: 50_000}
)

func (sizes pageSizes) page(size int32, token string) (database.Page, error) {
	after, err := strconv.ParseInt(cmp.Or(token, "0"), 10, 64)
	switch {
	case err != nil || after < 0:
		return database.Page{}, problem.Malformed.Says(`"{token}" is not a nextPageToken from this list`, token).In("pageToken")
	case size < 0:
		return database.Page{}, problem.OutOfRange.Says("cannot be negative").In("pageSize")
	}
	return database.Page{After: after, Size: min(cmp.Or(int(size), sizes.usual), sizes.most)}, nil
}

func pageToken(next int64) string {
	if next == 0 {
		return ""
	}
	return strconv.FormatInt(next, 10)
}

// pageOf cuts a page from a list that is in memory, and returns the position of the next page, or 0.
func pageOf[M proto.Message](all []M, page database.Page) (items []M, next int64) {
	items = all[min(page.After, int64(len(all))):]
	bytes := 0
	for i, item := range items {
		bytes += proto.Size(item) + database.FramingBytes
		if i > 0 && (bytes > database.PageBytes || i == page.Size) {
			return items[:i], page.After + int64(i)
		}
	}
	return items, 0
}

// keep returns a copy of a list that is to be paged through, and reserves its memory beside the share that it was made
// with. The original's texts point into the whole instance, which it would keep alive.
func keep[M proto.Message](list M, kept, madeWith *memory.Share) (copied M, _ error) {
	const bytesPerByte = 8 // Its messages are small, so they take far more room decoded than encoded.
	encoded, err := proto.Marshal(list)
	if err != nil {
		return copied, fmt.Errorf("copying a list to page through: %w", err)
	}
	if err := kept.GrowBeside(madeWith, bytesPerByte*int64(len(encoded))); err != nil {
		return copied, err
	}
	copied = list.ProtoReflect().New().Interface().(M)
	return copied, proto.Unmarshal(encoded, copied)
}
