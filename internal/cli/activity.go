package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
)

func activityCommand() *cobra.Command {
	var checkpoint string
	verify := appCommand("verify", "Check the activity log for entries that were altered, removed or inserted", func(cmd *cobra.Command, a *app.App) error {
		// As a script gives when it has lost its file. Passing then would hide a cut-off tail.
		if cmd.Flags().Changed("checkpoint") && strings.TrimSpace(checkpoint) == "" {
			return errors.New("--checkpoint is empty; give the one that an earlier check printed, or leave the flag out")
		}
		verdict, err := a.Activity.Verify(cmd.Context(), authz.Operator(), checkpoint, nil)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(cmd.OutOrStdout(), describeVerdict(verdict)); err != nil || len(verdict.Findings) == 0 {
			return err
		}
		return fmt.Errorf("the activity log was tampered with; first: %s", verdict.Findings[0].Detail)
	})
	verify.Flags().StringVar(&checkpoint, "checkpoint", "", "the `checkpoint` of an earlier check, to find entries cut off the end")
	adopt := appCommand("adopt", "Vouch for the entries from before the log was chained, once, after an upgrade", func(cmd *cobra.Command, a *app.App) error {
		adopted, err := a.Activity.Adopt(cmd.Context(), authz.Operator())
		if err == nil {
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Entries adopted: %d.\n", adopted)
		}
		return err
	})
	return group("activity", "Work with the activity log", verify, adopt)
}

func describeVerdict(v activity.Verdict) string {
	var out strings.Builder
	for _, f := range v.Findings {
		fmt.Fprintf(&out, "%s  %s\n", f.Time.Format(time.RFC3339), f.Detail)
	}
	if len(v.Findings) > 0 {
		return out.String()
	}
	fmt.Fprintf(&out, "The log is whole: %d entries.\n", v.Entries)
	if !v.RetainedSince.IsZero() {
		fmt.Fprintf(&out, "Retention has removed any from before %s.\n", v.RetainedSince.Format(time.RFC3339))
	}
	if v.CheckpointTrimmed {
		out.WriteString("The given checkpoint is older than that, so it proves nothing more.\n")
	}
	fmt.Fprintf(&out, "Checkpoint: %s\nKeep it outside this server, and give it to the next check with --checkpoint.\n", v.Checkpoint)
	return out.String()
}
