package auth

import (
	"context"

	"go.uber.org/zap"
)

// Caller is who makes a call.
type Caller struct {
	Identity
	Address string

	// These let Recheck identify the caller again.
	authenticator Authenticator
	authorization string
}

// Identify returns the caller who sent an Authorization header. With an error it returns a stranger, for the log.
func Identify(ctx context.Context, a Authenticator, authorization, address string) (Caller, error) {
	identity, err := a.Authenticate(ctx, authorization)
	if err != nil {
		return Caller{Identity: Identity{Name: anonymous}, Address: address}, err
	}
	return Caller{Identity: identity, Address: address, authenticator: a, authorization: authorization}, nil
}

// Recheck returns an error if the caller's credential has been revoked, or may now do less. Calls that last use it as they go.
func (c Caller) Recheck(ctx context.Context) error {
	if c.Role == Stranger {
		return ErrUnauthenticated
	}
	now, err := c.authenticator.Authenticate(ctx, c.authorization)
	if err != nil {
		return err
	}
	if now.Tenant.ID != c.Tenant.ID {
		return ErrUnauthenticated
	}
	if now.Role != c.Role && now.Role != Operator {
		return now.Role.refusal()
	}
	return nil
}

// MaySpeakFor returns an error unless the caller is an operator, or the host of that hospital in that match.
func (c Caller) MaySpeakFor(matchID, hospital string) error {
	if c.Role == Operator || c.Role == Host && c.Host.MatchID == matchID && c.Host.Hospital == hospital {
		return nil
	}
	return c.Role.refusal()
}

type callerKey struct{}

// WithCaller returns a context that carries a caller.
func WithCaller(ctx context.Context, caller Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// CallerOf returns the context's caller, or a stranger.
func CallerOf(ctx context.Context) Caller {
	caller, _ := ctx.Value(callerKey{}).(Caller)
	return caller
}

// LogFields says in a log who called.
func (c Caller) LogFields() []zap.Field {
	return []zap.Field{zap.String("tenant", string(c.Tenant.ID)), zap.String("by", c.Name), zap.String("from", c.Address)}
}
