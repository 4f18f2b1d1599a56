package app_test

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/account"
	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
)

// importNames gives one name to the accounts u0@example.com, u1@example.com and so on.
func (in *installation) importNames(name string, rows int, progress func(transfer.Report, float64) error) transfer.Report {
	var csv strings.Builder
	csv.WriteString("email,name\n")
	for i := range rows {
		fmt.Fprintf(&csv, "u%d@example.com,%s\n", i, name)
	}
	job := transfer.Job{Files: []transfer.File{{Name: "users.csv", Content: strings.NewReader(csv.String()), Size: int64(csv.Len())}}, Progress: progress}
	job.Update = true
	report, err := in.Transfer.Import(in.ctx, operator, home, job)
	in.ok(err)
	return report
}

func (in *installation) accountAt(email string) account.Account {
	found, err := in.Accounts.GetByEmail(in.ctx, operator, home, email)
	in.ok(err)
	return found
}

func TestUpdatingImportGoesByWhoHasAnAddressWhenItsBatchIsWritten(t *testing.T) {
	in := install(t)
	const rows = 200
	in.importNames("Old", rows, nil)
	moved := false
	report := in.importNames("New", rows, func(so transfer.Report, _ float64) error {
		if !moved && so.Rows() > 0 {
			moved = true
			require.Less(t, so.Rows(), 60)
			in.ok(in.Accounts.ChangeEmail(in.ctx, operator, home, in.accountAt("u60@example.com").ID, "moved@example.com", ""))
			in.addAccount("u60@example.com")
		}
		return nil
	})
	assert.Equal(t, rows, report.Updated)
	assert.Equal(t, "Old", in.accountAt("moved@example.com").Name)
	assert.Equal(t, "New", in.accountAt("u60@example.com").Name)
}

func TestUpdatingImportLeavesAnAccountWhoseAddressChangesWithinTheBatch(t *testing.T) {
	in := install(t)
	in.importNames("Old", 2, nil)
	handle, err := sql.Open("sqlite", filepath.Join(in.cfg.DataDir, "gatehouse.db"))
	in.ok(err)
	defer handle.Close()
	in.ok(errOf(handle.ExecContext(in.ctx, `CREATE TRIGGER moves AFTER UPDATE ON accounts WHEN new.email = 'u0@example.com' BEGIN
		UPDATE accounts SET email = 'moved@example.com', email_key = 'moved@example.com' WHERE email = 'u1@example.com'; END`)))

	report := in.importNames("New", 2, nil)
	assert.Equal(t, 1, report.Updated)
	require.Len(t, report.Problems, 1)
	assert.Contains(t, report.Problems[0].Cause, "address was changed")
	assert.Equal(t, "Old", in.accountAt("moved@example.com").Name)
}
