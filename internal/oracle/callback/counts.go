package callback

import pb "github.com/matchd/matchd/gen/matchd/v1"

// TotalQueries adds up the queries of every kind.
func TotalQueries(q *pb.QueryCounts) int64 {
	return q.GetVerify() + q.GetCompare() + q.GetValue() + q.GetChoose()
}
