// Package txn is how services reach transactions and locks without knowing the store.
package txn

import "context"

// Runner runs work atomically.
type Runner interface {
	// InTx commits what fn does through the context it is given, or none of it if fn fails. A call
	// inside another joins it. After a deadlock fn runs again, so it must have no other effects.
	InTx(ctx context.Context, fn func(ctx context.Context) error) error
	// Lock holds the named lock, across all nodes, until the transaction in ctx ends.
	Lock(ctx context.Context, name string) error
}

// Get is InTx for work that has a result.
func Get[T any](ctx context.Context, runner Runner, fn func(ctx context.Context) (T, error)) (T, error) {
	var result T
	err := runner.InTx(ctx, func(ctx context.Context) (err error) {
		result, err = fn(ctx)
		return err
	})
	if err != nil {
		var zero T
		return zero, err
	}
	return result, nil
}

type preconditionKey struct{}

// WithPrecondition makes every transaction under ctx begin with check, and fail if that does.
func WithPrecondition(ctx context.Context, check func(ctx context.Context) error) context.Context {
	return context.WithValue(ctx, preconditionKey{}, check)
}

// Precondition runs the check that ctx carries, if any. A Runner calls it first in each transaction.
func Precondition(ctx context.Context) error {
	if check, ok := ctx.Value(preconditionKey{}).(func(context.Context) error); ok {
		return check(ctx)
	}
	return nil
}
