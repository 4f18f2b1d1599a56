package transfer

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

// A batch is one transaction. It is sized to take about batchTime, and followed by a pause, since on
// SQLite every sign-in waits for it.
const (
	smallestBatch = 25
	largestBatch  = 5000
	batchTime     = 250 * time.Millisecond
	batchPause    = 3 * time.Millisecond
)

func interruption(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return fault.Down("the import, which was interrupted,", err)
	}
	return nil
}

func (r *run) flush(ctx context.Context) error {
	if err := interruption(ctx); err != nil {
		return err
	}
	if len(r.batch) > 0 {
		start := time.Now()
		if err := r.store(ctx, r.batch); err != nil {
			return err
		}
		fitting := int(int64(len(r.batch)) * int64(batchTime) / max(int64(time.Since(start)), 1))
		r.batchSize, r.batch = min(max(fitting, smallestBatch), 2*r.batchSize, largestBatch), r.batch[:0]
		time.Sleep(batchPause)
	}
	return nil
}

// updatable returns the accounts that the batch may update, by their folded addresses.
func (r *run) updatable(ctx context.Context, batch []incoming) (map[string]account.Account, error) {
	if !r.Update {
		return map[string]account.Account{}, nil
	}
	emails := make([]string, len(batch))
	for i, in := range batch {
		emails[i] = in.account.Email
	}
	return r.Directory.ReadByEmails(ctx, r.tenantID, emails)
}

func (r *run) store(ctx context.Context, batch []incoming) error {
	existing, err := r.updatable(ctx, batch)
	if err != nil {
		return err
	}
	var fresh, changed []incoming
	for _, in := range batch {
		switch stored, exists := existing[text.Fold(in.account.Email)]; {
		case !exists && !in.taken:
			fresh = append(fresh, in)
		case exists && in.changes(stored, r.Now()):
			in.account.ID = stored.ID
			changed = append(changed, in)
		default:
			r.report.Skipped++
		}
	}
	if err := r.define(ctx, slices.Concat(fresh, changed)); err != nil {
		return err
	}
	if r.DryRun {
		if err := r.rehearse(ctx, fresh, false); err != nil {
			return err
		}
		return r.rehearse(ctx, changed, true)
	}
	if err := r.create(ctx, fresh); err != nil {
		return err
	}
	return r.update(ctx, changed)
}

// done counts a row that was, or would be, written.
func (r *run) done(in incoming, count *int) {
	*count++
	if in.given(fieldHash) {
		in.warnings = append(in.warnings, r.Passwords.Caveat(in.account.PasswordHash))
	}
	if !in.account.Verified {
		in.warnings = append(in.warnings, "an account whose address is not verified cannot sign in until its owner proves that address")
	}
	slices.Sort(in.warnings)
	for _, warning := range slices.Compact(in.warnings) {
		if warning != "" {
			r.report.warn(warning, 1)
		}
	}
}

var errUsernameTaken = fault.New(fault.Conflict, "an account with this username already exists")

