// Package patch applies partial updates, in which a nil pointer means "keep the value".
package patch

// Set overwrites *field when value is not nil.
func Set[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}
