package decode

import (
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/matchd/matchd/internal/limits"
)

// Census counts what the limits on a market count, without decoding it, so that one just past a limit is cheap to
// refuse. It counts the bulky fields alone, and so never more than compiling would.
type Census [censusKinds]int64

type censusKind uint8

const (
	uncounted censusKind = iota
	entry
	doctor
	hospital
	censusKinds
)

// Check returns a *limits.Error if the market is past a limit.
func (c *Census) Check(l *limits.Limits) error {
	if err := l.Doctors.Check(c[doctor]); err != nil {
		return err
	}
	if err := l.Hospitals.Check(c[hospital]); err != nil {
		return err
	}
	return l.Entries.Check(c[entry])
}

// censusKindOf says what an element of a field counts as.
func censusKindOf(field protoreflect.FieldDescriptor) censusKind {
	switch field.FullName() {
	case "matchd.v1.Instance.doctors":
		return doctor
	case "matchd.v1.Instance.hospitals":
		return hospital
	}
	switch field.Name() {
	case "ranking", "tags", "values", "costs":
		return entry
	case "doctors":
		if field.ContainingMessage().ParentFile().Path() == "matchd/v1/oracle.proto" && field.ContainingMessage().Name() != "DoctorSet" {
			return entry
		}
	}
	return uncounted
}

// JSONCensus takes the census of JSON that is written to it, in pieces of any size. It does not check the JSON.
type JSONCensus struct {
	Census
	// keys holds the key of each open list or object, as far down as a market goes; depth counts them all.
	keys              [12]string
	depth             int
	inString, escaped bool
	// last is the start of the string last read, which a bracket that follows takes for its key.
	last []byte
}

func (c *JSONCensus) Write(data []byte) (int, error) {
	const longestKey = len("hospitals")
	for _, b := range data {
		switch {
		case c.escaped:
			c.escaped = false
		case !c.inString:
			c.readStructure(b)
		case b == '"':
			c.inString = false
		case b == '\\':
			c.escaped = true
		case len(c.last) <= longestKey:
			c.last = append(c.last, b)
		}
	}
	return len(data), nil
}

func (c *JSONCensus) readStructure(b byte) {
	switch b {
	case '"':
		c.inString = true
		c.last = c.last[:0]
		c.Census[c.kindOfString()]++
	case '{', '[':
		c.Census[c.kindOfObject()]++
		if c.depth < len(c.keys) {
			c.keys[c.depth] = countedKeys[string(c.last)]
		}
		c.depth++
		c.last = c.last[:0]
	case '}', ']':
		c.depth = max(c.depth-1, 0)
		c.last = c.last[:0]
	case ',':
		c.last = c.last[:0]
	case ':': // a map's values may be strings too, so it is counted by these
		if key := c.openKey(); key == "values" || key == "costs" {
			c.Census[entry]++
		}
	}
}

// countedKeys gives each key that matters as a constant, which saves copying it.
var countedKeys = map[string]string{
	"doctors": "doctors", "hospitals": "hospitals", "ranking": "ranking", "tags": "tags", "values": "values", "costs": "costs",
}

// openKey returns the key of the innermost list or object, if it is one that matters.
func (c *JSONCensus) openKey() string {
	if c.depth == 0 || c.depth > len(c.keys) {
		return ""
	}
	return c.keys[c.depth-1]
}

// marketDepth is how many lists and objects are open within a market's own lists at most: a request, its instance, and the list.
const marketDepth = 3

func (c *JSONCensus) kindOfString() censusKind {
	switch c.openKey() {
	case "ranking", "tags":
		return entry
	case "doctors":
		if c.depth > marketDepth { // and so not those that Choose offers
			return entry
		}
	}
	return uncounted
}

func (c *JSONCensus) kindOfObject() censusKind {
	switch key := c.openKey(); {
	case key == "doctors" && c.depth <= marketDepth:
		return doctor
	case key == "hospitals" && c.depth <= marketDepth:
		return hospital
	default:
		return uncounted
	}
}
