package ui

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	"github.com/labstack/echo/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func requestIn(zone string, form url.Values) *Request {
	request := httptest.NewRequest(http.MethodGet, "/", nil)
	request.Form = form
	request.Header.Set("Cookie", zoneCookie.Name+"="+zone)
	return &Request{Context: echo.New().NewContext(request, httptest.NewRecorder())}
}

func TestTimesAreReadWithTheOffsetOfTheirOwnDate(t *testing.T) {
	instant, start, end := (*Request).Instant, (*Request).StartOfDay, (*Request).EndOfDay
	for _, c := range []struct {
		name, zone string
		read       func(*Request, string) (*time.Time, error)
		value      string
		want       string // empty for an error at the field
	}{
		{"winter", "Europe/Berlin", instant, "2030-01-31T17:00", "2030-01-31T16:00:00Z"},
		{"summer", "Europe/Berlin", instant, "2030-07-31T17:00:05", "2030-07-31T15:00:05Z"},
		{"an offset of its own", "Europe/Berlin", instant, "2030-07-31T17:00:00-01:00", "2030-07-31T18:00:00Z"},
		{"a date alone", "Asia/Calcutta", instant, "2030-07-31", "2030-07-31T18:29:59Z"},
		{"a skipped time, east", "Europe/Berlin", instant, "2030-03-31T02:30", ""},
		{"a skipped time, west", "America/New_York", instant, "2030-03-10T02:30", ""},
		{"a repeated time, east", "Europe/Berlin", instant, "2030-10-27T02:30", "2030-10-27T00:30:00Z"},
		{"a repeated time, west", "America/New_York", instant, "2030-11-03T01:30", "2030-11-03T05:30:00Z"},
		{"the start of a short day", "Europe/Berlin", start, "2030-03-31", "2030-03-30T23:00:00Z"},
		{"the end of a short day", "Europe/Berlin", end, "2030-03-31", "2030-03-31T21:59:59Z"},
		{"a day with no midnight, west", "America/Santiago", start, "2024-09-08", "2024-09-08T04:00:00Z"},
		{"a day with no midnight, east", "Asia/Beirut", start, "2024-03-31", "2024-03-30T22:00:00Z"},
		{"a day whose last hour repeats", "America/Santiago", end, "2024-04-06", "2024-04-07T03:59:59Z"},
		{"no such day", "UTC", end, "2030-02-31", ""},
		{"the year 10000 in UTC", "America/New_York", end, "9999-12-31", ""},
		{"no zone", "", instant, "2030-07-31T17:00", "2030-07-31T17:00:00Z"},
	} {
		t.Run(c.name, func(t *testing.T) {
			at, err := c.read(requestIn(c.zone, url.Values{"end": {c.value}}), "end")
			if c.want == "" {
				require.Error(t, err)
				assert.Equal(t, "end", fault.From(err).Field)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, c.want, at.Format(time.RFC3339))
		})
	}
}

func TestZoneIsTheFormsOrTheCookiesOrUTC(t *testing.T) {
	at := time.Date(2030, 7, 31, 22, 0, 0, 0, time.UTC)
	assert.Equal(t, "1 Aug 2030, 00:00:00 Europe/Berlin", requestIn("Europe/Berlin", nil).Exact(at))
	assert.Equal(t, "1 Aug 2030, 07:00 Asia/Tokyo", requestIn("Europe/Berlin", url.Values{zoneField: {"Asia/Tokyo"}}).Minute(at))
	for _, unknown := range []string{"", "Local", "Etc/Unknown", "Europe", "Europe/../UTC"} {
		assert.Equal(t, "31 Jul 2030, 22:00:00 UTC", requestIn(unknown, nil).Exact(at), unknown)
	}
}
