package season

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/seasons"
)

// usualTemplates has one for each kind of mail, in their order.
var usualTemplates = []*pb.MailTemplate{
	{Kind: pb.MailKind_MAIL_KIND_INVITATION, Subject: "{title}: please {task}", Body: "Dear {name},\n\n" +
		"Please {task} on your own page:\n\n{link}\n\n{deadline}\n\n" +
		"Keep this message, since the same link will show your result. Do not share it: anyone who has it can answer for you."},
	{Kind: pb.MailKind_MAIL_KIND_REMINDER, Subject: "{title}: remember to {task}", Body: "Dear {name},\n\n" +
		"We have not heard from you yet. Please {task} on your own page:\n\n{link}\n\n{deadline}"},
	{Kind: pb.MailKind_MAIL_KIND_RECEIPT, Subject: "{title}: we have your answer", Body: "Dear {name},\n\n" +
		"We have saved this:\n\n{answer}\n\nYour receipt is {receipt}. If this is not what you meant, open your page again, or tell us."},
	{Kind: pb.MailKind_MAIL_KIND_RESULT, Subject: "{title}: your result", Body: "Dear {name},\n\n" +
		"{result}\n\n{reasons}\n\nYou can read more, and reply, on your own page:\n\n{link}\n\n{deadline}"},
}

var (
	blankNames = []string{"{name}", "{title}", "{link}", "{deadline}", "{task}", "{answer}", "{receipt}", "{result}", "{reasons}"}
	blank      = regexp.MustCompile(`\{\w+\}`)
	emptyLines = regexp.MustCompile(`\n{3,}`)
)

// UsualTemplates returns those that a season starts with.
func UsualTemplates() []*pb.MailTemplate { return slices.Clone(usualTemplates) }

// CheckMailKind refuses what is no kind of mail.
func CheckMailKind(field string, kind pb.MailKind) error {
	if kind < 1 || int(kind) > len(usualTemplates) {
		return problem.UnknownValue.Says("must be MAIL_KIND_INVITATION, MAIL_KIND_REMINDER, MAIL_KIND_RECEIPT or MAIL_KIND_RESULT").In(field)
	}
	return nil
}

func (m Moment) setTemplate(template *pb.MailTemplate) error {
	if err := CheckMailKind("templates.kind", template.GetKind()); err != nil {
		return err
	}
	if template.GetSubject() == "" && template.GetBody() == "" {
		template = usualTemplates[template.GetKind()-1]
	}
	m.Templates[template.GetKind()-1] = template
	return nil
}

func checkTemplate(field string, template *pb.MailTemplate, problems *problem.Error) {
	checkLength(field+".subject", template.GetSubject(), 1024, problems)
	checkLength(field+".body", template.GetBody(), MaxTextBytes, problems)
	for _, name := range blank.FindAllString(template.GetSubject()+" "+template.GetBody(), -1) {
		if !slices.Contains(blankNames, name) {
			problems.Add(field, problem.UnknownField.Says("has {name}, which is none of {names}", name, strings.Join(blankNames, ", ")))
		}
	}
	needsLink := template.GetKind() == pb.MailKind_MAIL_KIND_INVITATION && !strings.Contains(template.GetBody(), "{link}")
	if needsLink || strings.TrimSpace(template.GetSubject()) == "" || strings.TrimSpace(template.GetBody()) == "" {
		problems.Add(field, problem.Missing.Says("needs a subject and a body, and an invitation needs {name}", "{link}"))
	}
}

// Template returns the season's own for a kind of mail.
func (m Moment) Template(kind pb.MailKind) *pb.MailTemplate { return m.GetTemplates()[kind-1] }

// NeedsLink reports whether a template has a place for one.
func NeedsLink(template *pb.MailTemplate) bool {
	return strings.Contains(template.GetSubject()+template.GetBody(), "{link}")
}

// Blanks is what fills a template, by the names in it.
type Blanks map[string]string

// Fill goes through a template once, so braces in what it fills in stay as they are.
func (b Blanks) Fill(template *pb.MailTemplate) *pb.Letter {
	fill := func(text string) string {
		return blank.ReplaceAllStringFunc(text, func(name string) string { return b[name] })
	}
	return &pb.Letter{
		Subject: strings.Join(strings.Fields(fill(template.GetSubject())), " "),
		Body:    strings.TrimSpace(emptyLines.ReplaceAllString(fill(template.GetBody()), "\n\n")) + "\n",
	}
}

