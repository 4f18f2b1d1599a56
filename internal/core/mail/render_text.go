package mail

import (
	"regexp"
	"strings"

	"golang.org/x/net/html"
)

var (
	textSpaces     = regexp.MustCompile(`[\s\x{a0}]+`)
	textBlankLines = regexp.MustCompile(`\n{3,}`)

	textBreaks = map[string]string{
		"br": "\n", "div": "\n", "tr": "\n", "td": " ", "th": " ",
		"p": "\n\n", "table": "\n\n", "ul": "\n\n", "ol": "\n\n", "hr": "\n\n", "blockquote": "\n\n", "pre": "\n\n",
		"h1": "\n\n", "h2": "\n\n", "h3": "\n\n", "h4": "\n\n", "h5": "\n\n", "h6": "\n\n",
	}
)

// textWriter collects the plain-text part of a mail.
type textWriter struct {
	out       strings.Builder
	hidden    bool   // inside an element whose text a reader does not see
	link      string // the target of the open link
	linkStart int
}

// plainText returns what a reader sees of a page, with each link's target after its label. It reads
// tokens and builds no tree, so that its time is linear however the tags nest.
func plainText(page string) string {
	var w textWriter
	tokens := html.NewTokenizer(strings.NewReader(page))
	for tokens.Next() != html.ErrorToken {
		w.add(tokens.Token())
	}
	w.closeLink()
	lines := strings.Split(w.out.String(), "\n")
	for i, line := range lines {
		lines[i] = strings.Join(strings.Fields(line), " ")
	}
	return strings.TrimSpace(textBlankLines.ReplaceAllString(strings.Join(lines, "\n"), "\n\n")) + "\n"
}

func (w *textWriter) add(token html.Token) {
	if token.Type == html.TextToken && !w.hidden {
		w.out.WriteString(textSpaces.ReplaceAllString(token.Data, " "))
	}
	opens := token.Type == html.StartTagToken || token.Type == html.SelfClosingTagToken
	if !opens && token.Type != html.EndTagToken {
		return
	}
	switch token.Data {
	case "title", "style", "script":
		w.hidden = opens
	case "a":
		w.closeLink()
		w.link, w.linkStart = tagAttribute(token, "href"), w.out.Len()
	case "img":
		w.out.WriteString(tagAttribute(token, "alt"))
	case "li":
		if opens {
			w.out.WriteString("\n- ")
		}
	default:
		w.out.WriteString(textBreaks[token.Data])
	}
}

// closeLink puts the target on a line of its own, where no punctuation can stick to it.
func (w *textWriter) closeLink() {
	label := strings.TrimSpace(w.out.String()[w.linkStart:])
	if w.link != "" && w.link[0] != '#' && strings.TrimPrefix(w.link, "mailto:") != label {
		w.out.WriteString(":\n" + w.link + "\n")
	}
	w.link = ""
}

func tagAttribute(token html.Token, name string) string {
	for _, attribute := range token.Attr {
		if attribute.Key == name {
			return strings.TrimSpace(attribute.Val)
		}
	}
	return ""
}
