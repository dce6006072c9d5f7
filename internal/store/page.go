package store

// PageBytes bounds a page, so that it fits the 4 MiB that gRPC clients accept by default.
const PageBytes = 3 << 20

// framingBytes allows for the tags and lengths that protobuf puts around an item.
const framingBytes = 8

// Page asks for at most Size items after a position. The first page is after position 0.
type Page struct {
	After int64
	Size  int
}

// pager decides where a page ends, by count and by bytes. It learns that there is a next page only by being
// offered an item that does not fit, so a query asks for one row more than the page's size.
type pager struct {
	Page
	count int
	bytes int
	// last is the position of the last item on the page.
	last int64
	// next is the position after which the next page starts, or 0 if there is none.
	next int64
}

// admit counts the item at a position into the page, or reports false if the page is full. The first item
// fits however large it is, so that paging always advances.
func (p *pager) admit(position int64, bytes int) bool {
	tooLarge := p.count > 0 && p.bytes+bytes > PageBytes
	if p.count == p.Size || tooLarge {
		p.next = p.last
		return false
	}

	p.count++
	p.bytes += bytes + framingBytes
	p.last = position
	return true
}
