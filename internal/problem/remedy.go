package problem

import (
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// These make the remedies that problem.proto defines. An empty argument is left for the user to pick.

// GiveUse is the remedy of giving a column a use, which is named as in matchd.yaml.
func GiveUse(column, use string) *pb.Remedy {
	return &pb.Remedy{Kind: pb.Remedy_KIND_GIVE_USE, Column: strings.ToValidUTF8(column, "?"), Use: use}
}

// GiveRole is the remedy of giving the problem's table a role.
func GiveRole(role pb.TableLayout_Role) *pb.Remedy {
	return &pb.Remedy{Kind: pb.Remedy_KIND_GIVE_ROLE, Role: role}
}

// Set is the remedy of setting a key of the layout.
func Set(setting, value string) *pb.Remedy {
	return &pb.Remedy{Kind: pb.Remedy_KIND_SET, Setting: setting, Value: value}
}

// AddTable is the remedy of giving one more table.
func AddTable(role pb.TableLayout_Role) *pb.Remedy {
	return &pb.Remedy{Kind: pb.Remedy_KIND_ADD_TABLE, Role: role}
}

// Confirm is the remedy of saying that a reading is meant.
func Confirm() *pb.Remedy { return &pb.Remedy{Kind: pb.Remedy_KIND_CONFIRM} }
