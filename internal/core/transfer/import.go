package transfer

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/password"
	"github.com/gatehouse-id/gatehouse/internal/kit/sheet"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// Job is one import.
type Job struct {
	Options
	Files  []File
	DryRun bool
	// Progress, if set, hears of each batch, with the share of the files that has been read.
	Progress func(report Report, share float64) error
	// failed, if set, hears of each row that the report lists.
	failed func(FailedRow, *record)
}

// run is a Job under way.
type run struct {
	Deps
	Job
	actor    authz.Principal
	tenantID string
	report   Report
	hashes   auth0Hashes
	batch    []incoming
	// batchSize follows the store's speed.
	batchSize int
	// seen gives the row of each address so far and, in a dry run, of each username.
	seen   map[uint64]int32
	vetted map[authz.Grant]grantCheck
}

// Import brings in the accounts of the files. A row that fails is reported, and stops no other; a
// file that is not understood is refused before anything is written. Each batch commits by itself, so
// after an error the report tells what was done, and the same job again does the rest.
func (s *Service) Import(ctx context.Context, actor authz.Principal, tenantID string, job Job) (Report, error) {
	r := &run{
		Deps: s.deps, Job: job, actor: actor, tenantID: tenantID, batchSize: smallestBatch, seen: map[uint64]int32{}, vetted: map[authz.Grant]grantCheck{},
		report: Report{DryRun: job.DryRun, RolesCreated: []string{}, PermissionsCreated: []string{}, Files: []Reading{}, Problems: []FailedRow{}, Warnings: []Warning{}},
	}
	defer r.hashes.close()
	if err := s.admit(ctx, actor, tenantID, authz.ManageAccounts); err != nil {
		return r.report, err
	}
	sources, err := openAll(job.Files, job.Options)
	defer closeAll(sources)
	if err == nil {
		err = r.readAll(ctx, sources)
	}
	slices.SortStableFunc(r.report.Problems, func(a, b FailedRow) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Row, b.Row)) })
	return r.report, err
}

// openAll puts Auth0's hashes last, where only the rows without a profile are left of them.
func openAll(files []File, options Options) (sources []*source, err error) {
	if !slices.Contains([]sheet.DateOrder{"", sheet.DayFirst, sheet.MonthFirst}, options.DateOrder) {
		return nil, fault.Field("dateOrder", "must be dmy or mdy")
	}
	var firebase *password.Firebase
	if strings.TrimSpace(options.FirebaseHashConfig) != "" {
		config, err := password.ReadFirebase(options.FirebaseHashConfig)
		if err != nil {
			return nil, fault.Field("firebaseHashConfig", "%v", err)
		}
		firebase = &config
	}
	if len(files) == 0 {
		return nil, fault.Field("file", "is required")
	}
	var last []*source
	for _, file := range files {
		opened, err := openSource(file, options.DateOrder, firebase)
		if err != nil {
			return append(sources, last...), inFile(file.Name, err)
		}
		if opened.Name, opened.size, opened.Columns = file.Name, file.Size, append([]Column{}, opened.Columns...); opened.Format == formatAuth0Hashes {
			last = append(last, opened)
		} else {
			sources = append(sources, opened)
		}
	}
	return append(sources, last...), nil
}

func closeAll(sources []*source) {
	for _, opened := range sources {
		if opened.close != nil {
			_ = opened.close() // it was only read
		}
	}
}

func (r *run) readAll(ctx context.Context, sources []*source) error {
	var total, done float64
	for _, from := range sources {
		total, r.report.Files = total+float64(from.size), append(r.report.Files, from.Reading)
		for _, warning := range from.warnings {
			r.report.warn(warning, 0)
		}
		if from.Format == formatAuth0Hashes {
			if err := r.hashes.load(from); err != nil {
				return err
			}
		}
	}
	for _, from := range sources {
		if err := r.read(ctx, from, func(share float64) float64 { return (done + share*float64(from.size)) / total }); err != nil {
			return err
		}
		done += float64(from.size)
	}
	return nil
}

// read imports one file. overall turns a share of it into a share of all the files.
func (r *run) read(ctx context.Context, from *source, overall func(share float64) float64) error {
	before := r.report.Rows()
	for row := range prefetch(r.parseAll(from), func(group []parsed) { r.markTaken(ctx, group) }) {
		if row.err == nil {
			row.err = r.accept(ctx, row.incoming)
		}
		if err := r.absorbRowError(row.record, row.err); err != nil {
			return err
		}
		if len(r.batch) < r.batchSize && (r.report.Failed+len(r.batch))%largestBatch != 0 {
			continue
		}
		err := r.flush(ctx)
		if err == nil && r.Progress != nil {
			err = r.Progress(r.report, overall(row.share))
		}
		if err != nil {
			return err
		}
	}
	if r.report.Rows() == before && len(r.batch) == 0 && (from.Format != formatAuth0Hashes || r.hashes.size == 0) {
		r.report.warn(from.Name+" holds no accounts", 0)
	}
	return r.flush(ctx)
}

// accept adds a sound record to the batch.
func (r *run) accept(ctx context.Context, in incoming) error {
	for _, grant := range in.account.Grants {
		if err := r.vet(ctx, grant); err != nil {
			return err
		}
	}
	if row := r.repeats(in.account.Email, in.row); row > 0 {
		return fault.Field("email", "is the same as in row %d", row)
	}
	r.batch = append(r.batch, in)
	return nil
}

// repeats returns the earlier row that has this address or username, or zero.
func (r *run) repeats(name string, row int) int {
	key := digest(text.FoldAddress(name))
	earlier := r.seen[key]
	if earlier == 0 {
		r.seen[key] = int32(min(row, math.MaxInt32)) //nolint:gosec // bounded just here
	}
	return int(earlier)
}

// isOfRow tells what is wrong with one row from what stops the import.
func isOfRow(err error) bool {
	return slices.Contains([]fault.Kind{fault.Invalid, fault.Forbidden, fault.NotFound, fault.Conflict, fault.TooLarge}, fault.From(err).Kind)
}

// absorbRowError fails the row if err is its own, and otherwise returns err.
func (r *run) absorbRowError(rec *record, err error) error {
	if err != nil && isOfRow(err) {
		r.fail(rec, err)
		return nil
	}
	return err
}

func (r *run) fail(rec *record, cause error) {
	if r.report.Failed++; r.report.Failed > maxProblems {
		return
	}
	problem := FailedRow{File: rec.file, Row: rec.row, Email: strings.Clone(text.Clip(text.Storable(rec.values[fieldEmail]), text.MaxEmail)), Cause: fault.From(cause).Message}
	if r.report.Problems = append(r.report.Problems, problem); r.failed != nil {
		r.failed(problem, rec)
	}
}
