package results

import (
	"context"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/remote"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/result/explain"
)

// NewExplain returns the command explain.
func NewExplain() *cobra.Command {
	cmd := &cobra.Command{
		Use: "explain INPUT [RESULT] --doctor ID", Short: "Say why a doctor did not get each hospital that they ranked higher",
		Long: `Say why a doctor did not get each hospital that they ranked higher. Give the result that you published, or
name a stored match. With neither, the market is solved again, so give the options that it was solved with.
Without --members the text can be handed to the applicant.

` + source.ResultHelp + "\nWith a table, --seed adds the lottery numbers; give its --objective too, if it had one.\n\n" + source.Help,
		Example: "  matchd explain forms/ result.csv --doctor S06\n  matchd explain --match round-1 --doctor S06",
	}
	flags := cmd.Flags()
	request := &pb.ExplainRequest{}
	flags.SortFlags = false
	flags.StringVar(&request.Doctor, "doctor", "", "the doctor's `id`")
	flags.BoolVar(&request.IncludeMembers, "members", false, "name the other doctors in each set")
	flags.StringVar(&request.Id, "match", "", "the `id` of a stored match, in place of INPUT")
	format := terminal.AddOneOf(flags, "format", "the form of the result", "table", "json")
	options := source.AddOptionFlags(flags)
	server := remote.AddFlags(flags, remote.DefaultServer)
	in := source.AddFlags(flags).WithChangeFlags()
	terminal.Require(cmd, "doctor")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var explanation *pb.Explanation
		switch {
		case request.GetId() == "":
			serverFlags := terminal.FlagsAddedBy(func(flags *pflag.FlagSet) { remote.AddFlags(flags, "") })
			terminal.WarnOfIdleFlags(flags, "no --match names a stored match", serverFlags)
			explanation, err = explainLocally(cmd.Context(), in, args, options, request)
		case len(args) > 0:
			err = terminal.UsageError("give an INPUT or --match, not both")
		default:
			terminal.WarnOfIdleFlags(flags, "a stored match is explained as it was run", terminal.FlagsAddedBy(func(flags *pflag.FlagSet) {
				source.AddOptionFlags(flags)
				source.AddFlags(flags).WithChangeFlags()
			}))
			err = server.WithClient(func(c *client.Client) (err error) {
				explanation, err = explainStored(cmd.Context(), c, request)
				return err
			})
		}
		if err != nil {
			return err
		}
		return terminal.PrintResult(format, explanation, func(t *terminal.Text) {
			t.Line(explanation.GetText())
			for _, r := range explanation.GetRejections() {
				t.Line("- " + r.GetText())
				if len(r.GetMembers()) > 0 {
					t.Line("  The set: " + terminal.Names(r.GetMembers()))
				}
			}
		})
	}
	return cmd
}

func explainLocally(
	ctx context.Context, in *source.Input, args []string, options *source.Options, request *pb.ExplainRequest,
) (*pb.Explanation, error) {
	published, err := in.PublishedResult(ctx, args, options)
	if err != nil {
		return nil, err
	}
	return explain.New(published).Doctor(ctx, request.GetDoctor(), request.GetIncludeMembers())
}

// explainStored joins the pages of an explanation.
func explainStored(ctx context.Context, c *client.Client, request *pb.ExplainRequest) (*pb.Explanation, error) {
	whole, err := c.Explain(ctx, request)
	if err != nil {
		return nil, err
	}
	for whole.GetNextPageToken() != "" {
		request.PageToken = whole.GetNextPageToken()
		page, err := c.Explain(ctx, request)
		if err != nil {
			return nil, err
		}
		whole.Rejections = append(whole.Rejections, page.GetRejections()...)
		whole.NextPageToken = page.GetNextPageToken()
	}
	return whole, nil
}
