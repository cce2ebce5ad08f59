package scp

import (
	"bytes"
	"cmp"
	"math"
	"strings"
	"time"

	"halftrack/formats/disk"
)

const (
	footerSize     = 48
	footerRevision = 0x16
	maxTimestamp   = 64
)

// The footer's fields, in its order.
var (
	footerTexts    = []string{DriveMaker, DriveModel, DriveSerial, Creator, Application, Comments}
	footerTimes    = []string{Created, Modified}
	footerVersions = []string{ApplicationVersion, HardwareVersion, FirmwareVersion}
)

// readTrailer reads what follows the flux: a text timestamp and the footer.
func (r *reader) readTrailer() {
	textEnd := len(r.data)
	switch {
	case len(r.data) >= headerSize+footerSize && bytes.HasSuffix(r.data, []byte("FPCS")):
		textEnd = r.readFooter()
	case r.flags&flagFooter != 0:
		r.im.Warn("The header promises a footer, but it is missing or damaged.")
	}
	if r.fluxEnd == 0 || r.fluxEnd >= textEnd {
		return
	}
	text := r.data[r.fluxEnd:min(textEnd, r.fluxEnd+maxTimestamp)]
	if end := bytes.IndexFunc(text, func(c rune) bool { return c < ' ' || c > '~' }); end >= 0 {
		text = text[:end]
	}
	// Its spelling depends on the writer's locale, so it stays text.
	if len(text) >= 6 && bytes.ContainsAny(text, "0123456789") && bytes.ContainsAny(text, "/:.-") {
		r.im.Set(timestampField, string(text))
	}
}

// readFooter returns the offset at which the footer or its strings start.
func (r *reader) readFooter() int {
	end := len(r.data) - footerSize
	footer, start := r.data[end:], end
	for i, name := range footerTexts {
		at := int64(le.Uint32(footer[4*i:]))
		if at == 0 {
			continue
		}
		if at+2 > int64(end) || at+2+int64(le.Uint16(r.data[at:])) > int64(end) {
			r.im.Warn("The footer is damaged: its " + strings.ToLower(name) + " field lies outside the file.")
			continue
		}
		start = min(start, int(at))
		r.im.Set(name, strings.ToValidUTF8(string(r.data[at+2:][:le.Uint16(r.data[at:])]), "\uFFFD"))
	}
	for i, name := range footerTimes {
		seconds := int64(le.Uint64(footer[24+8*i:]))
		if when := time.Unix(seconds, 0).UTC(); seconds != 0 && when.Year() > 0 && when.Year() <= 9999 {
			r.im.Set(name, when.Format(time.RFC3339))
		}
	}
	for i, name := range footerVersions {
		if version := footer[40+i]; version != 0 {
			r.im.Set(name, versionText(version))
		}
	}
	return start
}

func appendTrailer(out []byte, im *disk.Image) []byte {
	out = append(out, im.Get(timestampField)...)
	var footer []byte
	for _, name := range footerTexts {
		text := im.Get(name)
		if name == Application {
			text = cmp.Or(text, "Halftrack")
		}
		if text == "" {
			footer = le.AppendUint32(footer, 0)
			continue
		}
		text = strings.ToValidUTF8(text[:min(len(text), math.MaxUint16)], "")
		footer = le.AppendUint32(footer, uint32(len(out)))
		out = append(append(le.AppendUint16(out, uint16(len(text))), text...), 0)
	}
	now := time.Now()
	for _, name := range footerTimes {
		when, err := time.Parse(time.RFC3339, im.Get(name))
		if err != nil {
			when = now
		}
		footer = le.AppendUint64(footer, uint64(when.Unix()))
	}
	for _, name := range footerVersions {
		footer = append(footer, versionByte(im.Get(name)))
	}
	return append(append(append(out, footer...), footerRevision), "FPCS"...)
}
