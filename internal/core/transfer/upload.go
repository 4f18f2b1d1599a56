package transfer

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/sheet"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
)

const (
	// MaxUpload is the size of all the files of one upload.
	MaxUpload = 32 << 20
	// uploadLifetime is how long an upload, with its failed rows, is kept.
	uploadLifetime = 24 * time.Hour
	maxKeptUploads = 10
	listedUploads  = 100
	shownProblems  = 100
	// maxFailures bounds the file of failed rows, since a small workbook can hold very long ones.
	maxFailures = 2 * MaxUpload
	// staleAfter is the silence after which the node that worked on an upload counts as gone.
	staleAfter = time.Minute
	// quickAnswer is how long a request waits for the work, so that a small file needs no polling.
	quickAnswer = 2 * time.Second
)

// State says how far an upload has come.
type State string

// The states. One that has stopped can be run again.
const (
	Checking State = "checking"
	Ready    State = "ready"
	Running  State = "running"
	Done     State = "done"
	Stopped  State = "stopped"
)

// Busy reports whether a node is at work.
func (s State) Busy() bool { return s == Checking || s == Running }

// Upload is an import through the API or console. It lives in the database, so that any node can
// show it, and only whoever sent it can see it.
type Upload struct {
	ID, TenantID, AccountID string
	Name                    string // of its files
	State                   State
	Update                  bool
	Share                   float64
	Report                  Report
	Error                   string
	Created, Beat, Expires  time.Time
}

// UploadRepository stores uploads, each with named parts that the service has encrypted.
type UploadRepository interface {
	// Create also removes the oldest uploads of that account in the tenant, beyond keep.
	Create(ctx context.Context, upload Upload, keep int) error
	Read(ctx context.Context, tenantID, id string) (Upload, error)
	// List returns the newest uploads of an account. An empty tenantID means every tenant.
	List(ctx context.Context, tenantID, accountID string, limit int) ([]Upload, error)
	Update(ctx context.Context, tenantID, id string, change func(Upload) (Upload, error)) (Upload, error)
	Delete(ctx context.Context, tenantID, id string) error
	PutPart(ctx context.Context, id, name string, sealed []byte) error
	ReadPart(ctx context.Context, id, name string) ([]byte, error)
}

const filesPart, failuresPart = "files", "failures"

// Sent is what an upload brings.
type Sent struct {
	Options
	Files []SentFile
}

// SentFile is one of them.
type SentFile struct {
	Name    string
	Content []byte
}

func (s Sent) job() Job {
	job := Job{Options: s.Options}
	for _, file := range s.Files {
		job.Files = append(job.Files, File{Name: file.Name, Content: bytes.NewReader(file.Content), Size: int64(len(file.Content))})
	}
	return job
}

func (s Sent) name() string {
	var names []string
	for _, file := range s.Files {
		names = append(names, file.Name)
	}
	return text.Clip(strings.Join(names, ", "), text.MaxName)
}

// Upload keeps what receive returns, and begins a dry run of it.
func (s *Service) Upload(ctx context.Context, actor authz.Principal, tenantID string, receive func() (Sent, error)) (Upload, error) {
	return s.begin(ctx, actor, tenantID, func() (upload Upload, sent Sent, err error) {
		if sent, err = receive(); err != nil {
			return upload, sent, err
		}
		sources, err := openAll(sent.job().Files, sent.Options)
		if closeAll(sources); err != nil {
			return upload, sent, err
		}
		var packed bytes.Buffer
		if err := gob.NewEncoder(&packed).Encode(sent); err != nil {
			return upload, sent, err
		}
		now := s.deps.Now()
		upload = Upload{
			ID: ident.New(), TenantID: tenantID, AccountID: actor.AccountID, Name: sent.name(), State: Checking, Update: sent.Update,
			Created: now, Beat: now, Expires: now.Add(uploadLifetime),
		}
		return upload, sent, s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
			if err := s.deps.Uploads.Create(ctx, upload, maxKeptUploads); err != nil {
				return err
			}
			return s.putPart(ctx, upload.ID, filesPart, packed.Bytes())
		})
	})
}

// Run begins the import of an upload.
func (s *Service) Run(ctx context.Context, actor authz.Principal, tenantID, id string) (Upload, error) {
	return s.begin(ctx, actor, tenantID, func() (upload Upload, sent Sent, err error) {
		upload, err = s.deps.Uploads.Update(ctx, tenantID, id, func(u Upload) (Upload, error) {
			u, err := s.seenBy(actor, u)
			if err == nil && (u.State.Busy() || u.State == Done) {
				err = fault.New(fault.Conflict, "this import is %s", u.State)
			}
			u.State, u.Beat, u.Share, u.Error, u.Report = Running, s.deps.Now(), 0, "", Report{Files: u.Report.Files}
			return u, err
		})
		if err != nil {
			return upload, sent, err
		}
		packed, err := s.readPart(ctx, id, filesPart)
		if err == nil {
			err = gob.NewDecoder(bytes.NewReader(packed)).Decode(&sent)
		}
		return upload, sent, err
	})
}

// begin prepares work once this node has room for it, and leaves it running.
func (s *Service) begin(ctx context.Context, actor authz.Principal, tenantID string, prepare func() (Upload, Sent, error)) (Upload, error) {
	if err := s.admit(ctx, actor, tenantID, authz.ManageAccounts); err != nil {
		return Upload{}, err
	}
	var upload Upload
	var sent Sent
	if err := s.semaphore.acquire(ctx, tenantID, func() (err error) {
		upload, sent, err = prepare()
		return err
	}); err != nil {
		return Upload{}, err
	}
	finished := make(chan struct{})
	s.background.Go(func() {
		defer func() { s.semaphore.release(); close(finished) }()
		// The context keeps the request's credential, which each transaction proves again.
		s.work(context.WithoutCancel(ctx), actor, upload, sent.job())
	})
	select {
	case <-finished:
	case <-time.After(quickAnswer):
	}
	return s.Progress(ctx, actor, tenantID, upload.ID)
}

