package txn

import "context"

type afterCommitKey struct{}

// AfterCommit calls fn once the transaction in ctx has committed, and never if it does not. Outside
// a transaction it calls fn at once.
func AfterCommit(ctx context.Context, fn func()) {
	if waiting, ok := ctx.Value(afterCommitKey{}).(*[]func()); ok {
		*waiting = append(*waiting, fn)
		return
	}
	fn()
}

// Begin gives a Runner the context for a new transaction, and the function to call after its commit.
func Begin(ctx context.Context) (inside context.Context, committed func()) {
	var waiting []func()
	return context.WithValue(ctx, afterCommitKey{}, &waiting), func() {
		for _, fn := range waiting {
			fn()
		}
	}
}
