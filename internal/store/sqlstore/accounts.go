package sqlstore

import (
	"cmp"
	"context"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

type accounts struct {
	db      *DB
	columns string
	// selectWhere lacks only its last condition.
	selectWhere string
}

func newAccounts(db *DB) accounts {
	columns := "a.id, a.tenant_id, a.email, a.username, a.name, a.password_hash, a.verified, a.enabled, a.deleted, a.created, a.modified, " +
		accountGrants + ", " + gather("account_links l WHERE l.account_seq = a.seq", []string{"l.provider", "l.subject", "l.issuer"})
	return accounts{db: db, columns: columns, selectWhere: "SELECT " + columns + " FROM accounts a WHERE a.tenant_id = ? AND "}
}

func scanAccount(row scanner) (a account.Account, err error) {
	var links []string
	err = row.Scan(&a.ID, &a.TenantID, &a.Email, &a.Username, &a.Name, &a.PasswordHash, &a.Verified, &a.Enabled, &a.Deleted,
		instant{&a.Created}, instant{&a.Modified}, gatheredGrants{&a.Grants}, gathered{&links})
	for ; len(links) >= 3; links = links[3:] {
		a.Links = append(a.Links, account.Link{Provider: links[0], Subject: links[1], Issuer: links[2]})
	}
	slices.SortFunc(a.Links, func(x, y account.Link) int { return cmp.Compare(x.Provider, y.Provider) })
	return a, err
}

// changeableAccountColumns are the columns of accountValues.
const changeableAccountColumns = "email, email_key, username, username_key, name, password_hash, verified, enabled, deleted, status, search, modified"

func accountValues(a account.Account) []any {
	return []any{
		a.Email, text.Fold(a.Email), a.Username, orNull(text.Fold(a.Username)), a.Name, a.PasswordHash,
		a.Verified, a.Enabled, a.Deleted, a.Status(), searchable(a.Email, a.Username, a.Name), a.Modified,
	}
}

func accountError(err error) error {
	err = taken(err, "email_key", "email", emailTaken)
	err = taken(err, "username_key", "username", "an account with this username already exists")
	return orphaned(taken(err, "id", "id", "an account with this id already exists"), "tenant")
}

func (r accounts) Create(ctx context.Context, a account.Account) error {
	return r.db.InTx(ctx, func(ctx context.Context) error {
		if err := r.requireNoTwin(ctx, a.TenantID, a.ID, a.Email); err != nil {
			return err
		}
		err := r.db.insert(ctx, "accounts", changeableAccountColumns+", id, tenant_id, created", append(accountValues(a), a.ID, a.TenantID, a.Created)...)
		if err != nil {
			return accountError(err)
		}
		for _, grant := range a.Grants {
			if _, err := (grants{r.db}).insert(ctx, a.TenantID, a.ID, grant); err != nil {
				return err
			}
		}
		return r.insertLinks(ctx, a.ID, a.Links)
	})
}

func (r accounts) insertLinks(ctx context.Context, id string, links []account.Link) error {
	for _, link := range links {
		err := r.db.exec(ctx, `INSERT INTO account_links (account_seq, tenant_id, provider, subject, issuer)
			SELECT seq, tenant_id, ?, ?, ? FROM accounts WHERE id = ?`, link.Provider, link.Subject, link.Issuer, id)
		if err != nil {
			return err
		}
	}
	return nil
}

func (r accounts) Read(ctx context.Context, tenantID, id string) (account.Account, error) {
	return lookUp(ctx, r.db, "account", scanAccount, r.selectWhere+"a.id = ?", tenantID, id)
}

func (r accounts) ReadByUsername(ctx context.Context, tenantID, username string) (account.Account, error) {
	return readOne(ctx, r.db, "account", scanAccount, r.selectWhere+"a.username_key = ?", tenantID, text.Fold(username))
}

func (r accounts) ReadByLink(ctx context.Context, tenantID string, link account.Link) (account.Account, error) {
	return readOne(ctx, r.db, "account", scanAccount, r.selectWhere+`a.seq = (SELECT min(k.account_seq) FROM account_links k
		WHERE k.tenant_id = ? AND k.subject = ? AND k.issuer = ? AND (k.issuer <> '' OR k.provider = ?))`, tenantID, tenantID, link.Subject, link.Issuer, link.Provider)
}

func (r accounts) List(ctx context.Context, tenantID string, filter account.Filter, page paging.Request) (paging.Page[account.Account], error) {
	list, err := r.listing(ctx, tenantID, filter)
	if err != nil {
		return paging.Page[account.Account]{}, err
	}
	keepToIDs(list, filter.IDs)
	return list.page(ctx, page)
}

func (r accounts) Update(ctx context.Context, tenantID, id string, change func(account.Account) (account.Account, error)) (account.Account, error) {
	var stored account.Account
	return edit[account.Account]{
		table: "accounts", where: "tenant_id = ? AND id = ?", args: []any{tenantID, id},
		read: func(ctx context.Context) (current account.Account, err error) {
			current, err = r.Read(ctx, tenantID, id)
			stored, stored.Links = current, slices.Clone(current.Links)
			return current, err
		},
		write: func(ctx context.Context, changed account.Account) error { return r.write(ctx, stored, changed) },
	}.apply(ctx, r.db, change)
}

func (r accounts) write(ctx context.Context, stored, changed account.Account) error {
	if changed.Email != stored.Email {
		if err := r.requireNoTwin(ctx, stored.TenantID, stored.ID, changed.Email); err != nil {
			return err
		}
	}
	if values := accountValues(changed); !slices.Equal(values, accountValues(stored)) {
		err := r.db.exec(ctx, "UPDATE accounts SET ("+changeableAccountColumns+") = ("+placeholders(len(values))+") WHERE id = ?", append(values, stored.ID)...)
		if err != nil {
			return accountError(err)
		}
	}
	if slices.Equal(stored.Links, changed.Links) {
		return nil
	}
	if err := r.db.exec(ctx, "DELETE FROM account_links WHERE account_seq = (SELECT seq FROM accounts WHERE id = ?)", stored.ID); err != nil {
		return err
	}
	return r.insertLinks(ctx, stored.ID, changed.Links)
}

func (r accounts) Delete(ctx context.Context, tenantID, id string) error {
	return r.db.execOne(ctx, "account", "DELETE FROM accounts WHERE tenant_id = ? AND id = ?", tenantID, id)
}