// rehearse makes the checks that writing the rows would.
func (r *run) rehearse(ctx context.Context, rows []incoming, exist bool) error {
	for _, in := range rows {
		count, err := &r.report.Created, r.checkUsername(ctx, in)
		if exist {
			count, err = &r.report.Updated, cmp.Or(r.Accounts.MayOverwrite(ctx, r.actor, r.tenantID, in.account.ID, in.overwrite), err)
		}
		if err == nil {
			r.done(in, count)
		} else if err := r.absorbRowError(in.record, err); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) checkUsername(ctx context.Context, in incoming) error {
	if in.account.Username == "" {
		return nil
	}
	owner, err := r.Directory.ReadByUsername(ctx, r.tenantID, in.account.Username)
	if (err == nil && owner.ID != in.account.ID) || r.repeats(in.account.Username, in.row) > 0 {
		return errUsernameTaken
	}
	if fault.Is(err, fault.NotFound) {
		return nil
	}
	return err
}

func (r *run) create(ctx context.Context, rows []incoming) error {
	// What is left after the first round may have brought an id that is taken.
	for range 2 {
		if len(rows) == 0 {
			return nil
		}
		created, err := txn.Get(ctx, r.Tx, func(ctx context.Context) (map[string]bool, error) { return r.insert(ctx, rows) })
		if err != nil {
			return err
		}
		var left []incoming
		for _, in := range rows {
			if created[in.account.ID] {
				r.done(in, &r.report.Created)
			} else {
				in.account.ID = ident.New()
				left = append(left, in)
			}
		}
		rows = left
	}
	for _, in := range rows {
		switch _, err := r.Directory.ReadByEmail(ctx, r.tenantID, in.account.Email); {
		case err == nil:
			r.report.Skipped++ // made by someone else this very moment
		case !fault.Is(err, fault.NotFound):
			return err
		case in.account.Username != "":
			r.fail(in.record, errUsernameTaken)
		default:
			r.fail(in.record, fault.New(fault.Conflict, "other accounts have this address in other letter cases"))
		}
	}
	return nil
}

// insert logs one entry for all the rows, since one for each would cost more than the accounts do.
func (r *run) insert(ctx context.Context, rows []incoming) (map[string]bool, error) {
	if err := r.Guard.LockAuthority(ctx, r.actor, r.tenantID); err != nil {
		return nil, err
	}
	accounts, granted, ids := make([]account.Account, len(rows)), map[string]bool{}, map[string]bool{}
	for i, in := range rows {
		if ids[in.account.ID] {
			rows[i].account.ID = ident.New()
		}
		accounts[i], ids[in.account.ID] = rows[i].account, true
		for _, grant := range in.account.Grants {
			if key := grantKey(grant.Kind, grant.Name); !granted[key] {
				if err := r.RBAC.MayAssign(ctx, r.actor, r.tenantID, grant.Kind, grant.Name); err != nil {
					return nil, err
				}
				granted[key] = true
			}
		}
	}
	created, err := r.Directory.CreateMany(ctx, accounts)
	if err != nil || len(created) == 0 {
		return nil, err
	}
	return created, r.Activity.Record(ctx, r.actor, change(r.tenantID, "accounts.imported", activity.Fields{
		"file": rows[0].file, "firstRow": rows[0].row, "lastRow": rows[len(rows)-1].row, "created": len(created), "grants": slices.Sorted(maps.Keys(granted)),
	}))
}

// update tries the rows in one transaction and, if one of them fails, each half by itself.
func (r *run) update(ctx context.Context, rows []incoming) error {
	if len(rows) == 0 {
		return nil
	}
	err := r.Tx.InTx(ctx, func(ctx context.Context) error {
		for _, in := range rows {
			if err := r.updateOne(ctx, in); err != nil {
				return err
			}
		}
		return nil
	})
	switch half := len(rows) / 2; {
	case err == nil:
		for _, in := range rows {
			r.done(in, &r.report.Updated)
		}
		return nil
	case half == 0 || !isOfRow(err):
		return r.absorbRowError(rows[0].record, err)
	default:
		if err := r.update(ctx, rows[:half]); err != nil {
			return err
		}
		return r.update(ctx, rows[half:])
	}
}

func (r *run) updateOne(ctx context.Context, in incoming) error {
	if err := r.Guard.LockAuthority(ctx, r.actor, r.tenantID); err != nil {
		return err
	}
	stored, err := r.Accounts.Overwrite(ctx, r.actor, r.tenantID, in.account.ID, in.overwrite)
	if err == nil && text.FoldAddress(stored.Email) != text.FoldAddress(in.account.Email) {
		return fault.New(fault.Conflict, "the account's address was changed during the import")
	}
	for _, grant := range in.lacking(stored, r.Now()) {
		if err == nil {
			err = r.RBAC.AssignUntil(ctx, r.actor, r.tenantID, stored.ID, grant.Kind, grant.Name, grant.Expires)
		}
	}
	return err
}

// overwrite changes what the row gives, and takes nothing away but a password that a stranger may
// have set before the address was verified.
func (in incoming) overwrite(a *account.Account) {
	from := in.account
	if in.given(fieldVerified) && from.Verified {
		a.VerifyByMailbox()
	}
	a.Name, a.Username, a.PasswordHash = cmp.Or(from.Name, a.Name), cmp.Or(from.Username, a.Username), cmp.Or(from.PasswordHash, a.PasswordHash)
	if in.given(fieldVerified) {
		a.Verified = from.Verified
	}
	if in.given(fieldEnabled) || in.given(fieldDisabled) {
		a.Enabled = from.Enabled
	}
	if in.given(fieldDeleted) {
		a.Deleted = from.Deleted
	}
	for _, link := range from.Links {
		a.Links = withLink(a.Links, link)
	}
}

func (in incoming) lacking(stored account.Account, now time.Time) authz.Grants {
	held := stored.Grants.Live(now)
	return slices.DeleteFunc(slices.Clone(in.account.Grants), func(g authz.Grant) bool { return slices.Contains(held.Names(g.Kind), g.Name) })
}

func (in incoming) changes(stored account.Account, now time.Time) bool {
	changed := stored
	in.overwrite(&changed)
	return !reflect.DeepEqual(changed, stored) || len(in.lacking(stored, now)) > 0
}
