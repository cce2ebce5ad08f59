package condition

import (
	"bytes"
	_ "embed" // for the page
	"encoding/base64"
	"fmt"
	"html"
	"image/png"
	"slices"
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

// Report returns a disk's condition as a page that needs no other file, with the
// checksums of the files that the disk was read from.
func Report(scene *diskdraw.Scene, title string, made time.Time) ([]byte, error) {
	return RecordReport(scene, Record{Title: title, Files: SourceFiles(scene.Disk)}, made)
}

// RecordReport is [Report] for a disk of a collection.
func RecordReport(scene *diskdraw.Scene, r Record, made time.Time) ([]byte, error) {
	d, a := scene.Disk, Assess(scene.Disk)
	var p page
	p.add(`<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">`)
	p.add(`<title>Condition report: %s</title>`, r.Title)
	p.WriteString("<style>\n" + style + "</style></head><body>\n")
	p.add(`<p class="kicker">Condition report</p><h1>%s</h1>`, r.Title)
	p.fields("identity", disk.Field{Name: "Identifier", Value: r.Identifier}, disk.Field{Name: "Box", Value: r.Box}, disk.Field{Name: "Label", Value: r.Label})
	p.verdict(scene, a)
	if err := p.pictures(scene); err != nil {
		return nil, err
	}
	p.remarks(a)
	p.files(a.Volume)
	p.checksums(d, r.Files)
	p.add(`<h2>Details</h2>`)
	p.fields("details", Details(d)...)
	p.add(`<footer>Made by Halftrack %s on %s.</footer></body></html>`, version.Number, made.Format("2 January 2006"))
	return p.Bytes(), nil
}

// fields lists those of some fields that have a value.
func (p *page) fields(class string, fields ...disk.Field) {
	p.add(`<dl class="%s">`, class)
	for _, field := range fields {
		if field.Value != "" {
			p.add(`<div><dt>%s</dt><dd>%s</dd></div>`, field.Name, field.Value)
		}
	}
	p.add(`</dl>`)
}

func (p *page) verdict(scene *diskdraw.Scene, a Assessment) {
	class := string(scene.Assessment())
	if scene.AtRisk() {
		class = "at-risk"
	}
	p.add(`<p class="verdict %s"><strong>%s</strong> · %s`, class, scene.Title(), scene.Verdict())
	signal, _ := scene.Signal()
	if signal != "" {
		p.add(`<span>The signal is %s.</span>`, signal)
	}
	if a.Files != "" {
		p.add(`<span>%s.</span>`, a.Files)
	}
	p.add(`</p>`)
}

// pictures adds the disk and its chart, at twice the resolution of a screen so that they print well.
func (p *page) pictures(scene *diskdraw.Scene) error {
	const diskSize, chartWidth, scale = 760, 800, 2
	circle, err := scene.PNG(diskdraw.Poster{Size: diskSize, Bare: true})
	if err != nil {
		return err
	}
	p.add(`<div class="pictures sides%s">`, fmt.Sprint(scene.Sides))
	p.picture("The disk by sector status and margin", circle)
	if len(scene.Rings) > 0 {
		var file bytes.Buffer
		chart := scene.Chart()
		sheet := diskdraw.Sheet{Width: chartWidth * scene.Sides, Height: int(chart.Height() * scale), Scale: scale}
		if err := png.Encode(&file, chart.Render(sheet, diskdraw.ChartMarks{})); err != nil {
			return err
		}
		p.picture("A chart of quality by track", file.Bytes())
	}
	p.add(`</div>`)
	return nil
}

func (p *page) picture(description string, file []byte) {
	p.add(`<img alt="%s" src="data:image/png;base64,%s">`, description, base64.StdEncoding.EncodeToString(file))
}

func (p *page) checksums(d *disk.Disk, files []StoredFile) {
	sectors := sectorsSum(d)
	if len(files) == 0 && sectors == "" {
		return
	}
	p.add(`<h2>Checksums (SHA-256)</h2><table>`)
	for _, f := range files {
		p.add(`<tr><td>%s <small>%s</small></td><td><code>%s</code></td></tr>`, f.Name, Count(int(f.Size), "byte"), f.SHA256)
	}
	if sectors != "" {
		p.add(`<tr><td>The sectors <small>in order of number</small></td><td><code>%s</code></td></tr>`, sectors)
	}
	p.add(`</table>`)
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
		case f.Damaged && !f.Unread:
			p.add(`<li class="faulty"><strong>%s</strong> is damaged: %s</li>`, f.Path, f.Problem)
		case f.Dir:
		case listed < most:
			note := Count(f.Size, "byte")
			if f.Unread {
				note = "not read in full"
			}
			p.add(`<li>%s <small>%s</small></li>`, f.Path, note)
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

// Contents sums a volume up, as in "GAMES: CBM DOS, 12 files, 2048 bytes free".
func Contents(v *filesys.Volume) string {
	files := 0
	for _, f := range v.Files {
		if !f.Dir {
			files++
		}
	}
	text := v.System + ", " + Count(files, "file")
	if n := len(v.Deleted); n > 0 {
		text += fmt.Sprintf(" and %d deleted", n)
	}
	if v.Name != "" {
		text = v.Name + ": " + text
	}
	if v.Free >= 0 {
		text += ", " + Count(v.Free, "byte") + " free"
	}
	return text
}

// Details lists a disk's format and layout, and each source with its metadata.
// The further files of a capture would repeat most of the first's, so they have only what differs.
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
	for i, source := range d.Sources {
		add("Source", strings.TrimSuffix(source.Name+", "+source.Container, ", "))
		for _, field := range source.Meta {
			if i == 0 || !slices.Contains(d.Sources[0].Meta, field) {
				add(field.Name, field.Value)
			}
		}
	}
	return fields
}
