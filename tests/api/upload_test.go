package api

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// preview uploads one file, and returns the upload's path and its dry run.
func preview(s *Server, c harness.Client, query, file string) (path string, upload J) {
	upload = s.Settled(c, c.Post("imports"+query, harness.Raw(file)).Is(201))
	return "imports/" + upload.Str("id"), upload
}

func runUpload(s *Server, c harness.Client, path string) J {
	return s.Settled(c, c.Post(path+"/run", nil).Is(200))
}

func TestUploadIsPreviewedImportedAndItsFailedRowsMended(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		before, counts := harness.Snapshot(tn), J{"created": 1, "failed": 1, "rolesCreated": []string{"editor"}}
		path, upload := preview(s, tn.Client, "", harness.StaffFile)
		harness.Match(t, upload, J{"state": "ready", "progress": 1, "expires": anyTime, "report": harness.With(counts, "dryRun", true)})
		assert.Contains(t, fmt.Sprint(upload.Obj("report")["files"]), "map[field:password_hash header:Password hash] map[field: header:Desk]")
		assert.Equal(t, before, harness.Snapshot(tn))

		harness.Match(t, runUpload(s, tn.Client, path), J{"state": "done", "report": harness.With(counts, "dryRun", false)})
		assert.NotContains(t, tn.Get(path).Body, harness.HashOfUU)
		tn.Post(path+"/run", nil).Problem(409, "done")

		failed := tn.Get(path + "/failures").Is(200)
		assert.Equal(t, `attachment; filename="failed-rows.csv"`, failed.Header.Get("Content-Disposition"))
		rows, err := csv.NewReader(strings.NewReader(failed.Body)).ReadAll()
		require.NoError(t, err)
		require.Len(t, rows, 2)
		assert.Subset(t, rows[1], []string{"3", "bob.example.com", "'=Bob"})

		mended, _ := preview(s, tn.Client, "", strings.Replace(failed.Body, "bob.example", "bob@example", 1))
		runUpload(s, tn.Client, mended)
		s.SignIn(tn.ID, "bob@example.com", "U*U").Get("me").Has(J{"name": "=Bob", "roles": []string{"editor"}})

		tn.Delete(path).Is(204)
		tn.Get(path + "/failures").Problem(404)
	})
}

func TestUploadTakesSeveralFilesAndItsOptionsFromTheFormOrQuery(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	ada := tn.NewAccount()
	files := map[string]string{"old.csv": "email,name\n" + ada.Email + ",Ada", "new.csv": "email,created\nbob@example.com,03/04/2024"}
	send := func(query string, options Form) J {
		return s.Settled(tn.Client, tn.Upload("imports"+query, options, files).Is(201))
	}
	harness.Match(t, send("", nil).Obj("report"), J{"skipped": 1, "failed": 1})
	harness.Match(t, send("?update=true&dateOrder=dmy", nil).Obj("report"), J{"updated": 1, "created": 1})

	runUpload(s, tn.Client, "imports/"+send("", Form{"update": "true", "dateOrder": "mdy"}).Str("id"))
	tn.Get(ada.Path).Has(J{"name": "Ada"})
	assert.Equal(t, "2024-03-04T00:00:00Z", tn.Get("accounts?q=bob@").One().Str("created"))
}

func TestUnusableUploadIsRefusedWithItsCause(t *testing.T) {
	t.Parallel()
	tn := harness.SQLite.Shared(t).NewTenant()
	tn.Post("imports", nil).Problem(400, "empty")
	tn.Upload("imports", nil, nil).Problem(400, "file", "required")
	tn.Upload("imports", nil, map[string]string{"a.csv": harness.StaffFile, "notes.txt": "some notes"}).Problem(400, "notes.txt", "email column")
	for _, option := range []string{"update", "dateOrder", "firebaseHashConfig"} {
		tn.Post("imports?"+option+"=perhaps", harness.OneRow).Problem(400, option)
	}
	tn.With("Content-Type", "multipart/form-data; boundary=b").
		Post("imports", harness.Raw("--b\r\nContent-Disposition: form-data; name=file\r\n\r\n"+harness.StaffFile)).Problem(400, "whole")

	many := map[string]string{}
	for i := range 50 {
		many[fmt.Sprint(i)] = "email"
	}
	tn.Upload("imports", nil, many).Is(201)
	tn.Upload("imports", Form{"update": "true"}, many).Problem(400, "50 parts")
	tn.Post("imports", harness.Raw(strings.Repeat("x", 32<<20+1))).Problem(413, "32 MiB", "gatehouse import")
	tn.Get("export?format=xml").Problem(400, "csv or jsonl")
}

