package sqlstore

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

// bind turns arguments into what both databases store alike. Times are Unix milliseconds.
func bind(args []any) []any {
	bound := make([]any, len(args))
	for i, arg := range args {
		switch value := arg.(type) {
		case nil, bool, int, int64, []byte:
			bound[i] = arg
		case string:
			bound[i] = text.Storable(value)
		case time.Time:
			bound[i] = value.UnixMilli()
		case *time.Time:
			if value != nil {
				bound[i] = value.UnixMilli()
			}
		default:
			if bound[i] = arg; reflect.TypeOf(arg).Kind() == reflect.String {
				bound[i] = text.Storable(reflect.ValueOf(arg).String())
			}
		}
	}
	return bound
}

func anys[T any](values []T) []any {
	args := make([]any, len(values))
	for i, value := range values {
		args[i] = value
	}
	return args
}

// orNull stores empty text as NULL, which a unique index lets repeat.
func orNull(s string) any {
	if s == "" {
		return nil
	}
	return s
}

// searchable joins the texts in which a list's query looks.
func searchable(texts ...string) string { return text.Searchable(strings.Join(texts, "\n")) }

func fromMillis(millis int64) time.Time { return time.UnixMilli(millis).UTC() }

// instant scans a time.
type instant struct{ into *time.Time }

func (i instant) Scan(source any) error {
	millis, ok := source.(int64)
	if !ok {
		return fmt.Errorf("a time is stored as %T", source)
	}
	*i.into = fromMillis(millis)
	return nil
}

// maybeInstant scans a time that may be NULL.
type maybeInstant struct{ into **time.Time }

func (m maybeInstant) Scan(source any) error {
	if source == nil {
		*m.into = nil
		return nil
	}
	*m.into = new(time.Time)
	return instant{*m.into}.Scan(source)
}

// maybeText scans what orNull stored.
type maybeText struct{ into *string }

func (m maybeText) Scan(source any) error {
	*m.into, _ = source.(string)
	return nil
}

// fromJSON scans JSON text. NULL and empty collections leave the destination as it is.
type fromJSON struct{ into any }

func (j fromJSON) Scan(source any) error {
	switch value := source.(type) {
	case []byte:
		return j.Scan(string(value))
	case string:
		if value != "[]" && value != "null" {
			return json.Unmarshal([]byte(value), j.into)
		}
	}
	return nil
}

// toJSON encodes the plain maps and lists that models hold.
func toJSON(value any) string {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(fmt.Sprintf("store %T as JSON: %v", value, err))
	}
	return string(encoded)
}
