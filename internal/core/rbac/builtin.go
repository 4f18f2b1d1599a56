package rbac

import (
	"context"
	"slices"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
)

func tenantAdminRole() Role {
	return Role{
		Name: authz.RoleTenantAdmin, Description: "tenant administrator",
		Permissions: []string{authz.PermissionAccountsManage, authz.PermissionRBACManage},
	}
}

func builtInRoles(tenantID string) []Role {
	if tenantID != authz.SystemTenant {
		return []Role{tenantAdminRole()}
	}
	return []Role{tenantAdminRole(), bulwarkAdminRole()}
}

func bulwarkAdminRole() Role {
	return Role{Name: authz.RoleSystemAdmin, Description: "bulwark internal admin", Permissions: []string{authz.RoleSystemAdmin + ":write"}}
}

// SeedBulwarkAdmin defines bulwark_admin in one more tenant, as BulwarkAuthAdmin does in the default one.
func (s *Service) SeedBulwarkAdmin(ctx context.Context, tenantID string) error {
	return s.seed(ctx, tenantID, bulwarkAdminRole())
}

// FixedPermissions lists the permissions that a built-in role cannot lose; for other roles, none.
func (r Role) FixedPermissions() []string {
	for _, builtIn := range builtInRoles(r.TenantID) {
		if builtIn.Name == r.Name {
			return builtIn.Permissions
		}
	}
	return nil
}

// BuiltIn reports whether the role is one that cannot be deleted.
func (r Role) BuiltIn() bool { return r.FixedPermissions() != nil }

// BuiltIn reports whether the permission is one that cannot be deleted.
func (p Permission) BuiltIn() bool {
	return slices.ContainsFunc(builtInRoles(p.TenantID), func(r Role) bool { return slices.Contains(r.Permissions, p.Key()) })
}

// Powerless reports whether the role's name stands for admin power that it does not give in its tenant.
func (r Role) Powerless() bool { return powerless(r.TenantID, []string{r.Name}, nil) }

// Powerless reports whether the permission stands for admin power that it does not give in its tenant.
func (p Permission) Powerless() bool { return powerless(p.TenantID, nil, []string{p.Key()}) }

func powerless(tenantID string, roles, permissions []string) bool {
	return authz.PowerOf(tenantID, roles, permissions) == authz.None && authz.PowerOf(authz.DefaultTenant, roles, permissions) != authz.None
}

// Seed gives a tenant whatever it lacks of its built-in roles and their permissions.
func (s *Service) Seed(ctx context.Context, tenantID string) error {
	return s.seed(ctx, tenantID, builtInRoles(tenantID)...)
}

func (s *Service) seed(ctx context.Context, tenantID string, roles ...Role) error {
	return s.deps.Tx.InTx(ctx, func(ctx context.Context) error {
		if err := s.deps.Tx.Lock(ctx, "seed "+tenantID); err != nil {
			return err
		}
		for _, role := range roles {
			if err := s.seedRole(ctx, tenantID, role); err != nil {
				return err
			}
		}
		return nil
	})
}

// Repair seeds every tenant whose built-in roles are missing or incomplete.
func (s *Service) Repair(ctx context.Context) error {
	role := tenantAdminRole()
	broken, err := s.deps.Roles.TenantsLacking(ctx, role.Name, role.Permissions)
	if err != nil {
		return err
	}
	for _, tenantID := range append(broken, authz.SystemTenant) {
		if err := s.Seed(ctx, tenantID); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) seedRole(ctx context.Context, tenantID string, role Role) error {
	for _, key := range role.Permissions {
		if err := s.seedPermission(ctx, tenantID, key); err != nil {
			return err
		}
	}
	now := s.deps.Now()
	stored, err := s.deps.Roles.Read(ctx, tenantID, role.Name)
	if fault.Is(err, fault.NotFound) {
		role.ID, role.TenantID, role.Created, role.Modified = ident.New(), tenantID, now, now
		return s.deps.Roles.Create(ctx, role)
	}
	if err != nil || len(without(role.Permissions, stored.Permissions)) == 0 {
		return err
	}
	_, err = s.deps.Roles.Update(ctx, tenantID, role.Name, func(r Role) (Role, error) {
		r.Permissions, r.Modified = union(r.Permissions, role.Permissions), now
		return r, nil
	})
	return err
}

func (s *Service) seedPermission(ctx context.Context, tenantID, key string) error {
	if _, err := s.deps.Permissions.Read(ctx, tenantID, key); !fault.Is(err, fault.NotFound) {
		return err
	}
	resource, action, _ := strings.Cut(key, ":")
	description := map[string]string{
		authz.PermissionAccountsManage: "Manage accounts, their keys and sessions",
		authz.PermissionRBACManage:     "Manage roles, permissions and grants",
	}[key]
	now := s.deps.Now()
	return s.deps.Permissions.Create(ctx, Permission{
		ID: ident.New(), TenantID: tenantID, Resource: resource, Action: action, Description: description, Created: now, Modified: now,
	})
}
