package factor

import (
	"bytes"
	"image/png"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const rfcKey = "12345678901234567890"

// The SHA-1 rows of RFC 6238, appendix B. A code of six digits is the end of one of eight.
func TestMatchTOTPAgreesWithRFC6238(t *testing.T) {
	for _, vector := range []struct {
		seconds, step int64
		code          string
	}{
		{59, 0x1, "94287082"},
		{1111111109, 0x23523EC, "07081804"},
		{1111111111, 0x23523ED, "14050471"},
		{1234567890, 0x273EF07, "89005924"},
		{2000000000, 0x3F940AA, "69279037"},
		{20000000000, 0x27BC86AA, "65353130"},
	} {
		step, ok := MatchTOTP([]byte(rfcKey), vector.code[2:], time.Unix(vector.seconds, 0), 0)
		assert.True(t, ok, vector.code)
		assert.Equal(t, vector.step, step, vector.code)
	}
}

func TestMatchTOTPAllowsOneStepOfDriftAndNoReplay(t *testing.T) {
	const code, step = "005924", 0x273EF07
	for name, c := range map[string]struct {
		code         string
		late, latest int64 // seconds since the step began; the step last used
		want         bool
	}{
		"a step early":       {code: code, late: -30, want: true},
		"two steps early":    {code: code, late: -31},
		"a step late":        {code: code, late: 59, want: true},
		"two steps late":     {code: code, late: 60},
		"after an older one": {code: code, latest: step - 1, want: true},
		"again":              {code: code, latest: step},
		"after a newer one":  {code: code, latest: step + 1},
		"with spaces":        {code: " 005 924\n", want: true},
		"with a hyphen":      {code: "005-924", want: true},
		"without its zeros":  {code: "5924"},
		"with a digit more":  {code: code + "0"},
		"wrong":              {code: "005925"},
		"empty":              {},
	} {
		_, ok := MatchTOTP([]byte(rfcKey), c.code, time.Unix(step*totpPeriod+c.late, 0), c.latest)
		assert.Equal(t, c.want, ok, name)
	}
}

func TestAnyBrandGivesAValidLabel(t *testing.T) {
	for brand, issuer := range map[string]string{"Acme: EU": "Acme EU", "R&D/Zürich #1?": "R&D Zürich #1?", "100% a+b": "100% a+b", ":": "Gatehouse"} {
		enrolment, err := describeSecret("token", brand, "ada+x@example.com", []byte(rfcKey))
		require.NoError(t, err)
		uri, err := url.Parse(enrolment.URI)
		require.NoError(t, err)
		assert.Equal(t, "otpauth://totp/"+issuer+":ada+x@example.com", uri.Scheme+"://"+uri.Host+uri.Path)
		assert.Equal(t, url.Values{
			"issuer": {issuer}, "secret": {"GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"}, "algorithm": {"SHA1"}, "digits": {"6"}, "period": {"30"},
		}, uri.Query())
		assert.Equal(t, uri.Query().Get("secret"), enrolment.Secret)
		_, err = png.Decode(bytes.NewReader(enrolment.QRCode))
		assert.NoError(t, err)
	}
}
