package database

// PageBytes bounds a page, so that it fits the 4 MiB that gRPC clients accept by default.
const PageBytes = 3 << 20

// FramingBytes allows for the tags and lengths that protobuf puts around an item.
const FramingBytes = 8

// Page asks for at most Size items after a position. The first page is after position 0.
type Page struct {
	After int64
	Size  int
}

// Pager decides where a page ends, by count and by bytes. It learns that there is a next page only by being
// offered an item that does not fit, so a query asks for one row more than the page's size.
type Pager struct {
	Page
	Count int
	bytes int
	// Last is the position of the last item on the page.
	Last int64
	// Next is the position after which the next page starts, or 0 if there is none.
	Next int64
}

// Admit counts the item at a position into the page, or reports false if the page is full. The first item
// fits however large it is, so that paging always advances.
func (p *Pager) Admit(position int64, bytes int) bool {
	tooLarge := p.Count > 0 && p.bytes+bytes > PageBytes
	if p.Count == p.Size || tooLarge {
		p.Next = p.Last
		return false
	}

	p.Count++
	p.bytes += bytes + FramingBytes
	p.Last = position
	return true
}
