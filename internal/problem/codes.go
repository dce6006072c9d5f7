package problem

// Code is a kind of problem. Programs go by these, so none is ever renamed. docs/problems.md says what each means.
type Code string

// The problems of any input.
const (
	Missing       Code = "MISSING"
	Malformed     Code = "MALFORMED"
	OutOfRange    Code = "OUT_OF_RANGE"
	WrongLength   Code = "WRONG_LENGTH"
	OutOfOrder    Code = "OUT_OF_ORDER"
	UnknownID     Code = "UNKNOWN_ID"
	UnknownField  Code = "UNKNOWN_FIELD"
	UnknownValue  Code = "UNKNOWN_VALUE"
	Duplicate     Code = "DUPLICATE"
	Contradiction Code = "CONTRADICTION"
	NotCombinable Code = "NOT_COMBINABLE"
	NotApplicable Code = "NOT_APPLICABLE"
	OtherMarket   Code = "OTHER_MARKET"
	BadAnswer     Code = "BAD_ANSWER"
)

// The problems of tables and their layouts.
const (
	UnreadableFile   Code = "UNREADABLE_FILE"
	BadLayout        Code = "BAD_LAYOUT"
	NoSuchTable      Code = "NO_SUCH_TABLE"
	NoSuchColumn     Code = "NO_SUCH_COLUMN"
	NoRole           Code = "NO_ROLE"
	NoUse            Code = "NO_USE"
	NoOrder          Code = "NO_ORDER"
	NoSeats          Code = "NO_SEATS"
	NoRankings       Code = "NO_RANKINGS"
	NoRows           Code = "NO_ROWS"
	RolesUnclear     Code = "ROLES_UNCLEAR"
	SeatsUnclear     Code = "SEATS_UNCLEAR"
	ScoreUnclear     Code = "SCORE_UNCLEAR"
	PairOrderUnclear Code = "PAIR_ORDER_UNCLEAR"
	SecondRanking    Code = "SECOND_RANKING"
	RankingsRunDown  Code = "RANKINGS_RUN_DOWN"
	NotANumber       Code = "NOT_A_NUMBER"
	AmbiguousNumber  Code = "AMBIGUOUS_NUMBER"
	NotYesOrNo       Code = "NOT_YES_OR_NO"
	AmbiguousID      Code = "AMBIGUOUS_ID"
	RepeatedID       Code = "REPEATED_ID"
	BothSides        Code = "BOTH_SIDES"
	NobodyPlaced     Code = "NOBODY_PLACED"
	RepeatedPairs    Code = "REPEATED_PAIRS"
	EncodingGuessed  Code = "ENCODING_GUESSED"
	UseGuessed       Code = "USE_GUESSED"
	OrderGuessed     Code = "ORDER_GUESSED"
	Skipped          Code = "SKIPPED"
	Respelt          Code = "RESPELT"
	NearSpelling     Code = "NEAR_SPELLING"
	SharedAddress    Code = "SHARED_ADDRESS"
	TakenAsBlank     Code = "TAKEN_AS_BLANK"
	TakenAsTie       Code = "TAKEN_AS_TIE"
	RuleUnclear      Code = "RULE_UNCLEAR"
)

// The problems of a market or a run.
const (
	RanksNothing     Code = "RANKS_NOTHING"
	AcceptsNobody    Code = "ACCEPTS_NOBODY"
	UnusedTag        Code = "UNUSED_TAG"
	NotSubstitutable Code = "NOT_SUBSTITUTABLE"
	OutOfSteps       Code = "OUT_OF_STEPS"
	NoSeed           Code = "NO_SEED"
	SecuredPlaceLost Code = "SECURED_PLACE_LOST"
	OfferLost        Code = "OFFER_LOST"
	UnderMinimum     Code = "UNDER_MINIMUM"
	UnderFloor       Code = "UNDER_FLOOR"
	StandIn          Code = "STAND_IN"
	NotStable        Code = "NOT_STABLE"
	Other            Code = "OTHER"
)
