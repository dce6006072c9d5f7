package organise

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
)

func addWhoFlags(flags *pflag.FlagSet, doctors, hospitals *[]string) {
	flags.StringSliceVar(doctors, "doctor", nil, "only the doctors with these `ids`")
	flags.StringSliceVar(hospitals, "hospital", nil, "only the hospitals with these `ids`")
}

func newLinks() *cobra.Command {
	return command("links ID", "Issue a link for each doctor and ranking hospital", func(flags *pflag.FlagSet) action {
		r := &pb.CreateLinksRequest{}
		addWhoFlags(flags, &r.Doctors, &r.Hospitals)
		flags.BoolVar(&r.Revoke, "revoke", false, "end their earlier links")
		format := addTextOrJSON(flags)
		return func(ctx context.Context, c *client.Client, args []string) error {
			r.Id = args[0]
			issued, err := c.Seasons.CreateLinks(ctx, r)
			if err != nil {
				return err
			}
			return terminal.PrintResult(format, issued, func(t *terminal.Text) {
				for _, link := range issued.GetLinks() {
					t.Line(link.GetDoctor()+link.GetHospital(), link.GetUrl())
				}
			})
		}
	})
}

func newMail() *cobra.Command {
	const short = "Send each an invitation, a reminder, a receipt or a result; or write those for a mail merge"
	return command("mail ID invitation|reminder|receipt|result", short, func(flags *pflag.FlagSet) action {
		r := &pb.MailRequest{}
		addWhoFlags(flags, &r.Doctors, &r.Hospitals)
		output := flags.StringP("output", "o", "", "send nothing, and write the letters with new links to a CSV `file`, or - for standard output")
		preview := flags.Bool("preview", false, "send nothing, and show the letter to one doctor")
		templateFile := flags.String("template", "", "send nothing, and take new words from a `file` whose first line is the subject")

		return func(ctx context.Context, c *client.Client, args []string) error {
			r.Id = args[0]
			r.Kind = pb.MailKind(pb.MailKind_value["MAIL_KIND_"+strings.ToUpper(args[1])])
			switch {
			case r.GetKind() == pb.MailKind_MAIL_KIND_UNSPECIFIED:
				return terminal.UsageError(fmt.Sprintf("%q is not invitation, reminder, receipt or result", args[1]))
			case *preview || *templateFile != "":
				return tryTemplate(ctx, c, r, *templateFile, !*preview)
			case *output != "":
				return downloadMail(ctx, c, r, *output)
			}
			sent, err := c.Seasons.SendMail(ctx, r)
			if err == nil {
				_, err = fmt.Fprintf(terminal.Stdout, "%d put in the outbox; %d have no address\n", sent.GetQueued(), sent.GetWithoutAddress())
			}
			return err
		}
	})
}

func downloadMail(ctx context.Context, c *client.Client, r *pb.MailRequest, path string) error {
	letters, err := c.Seasons.DownloadMail(ctx, r)
	if err != nil {
		return err
	}
	return terminal.WriteTo(path, func(w io.Writer) error {
		_, err := w.Write(letters.GetCsv())
		return err
	})
}

