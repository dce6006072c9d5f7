package server

import (
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
)

// policy says which limits a method counts against. Package auth says who may call it.
type policy struct {
	// method is its name in full.
	method string

	// holdsInstance marks a call that holds a whole instance in memory. It counts against --max-concurrent-solves
	// and --max-memory-bytes, and ends at --solve-timeout.
	holdsInstance bool
	// isSmall marks such a call that only looks something up in an instance which calls share. Those are counted apart.
	isSmall bool
	// longLived marks a call that stays open, waiting. It counts against --max-streams, and ends when a shutdown begins.
	longLived bool
	// stateless marks a call that works without the database, and so goes on during an outage.
	stateless bool
}

var policies = map[string]policy{
	pb.MatchService_Solve_FullMethodName:                 {holdsInstance: true, stateless: true},
	pb.MatchService_Simulate_FullMethodName:              {holdsInstance: true, stateless: true},
	pb.MatchService_Choose_FullMethodName:                {holdsInstance: true, stateless: true},
	pb.MatchService_CheckStability_FullMethodName:        {holdsInstance: true, stateless: true},
	pb.MatchService_CheckSubstitutability_FullMethodName: {holdsInstance: true, stateless: true},
	pb.MatchService_ImportInstance_FullMethodName:        {holdsInstance: true},
	pb.MatchService_CreateInstance_FullMethodName:        {holdsInstance: true},
	pb.MatchService_UploadInstance_FullMethodName:        {holdsInstance: true},
	pb.MatchService_DownloadInstance_FullMethodName:      {holdsInstance: true},
	pb.MatchService_ReviseInstance_FullMethodName:        {holdsInstance: true},
	pb.MatchService_CompareMatches_FullMethodName:        {holdsInstance: true},
	pb.MatchService_Explain_FullMethodName:               {holdsInstance: true, isSmall: true},
	pb.MatchService_ListNames_FullMethodName:             {holdsInstance: true, isSmall: true},
	pb.MatchService_ListWaiting_FullMethodName:           {holdsInstance: true, isSmall: true},
	pb.MatchService_ExportMatch_FullMethodName:           {holdsInstance: true},
	pb.MatchService_WatchMatch_FullMethodName:            {longLived: true},
	pb.MatchService_HostOracle_FullMethodName:            {longLived: true},
	pb.MatchService_ListQueries_FullMethodName:           {longLived: true},

	pb.SeasonService_CreateSeason_FullMethodName:   {holdsInstance: true},
	pb.SeasonService_ExportSeason_FullMethodName:   {holdsInstance: true},
	pb.SeasonService_ChangeRoster_FullMethodName:   {holdsInstance: true},
	pb.SeasonService_CreateLinks_FullMethodName:    {holdsInstance: true},
	pb.SeasonService_GetProgress_FullMethodName:    {holdsInstance: true},
	pb.SeasonService_EnterAnswers_FullMethodName:   {holdsInstance: true},
	pb.SeasonService_ExtendDeadline_FullMethodName: {holdsInstance: true},
	pb.SeasonService_CloseSeason_FullMethodName:    {holdsInstance: true},
	pb.SeasonService_CreateRound_FullMethodName:    {holdsInstance: true},
	pb.SeasonService_PublishRound_FullMethodName:   {holdsInstance: true},
	pb.SeasonService_EraseDoctor_FullMethodName:    {holdsInstance: true},
	pb.SeasonService_SendMail_FullMethodName:       {holdsInstance: true},
	pb.SeasonService_PreviewMail_FullMethodName:    {holdsInstance: true},
	pb.SeasonService_DownloadMail_FullMethodName:   {holdsInstance: true},
}

func policyOf(method string) policy {
	p := policies[method]
	switch {
	case strings.HasPrefix(method, "/grpc.health.v1.Health/"):
		p = policy{stateless: true, longLived: strings.HasSuffix(method, "/Watch")}
	case strings.HasPrefix(method, "/grpc.reflection."):
		p = policy{stateless: true, longLived: true}
	}
	p.method = method
	return p
}

// takesLargeMessages holds only where nobody but an operator may call. Any other method takes small ones, whoever sends them.
func (p policy) takesLargeMessages() bool { return auth.OperatorsOnly(p.method) }
