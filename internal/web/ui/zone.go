package ui

import (
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // the host may have no zone database

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

const (
	// zoneField keeps a form in the zone that its labels name, whatever the cookie says by then.
	zoneField = "_zone"
	zoneKey   = "ui.zone"
	// inputMinute is the format of a datetime-local input.
	inputMinute = "2006-01-02T15:04"
)

// zoneCookie holds the IANA name of the browser's time zone. time.js sets it.
var zoneCookie = Cookie{Name: "gatehouse_zone"}

var zoneName = regexp.MustCompile(`^[A-Z][\w+/-]{0,63}$`)

// Zone is the browser's time zone, or UTC if it names none that is known.
func (r *Request) Zone() *time.Location {
	if zone, ok := r.Get(zoneKey).(*time.Location); ok {
		return zone
	}
	name, zone := r.Value(zoneField), time.UTC
	if name == "" {
		name = zoneCookie.Read(r)
	}
	if zoneName.MatchString(name) && name != "Local" {
		if named, err := time.LoadLocation(name); err == nil {
			zone = named
		}
	}
	r.Set(zoneKey, zone)
	return zone
}

// Exact writes a time in full, in the browser's zone.
func (r *Request) Exact(t time.Time) string { return exactIn(t, r.Zone()) }

func exactIn(t time.Time, zone *time.Location) string {
	return t.In(zone).Format("2 Jan 2006, 15:04:05 ") + zone.String()
}

// Minute is Exact without the seconds.
func (r *Request) Minute(t time.Time) string {
	return t.In(r.Zone()).Format("2 Jan 2006, 15:04 ") + r.Zone().String()
}

// Date writes an optional time for a date field.
func (r *Request) Date(t *time.Time) string {
	if t == nil {
		return ""
	}
	return t.In(r.Zone()).Format(time.DateOnly)
}

func (f Field) takesTime() bool { return f.Type == "date" || f.Type == "datetime-local" }

// localize writes each field's Time as its value.
func (f *Form) localize(r *Request) {
	for i, field := range f.Fields {
		if field.Time != nil && field.Type == "date" {
			f.Fields[i].Value = r.Date(field.Time)
		} else if field.Time != nil {
			f.Fields[i].Value = field.Time.In(r.Zone()).Format(inputMinute)
		}
	}
}

// nameZone says in which zone the form takes dates and times.
func (f *Form) nameZone(r *Request) {
	var named bool
	for i, field := range f.Fields {
		if field.takesTime() {
			f.Fields[i].Label, named = field.Label+" ("+r.Zone().String()+")", true
		}
	}
	if named {
		f.Fields = append(f.Fields, Hidden(zoneField, r.Zone().String()))
	}
}

// StartOfDay reads an optional date field as the first instant of that day, in the browser's zone.
func (r *Request) StartOfDay(name string) (*time.Time, error) { return r.day(name, 0, 0) }

// EndOfDay reads an optional date field as the last second of that day, in the browser's zone.
func (r *Request) EndOfDay(name string) (*time.Time, error) { return r.day(name, 1, -time.Second) }

func (r *Request) day(name string, daysLater int, offset time.Duration) (*time.Time, error) {
	if r.Value(name) == "" {
		return nil, nil //nolint:nilnil // the pointer is optional
	}
	day, err := time.Parse(time.DateOnly, strings.TrimSpace(r.Value(name)))
	if err != nil {
		return nil, fault.Field(name, "must be a date such as 2030-01-31")
	}
	return storable(name, firstInstant(day.AddDate(0, 0, daysLater), r.Zone()).Add(offset))
}

// Instant reads an optional field of a date and time, in the browser's zone unless it names an offset.
// A date alone means the end of that day.
func (r *Request) Instant(name string) (*time.Time, error) {
	value := strings.TrimSpace(r.Value(name))
	if at, err := time.Parse(time.RFC3339, value); err == nil {
		return storable(name, at)
	}
	for _, layout := range []string{inputMinute, inputMinute + ":05"} {
		if wall, err := time.Parse(layout, value); err == nil {
			at := firstInstant(wall, r.Zone())
			if !wallClock(at).Equal(wall) {
				return nil, fault.Field(name, "is a time that the clocks skip in %s; choose an earlier or a later one", r.Zone())
			}
			return storable(name, at)
		}
	}
	day, err := r.EndOfDay(name)
	if err != nil {
		return nil, fault.Field(name, "must be a date and time such as 2030-01-31T17:00")
	}
	return day, nil
}

// storable refuses a time whose year in UTC has five digits, which JSON cannot hold.
func storable(name string, at time.Time) (*time.Time, error) {
	if at.UTC().Year() > 9999 {
		return nil, fault.Field(name, "is too far in the future")
	}
	return new(at.UTC().Truncate(time.Millisecond)), nil
}

// firstInstant returns when the zone's clocks first reach a reading, which is given as if in UTC. time.Date
// leaves that open for the readings that daylight saving skips or repeats.
func firstInstant(wall time.Time, zone *time.Location) time.Time {
	at := time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), wall.Nanosecond(), zone)
	start, end := at.ZoneBounds()
	switch {
	case wallClock(at).Before(wall):
		return end
	case wallClock(at).After(wall):
		return start
	}
	_, offsetBefore := start.Add(-time.Second).In(zone).Zone()
	if earlier := wall.Add(-time.Duration(offsetBefore) * time.Second).In(zone); earlier.Before(at) && wallClock(earlier).Equal(wall) {
		return earlier
	}
	return at
}

// wallClock is what the clocks of a time's zone read, as if in UTC.
func wallClock(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}
