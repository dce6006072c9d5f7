// Package layoutfile reads and writes matchd.yaml, which is the message Layout with its fields spelt as in JSON.
package layoutfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/problem"
)

// Name is what the file is called, in the folder of its tables.
const Name = "matchd.yaml"

// Parse returns the layout in a file. Its error is a *problem.Error that gives the line of each problem.
func Parse(data []byte) (*pb.Layout, error) {
	text, _ := decode.Unicode(data)
	var document yaml.Node
	err := yaml.NewDecoder(strings.NewReader(string(text))).Decode(&document)
	if errors.Is(err, io.EOF) {
		return nil, problem.Missing.Says("there is no layout; delete the file, or write it again with matchd init").In("line 1")
	}
	if err != nil {
		return nil, problem.Malformed.Says("{error}", strings.TrimPrefix(err.Error(), "yaml: ")).In("layout")
	}

	layout := &pb.Layout{}
	p := &parser{}
	p.message(document.Content[0], layout.ProtoReflect())
	return layout, p.problems.OrNil()
}

type parser struct{ problems problem.Error }

func (p *parser) fail(node *yaml.Node, found *problem.Problem) {
	p.problems.Add(fmt.Sprintf("line %d", node.Line), found)
}

func (p *parser) message(node *yaml.Node, message protoreflect.Message) {
	if node.Kind != yaml.MappingNode {
		p.fail(node, problem.Malformed.Says("must be lines of the form `key: value`"))
		return
	}
	fields := message.Descriptor().Fields()
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		key := pair[0]
		value := pair[1]
		field := fields.ByJSONName(key.Value)
		switch {
		case field == nil:
			p.fail(key, unknownKey(key.Value, fields))
		case seen[key.Value]:
			p.fail(key, problem.Duplicate.Says("`{key}` is given a second time; put all its values in one list", key.Value))
		case value.Tag == "!!null" && value.Value == "": // The key has no value yet.
		case field.IsMap():
			p.texts(value, field, message.Mutable(field).Map())
		case field.IsList():
			p.list(value, field, message.Mutable(field).List())
		case field.Message() != nil:
			p.message(value, message.Mutable(field).Message())
		default:
			message.Set(field, p.scalar(value, field))
		}
		seen[key.Value] = true
	}
}

func unknownKey(key string, fields protoreflect.FieldDescriptors) *problem.Problem {
	keys := make([]string, fields.Len())
	for i := range keys {
		keys[i] = fields.Get(i).JSONName()
	}
	unknown := problem.UnknownField.Says(`unknown key "{key}"`, key)
	if nearest := problem.Nearest(key, slices.Values(keys)); nearest != "" {
		return unknown.Meaning(nearest)
	}
	return unknown.Then("; the keys here are {keys}", strings.Join(keys, ", "))
}

// list reads a sequence, or one item that stands for a list of it alone.
func (p *parser) list(node *yaml.Node, field protoreflect.FieldDescriptor, list protoreflect.List) {
	items := node.Content
	if node.Kind != yaml.SequenceNode {
		items = []*yaml.Node{node}
	}
	for _, item := range items {
		if field.Message() != nil {
			p.message(item, list.AppendMutable().Message())
		} else {
			list.Append(p.scalar(item, field))
		}
	}
}

// texts reads a map from text to text.
func (p *parser) texts(node *yaml.Node, field protoreflect.FieldDescriptor, texts protoreflect.Map) {
	if node.Kind != yaml.MappingNode {
		p.fail(node, problem.Malformed.Says("must be lines of the form `key: value`"))
		return
	}
	for pair := range slices.Chunk(node.Content, 2) {
		key := p.scalar(pair[0], field.MapKey()).MapKey()
		if texts.Has(key) {
			p.fail(pair[0], problem.Duplicate.Says(`"{key}" is given a second time`, pair[0].Value))
		}
		texts.Set(key, p.scalar(pair[1], field.MapValue()))
	}
}

// scalar takes text as it is written, so that a header such as 1.0 or No stays itself.
func (p *parser) scalar(node *yaml.Node, field protoreflect.FieldDescriptor) protoreflect.Value {
	refuse := func(wanted string) {
		p.fail(node, problem.Malformed.Says("`{key}` must be {wanted}", field.JSONName(), wanted))
	}
	switch field.Kind() {
	case protoreflect.BoolKind:
		var isSet bool
		if node.Decode(&isSet) != nil {
			refuse("true or false")
		}
		return protoreflect.ValueOfBool(isSet)
	case protoreflect.Int32Kind:
		number, err := strconv.ParseUint(node.Value, 10, 31)
		if err != nil {
			refuse("a whole number, 0 or more")
		}
		return protoreflect.ValueOfInt32(int32(number))
	case protoreflect.EnumKind:
		words := wordsFor(field.Enum())
		number := slices.Index(words, node.Value)
		if number < 1 {
			refuse("one of " + strings.Join(words[1:], ", "))
		}
		return protoreflect.ValueOfEnum(protoreflect.EnumNumber(max(0, number)))
	default:
		if node.Kind != yaml.ScalarNode {
			refuse("text; put it in quotes if it holds a colon or brackets")
		}
		return protoreflect.ValueOfString(node.Value)
	}
}

// wordsFor returns how the file spells an enum's values, by their numbers: ROLE_DOCTOR_DETAILS is doctor-details.
func wordsFor(enum protoreflect.EnumDescriptor) []string {
	words := make([]string, enum.Values().Len())
	for i := range words {
		prefix := strings.TrimSuffix(string(enum.Values().Get(0).Name()), "UNSPECIFIED")
		name := strings.TrimPrefix(string(enum.Values().Get(i).Name()), prefix)
		words[i] = strings.ReplaceAll(strings.ToLower(name), "_", "-")
	}
	return words
}
