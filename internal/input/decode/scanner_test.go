package decode

import (
	"bytes"
	"testing"
)

func TestEightBytesAtATimeStopWhereOneAtATimeDo(t *testing.T) {
	for place := range 19 {
		for b := range 256 {
			data := bytes.Repeat([]byte("!#[]~"), 4)[:19]
			data[place] = byte(b)
			want := place
			if ordinary[b] {
				want = len(data)
			}
			if got := endOfOrdinary(data, 0); got != want {
				t.Fatalf("%q: got %d, want %d", data, got, want)
			}
		}
	}
}