// BlanksFor returns what a mail to a participant says now.
func (m Moment) BlanksFor(r *Roster, p *seasons.Participant, link string) Blanks {
	me := m.Me(p)
	b := Blanks{
		"{name}": cmp.Or(me.GetName(), p.ID()), "{title}": cmp.Or(m.GetTitle(), m.GetId()), "{link}": link,
		"{task}": "put your choices in order", "{answer}": r.describeRanking(p.Ranking.Entry), "{receipt}": me.GetReceipt(),
		"{result}": me.GetResult(), "{reasons}": strings.Join(me.GetReasons(), "\n\n"),
	}
	switch {
	case p.IsHospital():
		b["{task}"] = "put your applicants in order"
		b["{answer}"] = fmt.Sprintf("A ranking of %d.", len(me.GetRanking()))
	case me.GetRound() > 0:
		b["{task}"] = "reply to your offer"
		if me.GetReplyTime() != nil && m.IsPending(p) {
			b["{deadline}"] = "Please reply by " + m.describeTime(me.GetReplyTime()) + ". " + silenceMeans[m.GetSilence()]
		}
	case me.GetCloseTime() != nil:
		b["{deadline}"] = "You have until " + m.describeTime(me.GetCloseTime()) + "."
	}
	if reply := p.Reply.Entry; reply != nil {
		b["{answer}"] = r.describeReply(reply)
		b["{receipt}"] = reply.GetReceipt()
	}
	return b
}

var silenceMeans = map[pb.Reply]string{
	pb.Reply_REPLY_ACCEPT:          "If you do not, you keep this place and stop waiting for a better one.",
	pb.Reply_REPLY_ACCEPT_AND_WAIT: "If you do not, you keep this place and go on waiting for a better one.",
	pb.Reply_REPLY_DECLINE:         "If you do not, you lose this place, but go on waiting for a better one.",
	pb.Reply_REPLY_WITHDRAW:        "If you do not, you lose this place and leave all waiting lists.",
}

func (m Moment) describeTime(at *timestamppb.Timestamp) string {
	zone, err := time.LoadLocation(m.GetTimeZone())
	if err != nil { // as on another replica's system
		zone = time.UTC
	}
	return at.AsTime().In(zone).Format("Monday 2 January 2006 at 15:04") + " (" + zone.String() + ")"
}

func (r *Roster) label(hospital string) string {
	if hospital == "" {
		return "no place"
	}
	return r.Market.HospitalLabel(r.Market.LookUpHospital(hospital))
}

func (r *Roster) labels(hospitals []string) string {
	var labels []string
	for _, id := range hospitals {
		labels = append(labels, r.label(id))
	}
	return strings.Join(labels, " and ")
}

func (r *Roster) describeRanking(entry *pb.Entry) string {
	if entry == nil || entry.Hospital != nil {
		return ""
	}
	var lines []string
	for i, id := range entry.GetRanking() {
		rank := int32(i + 1)
		if len(entry.GetRanks()) > 0 {
			rank = entry.GetRanks()[i]
		}
		line := fmt.Sprintf("%d. %s", rank, r.label(id))
		if contracts := entry.GetContracts(); len(contracts) > 0 && contracts[i] != "" {
			line += " (" + contracts[i] + ")"
		}
		lines = append(lines, line)
	}
	for i, choice := range entry.GetFamilyRanking() {
		lines = append(lines, fmt.Sprintf("%d. %s", i+1, r.labels(choice.GetHospitals())))
	}
	return cmp.Or(strings.Join(lines, "\n"), "No choices.")
}

func (r *Roster) describeReply(reply *pb.Entry) string {
	declined := ""
	if len(reply.GetDeclined()) > 0 {
		declined = "You turn down " + r.labels(reply.GetDeclined()) + ". "
	}
	switch {
	case reply.GetReply() == pb.Reply_REPLY_WITHDRAW:
		return "You give up any place, and leave all waiting lists."
	case reply.GetReply() == pb.Reply_REPLY_ACCEPT:
		return declined + "You take what you are offered, and stop waiting."
	case reply.GetReply() == pb.Reply_REPLY_DECLINE && declined == "":
		return "You turn down your place, and go on waiting for a better one."
	default:
		return declined + "You keep what you have, and go on waiting for a better choice."
	}
}

// CheckTemplate is for a preview of one that is not stored.
func CheckTemplate(template *pb.MailTemplate) error {
	problems := &problem.Error{}
	checkTemplate("template", template, problems)
	return problems.OrNil()
}
