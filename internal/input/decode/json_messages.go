package decode

import pb "github.com/matchd/matchd/gen/matchd/v1"

func (r *jsonReader) textList() []string {
	list := r.textScratch[:0]
	for more := r.open('[', ']'); more; more = r.more(']') {
		list = append(list, r.text())
	}
	r.textScratch = list
	return r.texts.keep(list)
}

func (r *jsonReader) rankList() []int32 {
	list := r.numberScratch[:0]
	for more := r.open('[', ']'); more; more = r.more(']') {
		list = append(list, r.natural())
	}
	r.numberScratch = list
	return r.numbers.keep(list)
}

func (r *jsonReader) doctor(doctor *pb.Doctor) {
	for key := range r.fields {
		switch key {
		case "id":
			doctor.Id = r.text()
		case "ranking":
			doctor.Ranking = r.textList()
		case "ranks":
			doctor.Ranks = r.rankList()
		case "tags":
			doctor.Tags = r.textList()
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) hospital(hospital *pb.Hospital) {
	for key := range r.fields {
		switch key {
		case "id":
			hospital.Id = r.text()
		case "oracle":
			hospital.Oracle = r.oracle()
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) oracle() *pb.Oracle {
	oracle := &pb.Oracle{}
	for key := range r.fields {
		switch {
		case key == "ranked" && oracle.Kind == nil:
			oracle.Kind = &pb.Oracle_Ranked{Ranked: r.ranked()}
		case key == "valuation" && oracle.Kind == nil:
			oracle.Kind = &pb.Oracle_Valuation{Valuation: r.valuation()}
		default:
			r.fail()
		}
	}
	return oracle
}

func (r *jsonReader) ranked() *pb.Ranked {
	ranked := &pb.Ranked{}
	for key := range r.fields {
		switch key {
		case "capacity":
			ranked.Capacity = new(r.natural())
		case "ranking":
			ranked.Ranking = r.textList()
		case "ranks":
			ranked.Ranks = r.rankList()
		case "acceptUnlisted":
			ranked.AcceptUnlisted = r.boolean()
		case "quotas":
			ranked.Quotas = r.quotas()
		case "reserves":
			r.tagRules("seats", func(tag string) {
				ranked.Reserves = append(ranked.Reserves, &pb.Reserve{Tag: tag, Seats: new(r.natural())})
			})
		default:
			r.fail()
		}
	}
	return ranked
}

func (r *jsonReader) valuation() *pb.Valuation {
	valuation := &pb.Valuation{}
	for key := range r.fields {
		switch key {
		case "capacity":
			valuation.Capacity = new(r.natural())
		case "values":
			valuation.Values = r.values()
		case "quotas":
			valuation.Quotas = r.quotas()
		case "positions":
			valuation.Positions = elements(r, func() *pb.Position { return &pb.Position{} }, r.position)
		case "budget":
			valuation.Budget = r.budget()
		case "groups":
			r.tagRules("marginals", func(tag string) {
				group := &pb.Group{Tag: tag}
				for more := r.open('[', ']'); more; more = r.more(']') {
					group.Marginals = append(group.Marginals, r.decimal())
				}
				valuation.Groups = append(valuation.Groups, group)
			})
		default:
			r.fail()
		}
	}
	return valuation
}

func (r *jsonReader) position(position *pb.Position) {
	for key := range r.fields {
		switch key {
		case "id":
			position.Id = r.text()
		case "values":
			position.Values = r.values()
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) budget() *pb.Budget {
	budget := &pb.Budget{}
	for key := range r.fields {
		switch key {
		case "limit":
			budget.Limit = new(r.decimal())
		case "costs":
			budget.Costs = r.values()
		default:
			r.fail()
		}
	}
	return budget
}

func (r *jsonReader) quotas() (quotas []*pb.Quota) {
	r.tagRules("max", func(tag string) { quotas = append(quotas, &pb.Quota{Tag: tag, Max: new(r.natural())}) })
	return quotas
}

// tagRules reads a list of objects that each have a tag and then one other key, whose value read takes.
func (r *jsonReader) tagRules(second string, read func(tag string)) {
	key := func(before byte, name string) {
		r.expect(before)
		if r.text() != name || !r.take(':') {
			r.fail()
		}
	}
	for more := r.open('[', ']'); more; more = r.more(']') {
		key('{', "tag")
		tag := r.text()
		key(',', second)
		read(tag)
		r.expect('}')
	}
}

func (r *jsonReader) values() map[string]float64 {
	keys := r.textScratch[:0]
	numbers := r.valueScratch[:0]
	for more := r.open('{', '}'); more; more = r.more('}') {
		keys = append(keys, r.text())
		r.expect(':')
		numbers = append(numbers, r.decimal())
	}
	values := make(map[string]float64, len(keys))
	for i, key := range keys {
		values[key] = numbers[i]
	}
	r.textScratch = keys
	r.valueScratch = numbers
	if len(values) < len(keys) {
		r.fail()
	}
	return values
}
