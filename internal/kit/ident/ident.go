// Package ident makes the ids of stored things.
package ident

import "github.com/google/uuid"

// New returns a time-ordered UUID, which keeps inserts close together in an index. An id is never
// a secret.
func New() string { return uuid.Must(uuid.NewV7()).String() }
