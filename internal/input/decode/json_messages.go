package decode

import pb "github.com/matchd/matchd/gen/matchd/v1"

// This file has a method for each message that the fast JSON decoder knows. Any other key makes the
// reader fail, and the standard decoder then takes over the element of a list that holds it.

func (r *jsonReader) doctor(doctor *pb.Doctor) {
	for key := range r.keys {
		r.hasMore = r.hasMore || key != "id" && key != "ranking" && key != "tags"
		switch key {
		case "id":
			doctor.Id = r.text()
		case "ranking":
			doctor.Ranking = r.ranking()
		case "ranks":
			doctor.Ranks = r.rankList()
		case "tags":
			doctor.Tags = r.textList()
		case "name":
			doctor.Name = r.text()
		case "address":
			doctor.Address = r.text()
		case "secured":
			doctor.Secured = r.text()
		case "contracts":
			doctor.Contracts = r.textList()
		case "tagsAt":
			doctor.TagsAt = messageList(r, func() *pb.TagsAt { return &pb.TagsAt{} }, r.tagsAt)
		case "places":
			doctor.Places = new(r.smallInteger())
		case "tickets":
			doctor.Tickets = new(r.smallInteger())
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) clash(clash *pb.Clash) {
	for key := range r.keys {
		switch key {
		case "id":
			clash.Id = r.text()
		case "hospitals":
			clash.Hospitals = r.textList()
		case "max":
			clash.Max = new(r.smallInteger())
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) tagsAt(at *pb.TagsAt) {
	r.expect('{')
	r.expectKey("hospital")
	at.Hospital = r.text()
	r.expect(',')
	r.expectKey("tags")
	at.Tags = r.textList()
	r.expect('}')
}

func (r *jsonReader) hospital(hospital *pb.Hospital) {
	for key := range r.keys {
		switch key {
		case "id":
			hospital.Id = r.text()
		case "oracle":
			hospital.Oracle = r.oracle()
		case "name":
			hospital.Name = r.text()
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) sharedCap(shared *pb.SharedCap) {
	for key := range r.keys {
		switch key {
		case "id":
			shared.Id = r.text()
		case "hospitals":
			shared.Hospitals = r.textList()
		case "capacity":
			shared.Capacity = new(r.smallInteger())
		case "ranking":
			shared.Ranking = r.textList()
		case "ranks":
			shared.Ranks = r.rankList()
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) couple(couple *pb.Couple) {
	for key := range r.keys {
		switch key {
		case "doctors":
			couple.Doctors = r.textList()
		case "ranking":
			couple.Ranking = messageList(r, func() *pb.HospitalPair { return &r.pairs.take(1)[0] }, r.pair)
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) pair(pair *pb.HospitalPair) {
	r.expect('{')
	r.expectKey("hospitals")
	pair.Hospitals = r.textList()
	r.expect('}')
}

func (r *jsonReader) oracle() *pb.Oracle {
	oracle := &pb.Oracle{}
	for key := range r.keys {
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
	for key := range r.keys {
		switch key {
		case "capacity":
			ranked.Capacity = new(r.smallInteger())
		case "ranking":
			ranked.Ranking = r.ranking()
		case "ranks":
			ranked.Ranks = r.rankList()
		case "acceptUnlisted":
			ranked.AcceptUnlisted = r.boolean()
		case "quotas":
			ranked.Quotas = r.quotas()
		case "reserves":
			ranked.Reserves = r.reserves()
		case "minimum":
			ranked.Minimum = r.smallInteger()
		case "priorities":
			ranked.Priorities = r.textList()
		case "floor":
			ranked.Floor = r.smallInteger()
		case "cutoffTies":
			ranked.CutoffTies = pb.CutoffTies(pb.CutoffTies_value[r.text()])
			if ranked.GetCutoffTies() == 0 {
				r.fail()
			}
		case "categories":
			ranked.Categories = messageList(r, func() *pb.Category { return &r.categories.take(1)[0] }, r.category)
		default:
			r.fail()
		}
	}
	return ranked
}

func (r *jsonReader) category(category *pb.Category) {
	for key := range r.keys {
		switch key {
		case "id":
			category.Id = r.text()
		case "seats":
			category.Seats = new(r.smallInteger())
		case "tags":
			category.Tags = r.textList()
		case "ranking":
			category.Ranking = r.textList()
		case "ranks":
			category.Ranks = r.rankList()
		case "priorities":
			category.Priorities = r.textList()
		case "contracts":
			category.Contracts = r.textList()
		case "spareTo":
			category.SpareTo = r.textList()
		default:
			r.fail()
		}
	}
}

func (r *jsonReader) valuation() *pb.Valuation {
	valuation := &pb.Valuation{}
	for key := range r.keys {
		switch key {
		case "capacity":
			valuation.Capacity = new(r.smallInteger())
		case "values":
			if !r.deferList('{', '}') {
				valuation.Values = r.values()
			}
		case "quotas":
			valuation.Quotas = r.quotas()
		case "positions":
			valuation.Positions = messageList(r, func() *pb.Position { return &pb.Position{} }, r.position)
		case "budget":
			valuation.Budget = r.budget()
		case "groups":
			valuation.Groups = r.groups()
		case "minimum":
			valuation.Minimum = r.smallInteger()
		default:
			r.fail()
		}
	}
	return valuation
}

func (r *jsonReader) position(position *pb.Position) {
	for key := range r.keys {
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
	for key := range r.keys {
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
	r.tagRules("max", func(tag string) {
		quotas = append(quotas, &pb.Quota{Tag: tag, Max: new(r.smallInteger())})
	})
	return quotas
}

func (r *jsonReader) reserves() (reserves []*pb.Reserve) {
	r.tagRules("seats", func(tag string) {
		reserves = append(reserves, &pb.Reserve{Tag: tag, Seats: new(r.smallInteger())})
	})
	return reserves
}

func (r *jsonReader) groups() (groups []*pb.Group) {
	r.tagRules("marginals", func(tag string) {
		groups = append(groups, &pb.Group{Tag: tag, Marginals: r.decimalList()})
	})
	return groups
}

// tagRules reads a list of objects that each have a tag and then one other key. It calls readValue to
// read the value of that key.
func (r *jsonReader) tagRules(otherKey string, readValue func(tag string)) {
	more := r.open('[', ']')
	for more {
		r.expect('{')
		r.expectKey("tag")
		tag := r.text()

		r.expect(',')
		r.expectKey(otherKey)
		readValue(tag)
		r.expect('}')

		more = r.endElement(']')
	}
}

// ranking reads a doctor's or a hospital's ranking, or defers it.
func (r *jsonReader) ranking() []string {
	if r.deferList('[', ']') {
		return nil
	}
	return r.textList()
}

func (r *jsonReader) textList() []string {
	r.textScratch = r.appendTexts(r.textScratch[:0])
	return r.texts.copyOf(r.textScratch)
}

func (r *jsonReader) rankList() []int32 {
	list := r.rankScratch[:0]
	more := r.open('[', ']')
	for more {
		list = append(list, r.smallInteger())
		more = r.endElement(']')
	}
	r.rankScratch = list
	return r.ranks.copyOf(list)
}

func (r *jsonReader) decimalList() (list []float64) {
	more := r.open('[', ']')
	for more {
		list = append(list, r.decimal())
		more = r.endElement(']')
	}
	return list
}

// values reads an object of numbers. It gathers them first, so that the map is made at its final size.
func (r *jsonReader) values() map[string]float64 {
	keys, numbers := r.appendValues(r.textScratch[:0], r.valueScratch[:0])
	r.textScratch = keys
	r.valueScratch = numbers

	values := make(map[string]float64, len(keys))
	for i, key := range keys {
		values[key] = numbers[i]
	}
	if len(values) < len(keys) {
		r.fail() // A key was repeated.
	}
	return values
}
