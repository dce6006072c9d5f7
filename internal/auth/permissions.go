package auth

import (
	"slices"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"
	reflectionalphapb "google.golang.org/grpc/reflection/grpc_reflection_v1alpha"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// permissions lists the roles that may call each method. Nobody may call one that is not here.
var permissions = map[string][]Role{
	pb.MatchService_Solve_FullMethodName:                 {Operator},
	pb.MatchService_Simulate_FullMethodName:              {Operator},
	pb.MatchService_Choose_FullMethodName:                {Operator},
	pb.MatchService_CheckStability_FullMethodName:        {Operator},
	pb.MatchService_CheckSubstitutability_FullMethodName: {Operator},
	pb.MatchService_ImportInstance_FullMethodName:        {Operator},
	pb.MatchService_CreateInstance_FullMethodName:        {Operator},
	pb.MatchService_UploadInstance_FullMethodName:        {Operator},
	pb.MatchService_ReviseInstance_FullMethodName:        {Operator},
	pb.MatchService_GetInstance_FullMethodName:           {Operator},
	pb.MatchService_DownloadInstance_FullMethodName:      {Operator},
	pb.MatchService_ListInstances_FullMethodName:         {Operator},
	pb.MatchService_DeleteInstance_FullMethodName:        {Operator},
	pb.MatchService_CreateMatch_FullMethodName:           {Operator},
	pb.MatchService_CancelMatch_FullMethodName:           {Operator},
	pb.MatchService_RetryMatch_FullMethodName:            {Operator},
	pb.MatchService_ExtendMatch_FullMethodName:           {Operator},
	pb.MatchService_DeleteMatch_FullMethodName:           {Operator},
	pb.MatchService_LabelMatch_FullMethodName:            {Operator},
	pb.MatchService_AddHostToken_FullMethodName:          {Operator},
	pb.MatchService_ListJournal_FullMethodName:           {Operator},
	pb.MatchService_ReplaceHostToken_FullMethodName:      {Operator},

	pb.MatchService_GetMatch_FullMethodName:            {Operator, Reader},
	pb.MatchService_ListMatches_FullMethodName:         {Operator, Reader},
	pb.MatchService_WatchMatch_FullMethodName:          {Operator, Reader},
	pb.MatchService_ListAssignments_FullMethodName:     {Operator, Reader},
	pb.MatchService_ListHospitalResults_FullMethodName: {Operator, Reader},
	pb.MatchService_ListNames_FullMethodName:           {Operator, Reader},
	pb.MatchService_ListWaiting_FullMethodName:         {Operator, Reader},
	pb.MatchService_GetWarnings_FullMethodName:         {Operator, Reader},
	pb.MatchService_GetSimulation_FullMethodName:       {Operator, Reader},
	pb.MatchService_Explain_FullMethodName:             {Operator, Reader},
	pb.MatchService_CompareMatches_FullMethodName:      {Operator, Reader},
	pb.MatchService_ExportMatch_FullMethodName:         {Operator, Reader},

	pb.MatchService_GetCaller_FullMethodName: {Operator, Reader},

	// A host must also pass MaySpeakFor.
	pb.MatchService_HostOracle_FullMethodName:     {Operator, Host},
	pb.MatchService_ListQueries_FullMethodName:    {Operator, Host},
	pb.MatchService_AnswerQueries_FullMethodName:  {Operator, Host},
	pb.MatchService_TakeBackAnswer_FullMethodName: {Operator, Host},
	pb.MatchService_SetOrder_FullMethodName:       {Operator, Host},
	pb.MatchService_ListApplicants_FullMethodName: {Operator, Host},

	pb.SeasonService_CreateSeason_FullMethodName:     {Operator},
	pb.SeasonService_GetSeason_FullMethodName:        {Operator},
	pb.SeasonService_ListSeasons_FullMethodName:      {Operator},
	pb.SeasonService_UpdateSeason_FullMethodName:     {Operator},
	pb.SeasonService_DeleteSeason_FullMethodName:     {Operator},
	pb.SeasonService_ExportSeason_FullMethodName:     {Operator},
	pb.SeasonService_ChangeRoster_FullMethodName:     {Operator},
	pb.SeasonService_CreateLinks_FullMethodName:      {Operator},
	pb.SeasonService_ListParticipants_FullMethodName: {Operator},
	pb.SeasonService_GetProgress_FullMethodName:      {Operator},
	pb.SeasonService_EnterAnswers_FullMethodName:     {Operator},
	pb.SeasonService_ExtendDeadline_FullMethodName:   {Operator},
	pb.SeasonService_CloseSeason_FullMethodName:      {Operator},
	pb.SeasonService_CreateRound_FullMethodName:      {Operator},
	pb.SeasonService_DiscardRound_FullMethodName:     {Operator},
	pb.SeasonService_PublishRound_FullMethodName:     {Operator},
	pb.SeasonService_EraseDoctor_FullMethodName:      {Operator},
	pb.SeasonService_SendMail_FullMethodName:         {Operator},
	pb.SeasonService_PreviewMail_FullMethodName:      {Operator},
	pb.SeasonService_DownloadMail_FullMethodName:     {Operator},

	pb.SeasonService_GetMe_FullMethodName:       {Participant},
	pb.SeasonService_GetChoices_FullMethodName:  {Participant},
	pb.SeasonService_SaveRanking_FullMethodName: {Participant},
	pb.SeasonService_SendReply_FullMethodName:   {Participant},

	// The schema is no secret from anyone who has a credential, and a load balancer has none.
	reflectionpb.ServerReflection_ServerReflectionInfo_FullMethodName:      {Operator, Reader, Host, Participant},
	reflectionalphapb.ServerReflection_ServerReflectionInfo_FullMethodName: {Operator, Reader, Host, Participant},
	healthpb.Health_Check_FullMethodName:                                   {Operator, Reader, Host, Participant, Stranger},
	healthpb.Health_List_FullMethodName:                                    {Operator, Reader, Host, Participant, Stranger},
	healthpb.Health_Watch_FullMethodName:                                   {Operator, Reader, Host, Participant, Stranger},
}

// May reports whether a role may call a method, which is named in full as /package.Service/Method.
func (r Role) May(method string) bool { return slices.Contains(permissions[method], r) }

// Authorise returns why a role may not call a method, if it may not.
func (r Role) Authorise(method string) error {
	if r.May(method) {
		return nil
	}
	return r.refusal()
}

// refusal tells a caller what their credential is good for.
func (r Role) refusal() error {
	switch r {
	case Reader:
		return ErrResultsOnly
	case Participant:
		return ErrOwnPageOnly
	case Host:
		return ErrDenied
	default:
		return ErrUnauthenticated
	}
}

// OperatorsOnly reports whether no lesser role may call a method.
func OperatorsOnly(method string) bool { return slices.Equal(permissions[method], []Role{Operator}) }
