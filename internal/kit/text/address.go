package text

import (
	"slices"
	"strings"

	"golang.org/x/net/idna"
)

const (
	punycodePrefix = "xn--"
	// maxLabelBytes is more than any label of a domain takes, in any spelling.
	maxLabelBytes = 512
	// maxMixedSpellings covers every mix of Unicode and punycode in a domain with four such labels.
	maxMixedSpellings = 16
)

// FoldAddress returns the form in which e-mail addresses are compared: Fold, with the domain in punycode.
// Accents count, and so do the differences that IDNA would map away, such as that of a fullwidth letter.
// Text with no @, such as a username, is only folded.
func FoldAddress(address string) string {
	if isASCII(address) {
		return Fold(address)
	}
	return Fold(PunycodeAddress(address))
}

// IsInternational reports whether an address can have spellings that differ by more than ASCII letter case.
func IsInternational(address string) bool {
	return !isASCII(address) || strings.Contains(strings.ToLower(address), punycodePrefix)
}

// PunycodeAddress returns an address with its domain in punycode, as every mail server takes it.
func PunycodeAddress(address string) string { return mapDomain(address, encodeLabel) }

// UnicodeAddress returns an address with the punycode in its domain decoded.
func UnicodeAddress(address string) string { return mapDomain(address, decodeLabel) }

// AddressSpellings returns the Fold of each way to write an address, with its domain's labels in Unicode or
// punycode. Fold takes ς for σ, which domains do not, so check what a look-up finds with FoldAddress.
func AddressSpellings(address string) []string {
	encoded := FoldAddress(address)
	at := strings.LastIndexByte(encoded, '@')
	if at < 0 || !strings.Contains(encoded[at:], punycodePrefix) {
		return []string{encoded}
	}
	spellings := []string{encoded, Fold(UnicodeAddress(encoded)), Fold(address)}
	mixed, separator := []string{encoded[:at]}, "@"
	for label := range strings.SplitSeq(encoded[at+1:], ".") {
		decoded := Fold(decodeLabel(label))
		for i, start := range mixed {
			mixed[i] = start + separator + label
			if decoded != label && len(mixed) < maxMixedSpellings {
				mixed = append(mixed, start+separator+decoded)
			}
		}
		separator = "."
	}
	spellings = append(spellings, mixed...)
	slices.Sort(spellings)
	return slices.Compact(spellings)
}

func mapDomain(address string, mapLabel func(string) string) string {
	address = strings.TrimSpace(address)
	at := strings.LastIndexByte(address, '@')
	if at < 0 {
		return address
	}
	return address[:at+1] + mapLabels(address[at+1:], mapLabel)
}

func mapLabels(domain string, mapLabel func(string) string) string {
	labels := strings.Split(domain, ".")
	for i, label := range labels {
		labels[i] = mapLabel(label)
	}
	return strings.Join(labels, ".")
}

// encodeLabel returns a label's punycode if that loses nothing but case and composition, and else the label.
func encodeLabel(label string) string {
	if isASCII(label) || len(label) > maxLabelBytes {
		return label
	}
	encoded, err := idna.Lookup.ToASCII(label)
	if err != nil || !strings.HasPrefix(encoded, punycodePrefix) {
		return label
	}
	if decoded, err := idna.Lookup.ToUnicode(encoded); err != nil || Fold(decoded) != Fold(label) {
		return label
	}
	return encoded
}

// decodeLabel is the inverse of encodeLabel. It returns any other label as it is.
func decodeLabel(label string) string {
	lower := Fold(label)
	if !strings.HasPrefix(lower, punycodePrefix) || len(label) > maxLabelBytes {
		return label
	}
	decoded, err := idna.Lookup.ToUnicode(lower)
	if err != nil || encodeLabel(decoded) != lower {
		return label
	}
	return decoded
}
