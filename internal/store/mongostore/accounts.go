package mongostore

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/rbac"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

type accounts struct{ db *DB }

var emailTaken = taken("email", "an account with this email already exists")

func byID(tenantID, id string) bson.D { return where("id", id, "tenantId", tenantID) }

// checkNames refuses a new or changed address or username that another account has.
func (r accounts) checkNames(ctx context.Context, was, a accountDoc) (err error) {
	if a.Email != was.Email {
		err = r.requireFreeEmail(ctx, a)
	}
	if err == nil && a.UsernameKey != "" && a.UsernameKey != was.UsernameKey {
		err = r.db.accounts.requireNoMatch(ctx, where("tenantId", a.TenantID, "usernameKey", a.UsernameKey), taken("username", "an account with this username already exists"))
	}
	return err
}

func (r accounts) Create(ctx context.Context, a account.Account) error {
	return r.db.inTenant(ctx, a.TenantID, func(ctx context.Context) error {
		doc := newAccountDoc(a)
		if err := r.checkNames(ctx, accountDoc{}, doc); err != nil {
			return err
		}
		if err := r.db.accounts.requireNoMatch(ctx, where("id", a.ID), taken("id", "an account with this id already exists")); err != nil {
			return err
		}
		for _, grant := range a.Grants {
			if err := r.db.requireDefined(ctx, a.TenantID, grant.Kind, grant.Name); err != nil {
				return err
			}
		}
		return orDuplicate(r.db.accounts.insert(ctx, doc), emailTaken)
	})
}

func (r accounts) read(ctx context.Context, filter bson.D) (account.Account, error) {
	s, err := r.db.accounts.one(ctx, filter)
	if err != nil {
		return account.Account{}, err
	}
	return s.doc.model(), nil
}

func (r accounts) Read(ctx context.Context, tenantID, id string) (account.Account, error) {
	return r.read(ctx, byID(tenantID, id))
}

func (r accounts) ReadByUsername(ctx context.Context, tenantID, username string) (account.Account, error) {
	a, err := r.read(ctx, where("tenantId", tenantID, "usernameKey", text.Fold(username)))
	return a, r.db.accounts.hideMalformed(err)
}

func (r accounts) ReadByLink(ctx context.Context, tenantID string, link account.Link) (account.Account, error) {
	field := "socialProviders.socialId"
	if link.Issuer != "" {
		field = "gatehouseLinks.socialId"
	}
	for doc, err := range iterate(ctx, r.db.accounts, where("tenantId", tenantID, field, link.Subject)) {
		if a := doc.model(); err != nil || slices.ContainsFunc(a.Links, func(l account.Link) bool {
			return l.Subject == link.Subject && l.Issuer == link.Issuer && (l.Issuer != "" || l.Provider == link.Provider)
		}) {
			return a, err
		}
	}
	return account.Account{}, fault.Missing("account")
}

// withStatus is the filter of a status, in which a flag that is absent reads as false.
func withStatus(status account.Status) bson.D {
	no := where("$ne", true)
	return map[account.Status]bson.D{
		account.Deleted:    where("isDeleted", true),
		account.Disabled:   where("isDeleted", no, "isEnabled", no),
		account.Unverified: where("isDeleted", no, "isEnabled", true, "isVerified", no),
		account.Active:     where("isDeleted", no, "isEnabled", true, "isVerified", true),
	}[status]
}

func (r accounts) List(ctx context.Context, tenantID string, filter account.Filter, page paging.Request) (paging.Page[account.Account], error) {
	match := slices.Concat(where("tenantId", tenantID), withStatus(filter.Status), withIDs(filter.IDs))
	if filter.Role != "" {
		live, err := r.db.excludeExpired(ctx, tenantID, rbac.Sources{Roles: []string{filter.Role}}, filter.Now)
		if err != nil {
			return paging.Page[account.Account]{}, err
		}
		match = slices.Concat(match, where("roles", filter.Role), live)
	}
	list := listing{filter: searching(match, filter.Query, "email", "username", "name"), by: "_id", capped: filter.Query != "" || filter.Role != ""}
	return pageOf(ctx, r.db.accounts, list, page, accountDoc.model)
}

// withAccountLock locks an account across all nodes, reads it and runs change.
func (db *DB) withAccountLock(ctx context.Context, tenantID, id string, change func(context.Context, stored[accountDoc]) error) error {
	return db.locked(ctx, "account "+id, func(ctx context.Context) error {
		s, err := db.accounts.one(ctx, byID(tenantID, id))
		if err != nil {
			return err
		}
		return change(ctx, s)
	})
}

func (r accounts) Update(ctx context.Context, tenantID, id string, change func(account.Account) (account.Account, error)) (a account.Account, err error) {
	err = r.db.withAccountLock(ctx, tenantID, id, func(ctx context.Context, s stored[accountDoc]) (err error) {
		if a, err = change(s.doc.model()); err != nil {
			return err
		}
		was, doc := s.doc, s.doc.withAccount(a)
		if doc.Email != was.Email || doc.UsernameKey != was.UsernameKey {
			if err := r.db.locked(ctx, tenantID, func(ctx context.Context) error { return r.checkNames(ctx, was, doc) }); err != nil {
				return err
			}
		}
		// Delete the old address's tokens first: once it has changed, neither a retry nor the reconciler
		// could find them.
		if doc.Email != was.Email {
			if _, err := r.db.dropTokens(ctx, tenantID, was.Email); err != nil {
				return err
			}
		}
		if err := r.db.accounts.save(ctx, s, doc); err != nil {
			return orDuplicate(err, emailTaken)
		}
		if doc.Email != was.Email || doc.Password != was.Password || (was.Enabled && !doc.Enabled) || (doc.Deleted && !was.Deleted) {
			_, err = r.db.dropTokens(ctx, tenantID, was.Email)
		}
		return err
	})
	return a, err
}

func (r accounts) Delete(ctx context.Context, tenantID, id string) error {
	return r.db.withAccountLock(ctx, tenantID, id, func(ctx context.Context, s stored[accountDoc]) error {
		keys, err := r.db.keys.all(ctx, where("tenantId", tenantID, "accountId", id))
		if err != nil {
			return err
		}
		for _, key := range keys {
			if err := r.db.keys.remove(ctx, key); err != nil {
				return err
			}
		}
		if _, err := r.db.dropTokens(ctx, tenantID, s.doc.Email); err != nil {
			return err
		}
		return r.db.accounts.remove(ctx, s)
	})
}
