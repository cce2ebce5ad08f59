package dat

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// declaredEncoding returns the code page that an XML declaration names, or "".
func declaredEncoding(data []byte) string {
	declaration, _, _ := strings.Cut(string(data[:min(len(data), 200)]), "?>")
	_, rest, _ := strings.Cut(declaration, "encoding")
	values := strings.FieldsFunc(rest, func(c rune) bool { return strings.ContainsRune("=\"' ", c) })
	if !strings.Contains(declaration, "<?xml") || len(values) == 0 || strings.HasPrefix(strings.ToLower(values[0]), "utf") {
		return ""
	}
	return values[0]
}

func (l *List) parseXML(text string) error {
	decoder := xml.NewDecoder(strings.NewReader(text))
	// Lists that were edited by hand have bare ampersands and HTML's entities.
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for rooted := false; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok {
			if !rooted && !slices.Contains([]string{"datafile", "softwarelist", "softwarelists", "mame"}, start.Name.Local) {
				return errNoList
			}
			rooted, err = true, l.element(decoder, start)
		}
		if err != nil {
			return fmt.Errorf("the list is damaged or cut short: %w", err)
		}
	}
}

func (l *List) element(decoder *xml.Decoder, start xml.StartElement) (err error) {
	switch start.Name.Local {
	case "softwarelist":
		for _, attribute := range start.Attr {
			if attribute.Name.Local == "name" {
				l.Name = cmp.Or(l.Name, attribute.Value)
			}
		}
	case "header":
		var header struct {
			Name string `xml:"name"`
		}
		err = decoder.DecodeElement(&header, &start)
		l.Name = header.Name
	case "game", "machine", "software":
		var s software
		err = decoder.DecodeElement(&s, &start)
		l.add(s)
	}
	return err
}
