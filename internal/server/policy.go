package server

import (
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// policy says who may call a method and which limits it counts against. The zero policy, which a new method
// has, lets in operators only.
type policy struct {
	// public lets in anyone, with or without a credential.
	public bool
	// allowsHosts lets in a host token as well as an API key.
	allowsHosts bool
	// allowsReaders lets in a key that reads only results.
	allowsReaders bool
	// holdsInstance marks a call that holds a whole instance in memory. It counts against --max-concurrent-solves
	// and --max-memory-bytes, and ends at --solve-timeout.
	holdsInstance bool
	// longLived marks a call that stays open, waiting. It counts against --max-streams, and ends when a shutdown begins.
	longLived bool
	// stateless marks a call that works without the database, and so goes on during an outage.
	stateless bool
}

var policies = map[string]policy{
	pb.MatchService_Solve_FullMethodName:                 {holdsInstance: true, stateless: true},
	pb.MatchService_Choose_FullMethodName:                {holdsInstance: true, stateless: true},
	pb.MatchService_CheckStability_FullMethodName:        {holdsInstance: true, stateless: true},
	pb.MatchService_CheckSubstitutability_FullMethodName: {holdsInstance: true, stateless: true},
	pb.MatchService_ImportInstance_FullMethodName:        {holdsInstance: true},
	pb.MatchService_CreateInstance_FullMethodName:        {holdsInstance: true},
	pb.MatchService_UploadInstance_FullMethodName:        {holdsInstance: true},
	pb.MatchService_DownloadInstance_FullMethodName:      {holdsInstance: true},
	pb.MatchService_ReviseInstance_FullMethodName:        {holdsInstance: true},
	pb.MatchService_CompareMatches_FullMethodName:        {holdsInstance: true, allowsReaders: true},
	pb.MatchService_Explain_FullMethodName:               {holdsInstance: true, allowsReaders: true},
	pb.MatchService_ExportMatch_FullMethodName:           {holdsInstance: true, allowsReaders: true},
	pb.MatchService_WatchMatch_FullMethodName:            {longLived: true, allowsReaders: true},
	pb.MatchService_GetMatch_FullMethodName:              {allowsReaders: true},
	pb.MatchService_ListMatches_FullMethodName:           {allowsReaders: true},
	pb.MatchService_ListAssignments_FullMethodName:       {allowsReaders: true},
	pb.MatchService_ListHospitalResults_FullMethodName:   {allowsReaders: true},
	pb.MatchService_HostOracle_FullMethodName:            {allowsHosts: true, longLived: true},
	pb.MatchService_ListQueries_FullMethodName:           {allowsHosts: true, longLived: true},
	pb.MatchService_ListApplicants_FullMethodName:        {allowsHosts: true},
	pb.MatchService_AnswerQueries_FullMethodName:         {allowsHosts: true},
}

func policyOf(method string) policy {
	switch {
	case strings.HasPrefix(method, "/grpc.health.v1.Health/"):
		return policy{public: true, stateless: true, longLived: strings.HasSuffix(method, "/Watch")}
	case strings.HasPrefix(method, "/grpc.reflection."):
		return policy{allowsHosts: true, allowsReaders: true, stateless: true, longLived: true}
	default:
		return policies[method]
	}
}

// operatorsOnly reports whether nobody but an operator may call. Any other method takes only small messages,
// whoever sends them.
func (p policy) operatorsOnly() bool { return !p.public && !p.allowsHosts && !p.allowsReaders }
