package layoutfile

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

const introduction = `How matchd reads these tables. With this file beside them it guesses nothing, so check each line.
Name a column by its header or its letter; "*" is all those not named elsewhere. Every column needs a use.

Roles: doctors, hospitals, doctor-details, hospital-details, caps, categories, ignored
Any table's columns:  id, timestamp, ignore; rankings as choices, tiers, grid, or pair with pairOrder
Either side's:        name, otherNames, pinned, secured, veto, vetoGrid, eligible, eligibilityGrid, withdrawn, grade
The doctors':         address, score, tags, yesNoTags, notWith, partner, together, size, pinsFirstChoice,
                      tagsAt, tickets, contract, places
The hospitals':       seats, minimum, minimumScore, quotas, reserves, cap, capSeats, budget, private,
                      priorities, gradeSeats, salaries, category, slots, times, floor
A category's:         seats, percent, rounding, needs, priorities, contracts, spareTo
The caps':            seats, members, floor
docs/layout.md explains each.`

// comments explains some keys where they stand.
var comments = map[string]string{
	"terms":          "what the report calls the two sides",
	"headerRow":      "0 if there is none",
	"skipRows":       "rows whose first text is one of these",
	"fill":           "hospitals rank everyone by the score, for --fill",
	"roster":         "for a season, so nobody need have ranked yet",
	"byColumn":       "rankings run down the columns",
	"laterRowCounts": "of two rows with one id",
	"order":          "ranks: lower is better; scores: higher is",
	"scoreOrder":     "ranks: lower is better; scores: higher is",
	"hospital":       "whose own ranking this is",
	"acceptUnlisted": "after those whom they list",
	"choices":        "best first",
	"tiers":          "the names in a cell are tied",
	"grid":           "a number for the one whom each header names",
	"score":          "orders the doctors where a hospital has no ranking",
	"pinned":         "must go there",
	"secured":        "may leave it for a better place",
	"partner":        "a couple's choices pair up place by place",
	"together":       "those with one label all go to the same place",
	"cap":            "shared with other hospitals",
	"private":        "answers by callback",
	"tagsAt":         "the hospitals at which they have the tag in the header",
	"spareTo":        "who gets the seats that it cannot fill",
	"ignore":         "not read",
}

// Format returns a layout as a commented file. It lists at the top what is still to be put right.
func Format(layout *pb.Layout, toDo []string) ([]byte, error) {
	root := messageNode(layout.ProtoReflect())
	root.HeadComment = introduction
	if len(toDo) > 0 {
		root.HeadComment += "\n\nStill to be put right when this was written:"
	}
	for _, line := range toDo {
		root.HeadComment += "\n- " + strings.Join(strings.Fields(line), " ")
	}
	root.HeadComment = strings.ReplaceAll(root.HeadComment, "\n\n", "\n#\n")

	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := encoder.Encode(root); err != nil {
		return nil, err
	}
	if err := encoder.Close(); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func textNode(text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
}

func messageNode(message protoreflect.Message) *yaml.Node {
	node := &yaml.Node{Kind: yaml.MappingNode}
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		if !message.Has(field) && field.Name() != "role" {
			continue
		}
		value := fieldNode(field, message.Get(field))
		value.LineComment = comments[field.JSONName()]
		if !message.Has(field) {
			value = &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", LineComment: "matchd could not tell; give it one"}
		}
		node.Content = append(node.Content, textNode(field.JSONName()), value)
	}
	return node
}

func fieldNode(field protoreflect.FieldDescriptor, value protoreflect.Value) *yaml.Node {
	if field.IsMap() {
		return textsNode(value.Map())
	}
	if !field.IsList() {
		return itemNode(field, value)
	}
	node := &yaml.Node{Kind: yaml.SequenceNode}
	if field.Message() == nil {
		node.Style = yaml.FlowStyle
	}
	for i := range value.List().Len() {
		node.Content = append(node.Content, itemNode(field, value.List().Get(i)))
	}
	return node
}

func textsNode(texts protoreflect.Map) *yaml.Node {
	byKey := map[string]string{}
	for key, value := range texts.Range {
		byKey[key.String()] = value.String()
	}
	node := &yaml.Node{Kind: yaml.MappingNode}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		node.Content = append(node.Content, textNode(key), textNode(byKey[key]))
	}
	return node
}

func itemNode(field protoreflect.FieldDescriptor, value protoreflect.Value) *yaml.Node {
	switch field.Kind() {
	case protoreflect.MessageKind:
		return messageNode(value.Message())
	case protoreflect.EnumKind:
		return textNode(wordsFor(field.Enum())[value.Enum()])
	case protoreflect.StringKind:
		return textNode(value.String())
	default:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: value.String()}
	}
}
