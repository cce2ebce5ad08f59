package condition

import (
	"bytes"
	_ "embed" // for the page
	"encoding/base64"
	"fmt"
	"html"
	"strings"
	"time"

	"halftrack/app/version"
	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/widgets/diskdraw"
)

//go:embed report.css
var style string

// A page is HTML being written. It does without html/template, whose start-up
// and hold on the linker every command would pay for.
type page struct{ bytes.Buffer }

// add writes markup in which each %s stands for a text, which it escapes.
func (p *page) add(markup string, texts ...string) {
	for _, text := range texts {
		var before string
		before, markup, _ = strings.Cut(markup, "%s")
		p.WriteString(before + html.EscapeString(strings.ToValidUTF8(text, "\uFFFD")))
	}
	p.WriteString(markup + "\n")
}

// Report returns a disk's condition as a page that needs no other file.
func Report(scene *diskdraw.Scene, title string, made time.Time) ([]byte, error) {
	d, a := scene.Disk, Assess(scene.Disk)
	var p page
	p.add(`<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">`)
	p.add(`<title>Condition report: %s</title>`, title)
	p.WriteString("<style>\n" + style + "</style></head><body>\n")
	p.add(`<p class="kicker">Condition report</p><h1>%s</h1>`, title)
	class := "faulty"
	if d.Complete() {
		class = "sound"
	}
	p.add(`<p class="verdict %s"><strong>%s</strong><br>%s</p>`, class, scene.Verdict(), a.Files)
	if err := p.pictures(scene, title); err != nil {
		return nil, err
	}
	p.remarks(a)
	p.files(a.Volume)
	p.provenance(d)
	p.add(`<footer>Made by Halftrack %s on %s.</footer></body></html>`, version.Number, made.Format("2 January 2006"))
	return p.Bytes(), nil
}

func (p *page) pictures(scene *diskdraw.Scene, title string) error {
	p.add(`<div class="pictures">`)
	for _, layer := range []diskdraw.Layer{diskdraw.Status, diskdraw.Quality} {
		if scene.Lacks(layer) != "" {
			continue
		}
		picture, err := scene.PNG(diskdraw.Poster{Options: diskdraw.Options{Layer: layer}, Title: title, Size: 800})
		if err != nil {
			return err
		}
		p.add(`<img alt="%s" src="data:image/png;base64,%s">`, layer.Title(), base64.StdEncoding.EncodeToString(picture))
	}
	p.add(`</div>`)
	return nil
}

func (p *page) remarks(a Assessment) {
	p.add(`<h2>Findings</h2><ul>`)
	for _, problem := range a.Problems {
		p.add(`<li><strong>%s.</strong> %s</li>`, problem.Summary, problem.Advice)
	}
	for _, finding := range a.Findings {
		p.add(`<li>%s Export as %s to keep this.</li>`, finding.Text, finding.Keep)
	}
	for _, warning := range a.Warnings {
		p.add(`<li>Warning: %s</li>`, warning)
	}
	if len(a.Problems)+len(a.Findings)+len(a.Warnings) == 0 {
		p.add(`<li>Nothing unusual was found.</li>`)
	}
	p.add(`</ul>`)
}

// files lists every damaged file, and as many others as fit on the page.
func (p *page) files(v *filesys.Volume) {
	const most = 36
	if v == nil {
		return
	}
	p.add(`<h2>Files</h2><p>%s</p><ul class="files">`, Contents(v))
	listed, unlisted := 0, 0
	for _, f := range v.Files {
		switch {
		case f.Damaged:
			p.add(`<li class="faulty"><strong>%s</strong> is damaged: %s</li>`, f.Path, f.Problem)
		case f.Dir:
		case listed < most:
			p.add(`<li>%s <small>%s</small></li>`, f.Path, Count(f.Size, "byte"))
			listed++
		default:
			unlisted++
		}
	}
	if unlisted > 0 {
		p.add(`<li>and %s more</li>`, fmt.Sprint(unlisted))
	}
	p.add(`</ul>`)
}

func (p *page) provenance(d *disk.Disk) {
	p.add(`<h2>Details</h2><dl>`)
	for _, field := range Details(d) {
		p.add(`<div><dt>%s</dt><dd>%s</dd></div>`, field.Name, field.Value)
	}
	p.add(`</dl>`)
}

// Contents sums a volume up, as in "GAMES: CBM DOS, 12 files, 2048 bytes free".
func Contents(v *filesys.Volume) string {
	files := 0
	for _, f := range v.Files {
		if !f.Dir {
			files++
		}
	}
	text := v.System + ", " + Count(files, "file")
	if v.Name != "" {
		text = v.Name + ": " + text
	}
	if v.Free >= 0 {
		text += ", " + Count(v.Free, "byte") + " free"
	}
	return text
}

// Details lists a disk's format and layout, and each source with its metadata.
func Details(d *disk.Disk) []disk.Field {
	var fields []disk.Field
	add := func(name, value string) {
		if value != "" {
			fields = append(fields, disk.Field{Name: name, Value: value})
		}
	}
	if f := d.Format; f != nil {
		add("Format", fmt.Sprintf("%s, %s, %s", f.Title, Count(f.Cyls, "track"), Count(f.Heads, "side")))
	}
	add("Layout", d.Layout)
	for _, source := range d.Sources {
		add("Source", strings.TrimSuffix(source.Name+", "+source.Container, ", "))
		for _, field := range source.Meta {
			add(field.Name, field.Value)
		}
	}
	return fields
}
