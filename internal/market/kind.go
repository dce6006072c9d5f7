package market

import (
	"iter"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// oracleKind is one of the fields of the Oracle message, compiled. Each kind has a file of its own,
// which calls registerKind. A kind that the message has and no file registers is refused.
type oracleKind interface {
	// count measures the message for the limits. It is called on an empty value, before validate.
	count(source *pb.Oracle) oracleSize
	// validate reports each problem with the message to the checker, and keeps what the other methods need.
	// c.hospital is the hospital that it belongs to.
	validate(c *checker, source *pb.Oracle) Traits
	// digest writes everything that can change a choice. Once released, what it writes never changes.
	digest(w *digestWriter)
	// bind admits the acceptable candidates to the pool, closes it, and returns the order over its subsets.
	bind(b *Binder) oracle.Preference
}

// namer is a kind of oracle that can list whom it finds acceptable. Only such a kind has its free seats filled.
type namer interface {
	// named yields each doctor whom it names, perhaps twice, with their rank or else unranked.
	named(yield func(d, rank int32) bool)
}

// scaler is a kind of oracle whose ranks come from a ranking, so that explanations can give a score in place of a rank,
// or say that a doctor was not listed. For any other kind they quote the ranks of its spec.
type scaler interface {
	scale() Scale
}

const unranked = math.MaxInt32

// Named yields the doctors whom the hospital names as acceptable, with their rank or, if it does not rank, the largest number.
func (h *Hospital) Named() iter.Seq2[int32, int32] {
	if kind, canName := h.oracle.(namer); canName {
		return kind.named
	}
	return func(func(d, rank int32) bool) {}
}

// Traits is all that the rest of matchd knows of an oracle before it is bound.
type Traits struct {
	// Capacity is oracle.Unlimited if it states none.
	Capacity int
	// Minimum is the fewest doctors that it runs with, or 0.
	Minimum int
	// Floor is the fewest that must be placed there, or 0.
	Floor int
	// IsSpec says that it binds to an oracle.Spec or a procedure, with the binder's secured doctors. Only such a
	// hospital may be secured, or be under a shared cap.
	IsSpec bool
	// Strict says that no two feasible sets are equally good, so the order of luck cannot matter.
	Strict bool
	// AcceptsUnlisted says that a doctor whom it does not name is acceptable.
	AcceptsUnlisted bool
	// TakesPrices says that it binds to a valuation, from which prices may be taken if their
	// magnitudes sum to at most PriceHeadroom millionths.
	TakesPrices   bool
	PriceHeadroom int64
	// Callback is set if it keeps its preferences and answers queries.
	Callback *Callback
	// Categories is those of its seats, and KeepsTies says that it admits or refuses a tie whole. With either it
	// binds to a procedure.
	Categories []Category
	KeepsTies  bool
	// PaysSalaries says that a doctor costs it more on some terms than on others.
	PaysSalaries bool

	tagRules tagRules
	// otherTags is those that its priorities and categories name.
	otherTags []tagRef
	// contracts is the terms that it offers, sorted. It is nil if it offers just the plain place.
	contracts []string
}

// IsProcedure reports whether the hospital binds to a procedure.
func (t *Traits) IsProcedure() bool { return len(t.Categories) > 0 || t.KeepsTies }

// oracleSize is what an oracle counts for against the limits.
type oracleSize struct {
	entries, tableRows, callbacks, longestID int
}

var (
	kindField = (*pb.Oracle)(nil).ProtoReflect().Descriptor().Oneofs().ByName("kind")
	kinds     = map[protoreflect.Name]registeredKind{}
)

// registerKind says how to make an empty value for a field of the Oracle message.
func registerKind(field protoreflect.Name, empty func() oracleKind) {
	kinds[field] = registeredKind{name: string(field), empty: empty, count: empty().count}
}

// registeredKind has nil functions if there is no such kind.
type registeredKind struct {
	name  string
	empty func() oracleKind
	count func(*pb.Oracle) oracleSize
}

// KindNames returns the name of every kind of oracle, in the order of the Oracle message.
func KindNames() []string {
	names := make([]string, kindField.Fields().Len())
	for i := range names {
		names[i] = string(kindField.Fields().Get(i).Name())
	}
	return slices.DeleteFunc(names, func(name string) bool { return kinds[protoreflect.Name(name)].empty == nil })
}

func kindOf(source *pb.Oracle) registeredKind {
	field := source.ProtoReflect().WhichOneof(kindField)
	if field == nil {
		return registeredKind{}
	}
	return kinds[field.Name()]
}

// listOfKinds returns "ranked, valuation, table and callback", spelled as in JSON like the other fields in an error.
func listOfKinds() string {
	var names []string
	for _, name := range KindNames() {
		names = append(names, kindField.Fields().ByName(protoreflect.Name(name)).JSONName())
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
