package mongostore

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

// indexes lists, for each collection, the unique index that the Bulwark services make too, and
// Gatehouse's own. Each of those ends in _id and has a name of its own, so none can clash with theirs.
var indexes = map[string]struct {
	unique string
	own    []string
}{
	"tenants": {"name", []string{"id", "domain"}},
	"accounts": {"tenantId email", []string{
		"id", "tenantId", "tenantId usernameKey", "tenantId roles", "tenantId permissions", "tenantId socialProviders.socialId",
		"tenantId gatehouseLinks.socialId", "isDeleted isEnabled isVerified tenantId", "gatehouseNextExpiry", "email",
	}},
	"roles":       {"tenantId name", []string{"name", "tenantId permissionIds"}},
	"permissions": {"tenantId key", nil},
	"apiKeys":     {"tenantId accountId name", []string{"id", "keyPrefix", "tenantId", "expires"}},
	"emails":      {"", []string{"tenantId name"}},
	"tokens":      {"", []string{"tenantId email"}},
}

// EnsureIndexes makes the indexes that are missing, and leaves those that exist as they are.
func (db *DB) EnsureIndexes(ctx context.Context) error {
	for _, name := range slices.Sorted(maps.Keys(indexes)) {
		view := db.database.Collection(name).Indexes()
		var existing []mongo.IndexSpecification
		if err := db.run(ctx, db.timeout, func(ctx context.Context) (err error) {
			existing, err = view.ListSpecifications(ctx)
			return err
		}); err != nil {
			return err
		}
		for fields, opts := range missingIndexes(name, existing) {
			var keys bson.D
			for field := range strings.FieldsSeq(fields) {
				keys = append(keys, where(field, 1)...)
			}
			err := db.run(ctx, bulkTimeout, func(ctx context.Context) error {
				_, err := view.CreateOne(ctx, mongo.IndexModel{Keys: keys, Options: opts})
				return err
			})
			if errors.Is(err, errDuplicate) {
				db.Report(ctx, Problem{Collection: name, Cause: "it lacks its unique index, since two documents have the same " + fields})
			} else if err != nil {
				return fmt.Errorf("index %s by %s: %w", name, fields, err)
			}
		}
	}
	return nil
}

func missingIndexes(name string, existing []mongo.IndexSpecification) map[string]*options.IndexOptionsBuilder {
	wanted := map[string]*options.IndexOptionsBuilder{}
	if fields := indexes[name].unique; fields != "" {
		wanted[fields] = options.Index().SetUnique(true)
	}
	for _, fields := range indexes[name].own {
		wanted[fields+" _id"] = options.Index().SetName("gatehouse_" + strings.NewReplacer(" ", "_", ".", "_").Replace(fields))
	}
	for _, index := range existing {
		elements, _ := index.KeysDocument.Elements() // the driver has parsed it
		var fields []string
		for _, element := range elements {
			fields = append(fields, element.Key())
		}
		delete(wanted, strings.Join(fields, " "))
	}
	return wanted
}