// tryTemplate shows a letter in the season's words or in a file's, which it may also store.
func tryTemplate(ctx context.Context, c *client.Client, r *pb.MailRequest, path string, stores bool) error {
	template := &pb.MailTemplate{Kind: r.GetKind()}
	if path != "" {
		text, err := source.ReadFile(path)
		if err != nil {
			return err
		}
		subject, body, _ := strings.Cut(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n")
		template.Subject = strings.TrimSpace(subject)
		template.Body = strings.TrimSpace(body)
	}
	if stores {
		if _, err := c.Seasons.UpdateSeason(ctx, &pb.UpdateSeasonRequest{Id: r.GetId(), Templates: []*pb.MailTemplate{template}}); err != nil {
			return err
		}
	}
	letter, err := c.Seasons.PreviewMail(ctx, &pb.PreviewMailRequest{Id: r.GetId(), Template: template, Doctor: cmp.Or(r.GetDoctors()...)})
	if err != nil {
		return err
	}
	return terminal.WriteText(terminal.Stdout, func(t *terminal.Text) {
		for line := range strings.SplitSeq(letter.GetSubject()+"\n\n"+strings.TrimSpace(letter.GetBody()), "\n") {
			t.Line(line)
		}
	})
}

func newParticipants() *cobra.Command {
	return command("participants ID", "List who has answered what, and what became of their mail", func(flags *pflag.FlagSet) action {
		pending := flags.Bool("pending", false, "only those who owe an answer")
		format := addTextOrJSON(flags)
		return func(ctx context.Context, c *client.Client, args []string) error {
			all, err := client.Collect(c.Participants(ctx, args[0], *pending))
			if err != nil {
				return err
			}
			return terminal.PrintResult(format, &pb.ListParticipantsResponse{Participants: all}, func(t *terminal.Text) {
				t.Line("ID", "NAME", "RANKING BY", "PLACE", "REPLY", "MAIL")
				for _, p := range all {
					if p.Doctor == nil && !p.GetRanks() {
						continue
					}
					t.Line(p.GetDoctor()+p.GetHospital(), cmp.Or(p.GetName(), "-"), cmp.Or(word(p.GetRanking().GetSource()), "-"),
						cmp.Or(p.GetAssignment().GetHospital(), "-"), cmp.Or(word(p.GetReply().GetReply()), "-"), describeMail(p.GetMail()))
				}
			})
		}
	})
}

func describeMail(mail *pb.MailStatus) string {
	switch {
	case mail == nil:
		return "-"
	case mail.GetSent():
		return word(mail.GetKind()) + " sent"
	case mail.GetFailed():
		return word(mail.GetKind()) + " failed: " + mail.GetError()
	default:
		return strings.TrimSpace(word(mail.GetKind()) + " waiting " + mail.GetError())
	}
}

func newEnter() *cobra.Command {
	const short = "Store rankings from a table, or one ranking or reply, on participants' behalf"
	return command("enter ID [TABLE]", short, func(flags *pflag.FlagSet) action {
		r := &pb.EnterAnswersRequest{}
		entry := &pb.Entry{}
		doctor := flags.String("doctor", "", "the `id` of the doctor whose answer it is")
		hospital := flags.String("hospital", "", "or that of the hospital, by its `id`")
		flags.StringSliceVar(&entry.Ranking, "ranking", nil, "their `ids`, best first")
		flags.Func("reply", "their `reply`: accept, accept-and-wait, decline or withdraw", func(text string) (err error) {
			entry.Reply, err = parseReply(text)
			return err
		})
		flags.StringSliceVar(&entry.Declined, "declined", nil, "with that, the `ids` of those of several places that they decline")
		flags.BoolVar(&r.DryRun, "dry-run", false, "only say what would be stored")
		in := source.AddFlags(flags)

		return func(ctx context.Context, c *client.Client, args []string) (err error) {
			r.Id = args[0]
			switch hasAnswer := flags.Changed("ranking") || flags.Changed("reply"); {
			case len(args) > 1 && !hasAnswer && *doctor+*hospital == "":
				in.Path = args[1]
				r.Files, r.Options, err = in.TableFiles()
			case len(args) > 1 || !hasAnswer || (*doctor == "") == (*hospital == ""):
				err = terminal.UsageError("give a TABLE, or else --doctor or --hospital, with --ranking or --reply")
			case *doctor != "":
				entry.Doctor = doctor
				r.Entries = []*pb.Entry{entry}
			default:
				entry.Hospital = hospital
				r.Entries = []*pb.Entry{entry}
			}
			if err != nil {
				return err
			}
			return showEntered(c.Seasons.EnterAnswers(ctx, r))
		}
	})
}

func showEntered(entered *pb.EnterAnswersResponse, err error) error {
	if err != nil {
		return err
	}
	source.TellHowRead(&pb.ImportInstanceResponse{Notes: entered.GetNotes(), Warnings: entered.GetWarnings()})
	return terminal.WriteText(terminal.Stdout, func(t *terminal.Text) {
		t.Line("ID", "RECEIPT", "ANSWER")
		for _, entry := range entered.GetEntries() {
			choices := entry.GetRanking()
			for _, choice := range entry.GetFamilyRanking() {
				choices = append(choices, strings.Join(choice.GetHospitals(), "+"))
			}
			t.Line(entry.GetDoctor()+entry.GetHospital(), cmp.Or(entry.GetReceipt(), "(not stored)"), cmp.Or(word(entry.GetReply()),
				strings.Join(choices, ", ")))
		}
	})
}

func newExtend() *cobra.Command {
	return command("extend ID DOCTOR TIME", "Give one doctor longer to rank, or to reply", func(*pflag.FlagSet) action {
		return func(ctx context.Context, c *client.Client, args []string) error {
			until, err := parseTime(args[2])
			if err != nil {
				return terminal.UsageError("TIME " + err.Error())
			}
			_, err = c.Seasons.ExtendDeadline(ctx, &pb.ExtendDeadlineRequest{Id: args[0], Doctor: args[1], Time: until})
			return err
		}
	})
}

func newErase() *cobra.Command {
	return command("erase ID DOCTOR", "Remove a doctor's name, address, links and mail for good", func(*pflag.FlagSet) action {
		return func(ctx context.Context, c *client.Client, args []string) error {
			_, err := c.Seasons.EraseDoctor(ctx, &pb.EraseDoctorRequest{Id: args[0], Doctor: args[1]})
			return err
		}
	})
}

// addChangeFlags returns the function that gives the changes, once the flags have been read.
func addChangeFlags(flags *pflag.FlagSet, changes *pb.Changes) func() error {
	late := &pb.Doctor{}
	flags.StringVar(&late.Id, "add", "", "the `id` of a late applicant")
	flags.StringVar(&late.Name, "name", "", "their name")
	flags.StringVar(&late.Address, "address", "", "their address")
	flags.StringSliceVar(&late.Tags, "tags", nil, "their `tags`")
	flags.StringSliceVar(&late.Ranking, "ranking", nil, "their ranking, as `ids`, best first")
	ranks := flags.StringToInt("rank-at", nil, "their rank at each hospital that ranks, as `hospital=rank`")
	flags.StringSliceVar(&changes.WithdrawDoctors, "withdraw-doctor", nil, "the `ids` of doctors who leave the match")
	flags.StringSliceVar(&changes.WithdrawHospitals, "withdraw-hospital", nil, "the `ids` of hospitals that leave the match")
	source.AddSeatsFlag(flags, changes)
	path := flags.String("changes", "", "a JSON `file` of any further Changes, such as several late applicants or their scores")

	return func() error {
		if late.GetId() == "" && (proto.Size(late) > 0 || len(*ranks) > 0) {
			return errors.New("--name, --address, --tags, --ranking and --rank-at go with --add")
		}
		if late.GetId() != "" {
			changes.AddDoctors = []*pb.Doctor{late}
		}
		for _, hospital := range slices.Sorted(maps.Keys(*ranks)) {
			changes.Standings = append(changes.Standings, &pb.Standing{Doctor: late.GetId(), Hospital: hospital,
				Rank: new(int32((*ranks)[hospital]))})
		}
		if *path == "" {
			return nil
		}
		further := &pb.Changes{}
		err := source.ReadMessage(*path, further)
		proto.Merge(changes, further)
		return err
	}
}

func newRoster() *cobra.Command {
	return command("roster ID", "Add a doctor, withdraw anyone or change seats, before the first round", func(flags *pflag.FlagSet) action {
		changes := &pb.Changes{}
		finish := addChangeFlags(flags, changes)
		return func(ctx context.Context, c *client.Client, args []string) error {
			if err := finish(); err != nil {
				return err
			}
			return show(c.Seasons.ChangeRoster(ctx, &pb.ChangeRosterRequest{Id: args[0], Changes: changes}))
		}
	})
}
