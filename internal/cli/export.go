package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gatehouse-id/gatehouse/internal/app"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/tenant"
	"github.com/gatehouse-id/gatehouse/internal/core/transfer"
)

func exportCommand() *cobra.Command {
	var tenant string
	var how transfer.Export
	cmd := &cobra.Command{
		Use: "export --tenant TENANT", Short: "Write a tenant's accounts to standard output", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withTenant(cmd.Context(), tenant, func(a *app.App, tenantID string) error {
				return a.Transfer.Export(cmd.Context(), authz.Operator(), tenantID, how, cmd.OutOrStdout())
			})
		},
	}
	tenantFlag(cmd, &tenant)
	cmd.Flags().StringVar(&how.Format, "format", "csv", "csv or jsonl")
	cmd.Flags().BoolVar(&how.WithHashes, "with-hashes", false, "include the password hashes, which the activity log notes")
	return cmd
}

func tenantFlag(cmd *cobra.Command, tenant *string) {
	cmd.Flags().StringVar(tenant, "tenant", "", "the tenant's `id` or name")
	_ = cmd.MarkFlagRequired("tenant") // fails only for an unknown flag
}

// withTenant is withApp for work in one tenant.
func withTenant(ctx context.Context, typed string, work func(a *app.App, tenantID string) error) error {
	return withApp(ctx, func(a *app.App) error {
		found, err := findTenant(ctx, a, typed)
		if err != nil {
			return err
		}
		return work(a, found.ID)
	})
}

// findTenant reads the value of a --tenant flag: an id, a name or a domain.
func findTenant(ctx context.Context, a *app.App, typed string) (found tenant.Tenant, err error) {
	id, err := a.Tenants.Resolve(ctx, typed)
	if err == nil {
		found, err = a.Tenants.Get(ctx, authz.Operator(), id)
	}
	if err != nil {
		return found, fmt.Errorf("--tenant %s: %w", typed, err)
	}
	return found, nil
}