func (s *Service) work(ctx context.Context, actor authz.Principal, upload Upload, job Job) {
	// The outcome is written down even when the credential is why the import stopped.
	plain := txn.WithPrecondition(ctx, func(context.Context) error { return nil })
	save := func(state State, report Report, share float64, cause string) error {
		report.Problems = report.Problems[:min(len(report.Problems), shownProblems)]
		_, err := s.deps.Uploads.Update(plain, upload.TenantID, upload.ID, func(u Upload) (Upload, error) {
			u.State, u.Report, u.Share, u.Error, u.Beat = state, report, share, cause, s.deps.Now()
			return u, nil
		})
		return err
	}
	var failures bytes.Buffer
	var listed int
	out := sheet.NewWriter(&failures, append([]string{"file", "row", "problem"}, headers(fieldCount)...)...)
	job.DryRun = upload.State == Checking
	job.failed = func(p FailedRow, r *record) {
		if failures.Len() < maxFailures {
			_ = out.Write(append([]string{p.File, strconv.Itoa(p.Row), p.Cause}, r.values[:]...)...) // a buffer takes everything
			listed++
		}
	}
	job.Progress = func(report Report, share float64) error {
		select {
		case <-s.closing:
			return fault.New(fault.Unavailable, "the server was stopped")
		default:
			return save(upload.State, report, share, "")
		}
	}
	report, err := s.importSafely(ctx, actor, upload.TenantID, job)
	if listed < report.Failed {
		report.warn("the file of failed rows is full, and leaves some out", report.Failed-listed)
	}
	state, cause := map[State]State{Checking: Ready, Running: Done}[upload.State], ""
	if err != nil {
		state, cause = Stopped, fault.From(err).Message
		s.deps.Log.WarnContext(ctx, "an import stopped", "import", upload.ID, "error", err)
	}
	// The state is saved even if the failed rows cannot be, or the import would seem to run for ever.
	err = errors.Join(out.Flush(), s.putPart(plain, upload.ID, failuresPart, failures.Bytes()), save(state, report, 1, cause))
	if err == nil && state == Done {
		err = s.putPart(plain, upload.ID, filesPart, nil)
	}
	if err != nil && !fault.Is(err, fault.NotFound) {
		s.deps.Log.ErrorContext(ctx, "could not store the outcome of an import", "import", upload.ID, "error", err)
	}
}

// importSafely keeps a panic, which no request is there to catch, from ending the server.
func (s *Service) importSafely(ctx context.Context, actor authz.Principal, tenantID string, job Job) (report Report, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return s.Import(ctx, actor, tenantID, job)
}

func (s *Service) seenBy(actor authz.Principal, u Upload) (Upload, error) {
	now := s.deps.Now()
	if u.AccountID != actor.AccountID || !now.Before(u.Expires) {
		return Upload{}, fault.Missing("import")
	}
	if u.State.Busy() && now.Sub(u.Beat) > staleAfter {
		u.State, u.Error = Stopped, "the server that worked on it went away"
	}
	return u, nil
}

// Progress returns an upload.
func (s *Service) Progress(ctx context.Context, actor authz.Principal, tenantID, id string) (Upload, error) {
	if err := actor.Require(tenantID, authz.ManageAccounts); err != nil {
		return Upload{}, err
	}
	upload, err := s.deps.Uploads.Read(ctx, tenantID, id)
	if err != nil {
		return Upload{}, err
	}
	return s.seenBy(actor, upload)
}

// Uploads returns the actor's own uploads in a tenant, or with an empty tenantID in all, newest first.
func (s *Service) Uploads(ctx context.Context, actor authz.Principal, tenantID string) (uploads []Upload, err error) {
	if err = actor.RequireSystem(); tenantID != "" {
		err = actor.Require(tenantID, authz.ManageAccounts)
	}
	if err != nil {
		return nil, err
	}
	stored, err := s.deps.Uploads.List(ctx, tenantID, actor.AccountID, listedUploads)
	for _, upload := range stored {
		if upload, hidden := s.seenBy(actor, upload); hidden == nil {
			uploads = append(uploads, upload)
		}
	}
	return uploads, err
}

// Failures returns the failed rows as CSV, which can be mended and imported.
func (s *Service) Failures(ctx context.Context, actor authz.Principal, tenantID, id string) ([]byte, error) {
	upload, err := s.Progress(ctx, actor, tenantID, id)
	if err == nil && upload.State.Busy() {
		err = fault.New(fault.Conflict, "this import is still %s", upload.State)
	}
	if err != nil {
		return nil, err
	}
	return s.readPart(ctx, id, failuresPart)
}

// Discard removes an upload. If it is running, it stops after its present batch.
func (s *Service) Discard(ctx context.Context, actor authz.Principal, tenantID, id string) error {
	if _, err := s.Progress(ctx, actor, tenantID, id); err != nil {
		return err
	}
	return s.deps.Uploads.Delete(ctx, tenantID, id)
}

func (s *Service) putPart(ctx context.Context, id, name string, content []byte) error {
	return s.deps.Uploads.PutPart(ctx, id, name, s.deps.Box.Seal("import "+id+" "+name, content))
}

func (s *Service) readPart(ctx context.Context, id, name string) ([]byte, error) {
	sealed, err := s.deps.Uploads.ReadPart(ctx, id, name)
	if err != nil {
		return nil, err
	}
	return s.deps.Box.Open("import "+id+" "+name, sealed)
}
