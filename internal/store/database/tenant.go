package database

import "strings"

// Tenant names an organisation whose ids are its own.
//
// A row's id is stored with its tenant before it, as in "north/spring". No id has a slash, so one tenant cannot name another's
// row, and the checksum of the id vouches for whose it is. The default tenant's ids stand alone, as they did before there
// were tenants. The column "tenant" says the same again, for lists.
type Tenant string

// DefaultTenant owns all that a server without tenants stores.
const DefaultTenant Tenant = "default"

// StoredID returns how one of the tenant's ids is stored.
func (t Tenant) StoredID(id string) string {
	if t == DefaultTenant {
		return id
	}
	return string(t) + "/" + id
}

// SplitID is the inverse of StoredID.
func SplitID(stored string) (Tenant, string) {
	if tenant, id, hasTenant := strings.Cut(stored, "/"); hasTenant {
		return Tenant(tenant), id
	}
	return DefaultTenant, stored
}