func TestFailedRowsOfASmallWorkbookWithHugeCellsAreCutOff(t *testing.T) {
	t.Parallel()
	s, book := harness.SQLite.Shared(t), excelize.NewFile()
	row := []string{"email", "name", "username"}
	for i := range 1200 {
		require.NoError(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
		row = []string{"nobody", strings.Repeat("n", 32_000), strings.Repeat("u", 32_000)}
	}
	file, err := book.WriteToBuffer()
	require.NoError(t, err)
	tn := s.NewTenant()
	path, upload := preview(s, tn.Client, "", file.String())
	assert.Len(t, upload.Obj("report")["problems"], 100)
	assert.Contains(t, fmt.Sprint(upload.Obj("report")["warnings"]), "leaves some out")
	tn.Delete(path).Is(204)
}

func TestUploadAndExportGiveNoPowerThatTheActorLacks(t *testing.T) {
	harness.EachServer(t, func(t *testing.T, s *Server) {
		tn := s.NewTenant()
		admin, manager := tn.NewAccount("tenant_admin"), tn.NewAccount(tn.NewRole("people", "accounts:manage")).SignIn().Client
		path, upload := preview(s, manager, "?update=true", "email,roles,password_hash,enabled\nplain@example.com\nrole@example.com,tenant_admin\n"+
			"new@example.com,invented\nhash@example.com,,"+harness.HashOfUU+"\n"+admin.Email+",,,no\n")
		want := J{"created": 1, "updated": 0, "failed": 4, "rolesCreated": none}
		harness.Match(t, upload.Obj("report"), want)
		harness.Match(t, runUpload(s, manager, path).Obj("report"), want)
		assert.Len(t, tn.Get("accounts").List(), 3)

		for _, other := range []harness.Client{tn.Client, admin.SignIn().Client} {
			other.Get(path).Problem(404)
			other.Get(path + "/failures").Problem(404)
			other.Post(path+"/run", nil).Problem(404)
			other.Delete(path).Problem(404)
		}
		manager.Get("export?withHashes=true").Problem(403)
		assert.NotRegexp(t, `tenant_admin|\$argon2|\$2`, manager.Get("export").Is(200).Body)
		assert.Contains(t, admin.SignIn().Get("export?format=jsonl&withHashes=true").Is(200).Body, admin.PasswordHash())
	})
}

func TestOnlyTheLatestUploadsAreKeptAndOnlyEncrypted(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	var paths []string
	for range 11 {
		path, _ := preview(s, tn.Client, "", harness.StaffFile)
		paths = append(paths, path)
	}
	tn.Get(paths[0]).Problem(404)
	tn.Get(paths[1]).Is(200)
	var parts, readable int
	require.NoError(t, s.DB().QueryRowContext(t.Context(), `SELECT count(*), sum(instr(sealed, CAST($1 AS BLOB)) + instr(progress, $1))
		FROM import_parts JOIN imports ON id = import_id WHERE tenant_id = $2`, harness.HashOfUU, tn.ID).Scan(&parts, &readable))
	assert.Equal(t, []int{20, 0}, []int{parts, readable})
}

func TestUploadOfASilentNodeCanBeRunAgainUntilItExpires(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Shared(t)
	tn := s.NewTenant()
	path, upload := preview(s, tn.Client, "", harness.StaffFile)
	harness.EditUpload(t, s, upload.Str("id"), `{"State": "running"}`)
	tn.Post(path+"/run", nil).Problem(409, "running")
	tn.Get(path+"/failures").Problem(409, "running")

	harness.EditUpload(t, s, upload.Str("id"), `{"Beat": "2020-01-01T00:00:00Z"}`)
	tn.Get(path).Has(J{"state": "stopped", "error": anyText})
	harness.Match(t, runUpload(s, tn.Client, path), J{"state": "done", "report": J{"created": 1}})

	harness.EditUpload(t, s, upload.Str("id"), `{"Expires": "2020-01-01T00:00:00Z"}`)
	tn.Get(path).Problem(404)
}

func TestRunningUploadStopsWhenItsSenderLosesThePowerAndAnotherNodeFinishesIt(t *testing.T) {
	t.Parallel()
	const rows = 1000
	s := harness.Postgres.Start(t, Env{"PUBLIC_URL": "http://localhost"})
	tn, second := s.NewTenant(), s.Node().Start()
	sender := tn.NewAccount("tenant_admin")
	key := sender.NewKey()
	path, _ := preview(s, key.Client, "", harness.NumberedRows(rows))

	// An open transaction that holds one row's address keeps the import from getting past it.
	blocker, err := s.DB().BeginTx(t.Context(), nil)
	require.NoError(t, err)
	_, err = blocker.ExecContext(t.Context(), "UPDATE accounts SET email = $1, email_key = $1 WHERE id = $2",
		"user100@example.com", tn.NewAccount().ID)
	require.NoError(t, err)
	key.Post(path+"/run", nil).Has(J{"state": "running"})
	assert.Positive(t, key.On(second).Get(path).Has(J{"state": "running"}).Obj("report")["created"])
	_, err = blocker.ExecContext(t.Context(), "DELETE FROM api_keys WHERE account_id = $1", sender.ID)
	require.NoError(t, err)
	require.NoError(t, blocker.Commit())

	session := sender.SignIn().On(second)
	stopped := s.Settled(session, session.Get(path))
	harness.Match(t, stopped, J{"state": "stopped", "error": anyText})
	finished := runUpload(s, session, path)
	harness.Match(t, finished, J{"state": "done", "report": J{"failed": 0}})
	assert.Positive(t, finished.Obj("report")["created"])
	assert.Equal(t, fmt.Sprint(rows+1), tn.Get("accounts?size=1").Header.Get("X-Total-Count"))
}
