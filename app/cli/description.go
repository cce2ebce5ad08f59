package cli

import (
	"math"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/margin"
	"halftrack/formats/survey"
)

// A description is what the info command says of a file.
type description struct {
	File      string        `json:"file"`
	Container string        `json:"container"`
	Metadata  []disk.Field  `json:"metadata"`
	Merged    []string      `json:"merged_with,omitempty"`
	Layout    string        `json:"layout"`
	Tracks    *trackSummary `json:"tracks,omitempty"`
	// Assessment is "" for a file with no tracks, and Signal for one with no flux.
	Assessment disk.Assessment `json:"assessment,omitempty"`
	Signal     string          `json:"signal,omitempty"`
	formatView
	Others    []formatView   `json:"other_formats"`
	Leftovers []leftoverView `json:"leftovers"`
	Findings  []infoFinding  `json:"findings"`
	Warnings  []string       `json:"warnings"`
}

// A formatView is the disk seen as one format.
type formatView struct {
	Format   string    `json:"format"`
	Title    string    `json:"format_title"`
	Geometry *geometry `json:"geometry,omitempty"`
	// Volume is the Apple II volume number or Commodore disk ID of most headers.
	Volume    *int                `json:"volume,omitempty"`
	Verdict   string              `json:"verdict"`
	Sectors   int                 `json:"sectors"`
	Counts    map[disk.Status]int `json:"counts"`
	Diagnoses []diagnosis         `json:"diagnoses"`
}

// A leftoverView is what remains of an earlier format.
type leftoverView struct {
	// Number is what --leftover takes, and Where says in words where it lies.
	Number   int    `json:"number"`
	Where    string `json:"where"`
	Format   string `json:"format"`
	Title    string `json:"format_title"`
	Readable int    `json:"readable_sectors"`
}

type geometry struct {
	Encoding      disk.Encoding `json:"encoding"`
	Cyls          int           `json:"cylinders"`
	Heads         int           `json:"heads"`
	FewestSectors int           `json:"fewest_sectors_per_track"`
	MostSectors   int           `json:"most_sectors_per_track"`
	SectorSize    int           `json:"sector_size"`
}

// A trackSummary describes the reads of a file of bits or flux.
type trackSummary struct {
	Stored      int `json:"stored"`
	WithSectors int `json:"with_sectors"`
	Between     int `json:"between_whole_tracks"`
	// Revolutions and RPM are medians over the reads of flux, and 0 without any.
	Revolutions float64 `json:"revolutions"`
	RPM         float64 `json:"rpm"`
	Indexed     bool    `json:"indexed"`
}

type infoFinding struct {
	Kind   survey.Kind `json:"kind"`
	Text   string      `json:"text"`
	Tracks []string    `json:"tracks"`
	Keep   string      `json:"keep"`
}

func describeImage(im *disk.Image) *description {
	return &description{
		File: im.Name, Container: im.Container, Metadata: append([]disk.Field{}, im.Meta...),
		formatView: describeFormat(&disk.Disk{}), Others: []formatView{}, Leftovers: []leftoverView{}, Findings: []infoFinding{},
		Warnings: append([]string{}, im.Warnings...),
	}
}

func describeDisk(d *disk.Disk) *description {
	doc := describeImage(d.Sources[0])
	doc.Layout, doc.Tracks, doc.formatView = d.Layout, summariseTracks(d), describeFormat(d)
	doc.Assessment, doc.Signal = d.Assessment(), margin.Summary(d)
	doc.Warnings = append(doc.Warnings[:0], d.Warnings...)
	for _, lack := range d.Shortfalls() {
		doc.Warnings = append(doc.Warnings, "the capture says that it is incomplete: "+lack)
	}
	for _, source := range d.Sources[1:] {
		doc.Merged = append(doc.Merged, source.Name)
	}
	for _, other := range d.Others {
		doc.Others = append(doc.Others, describeFormat(other))
	}
	for i, old := range d.Leftovers {
		counts := old.Count()
		doc.Leftovers = append(doc.Leftovers, leftoverView{
			Number: i + 1, Where: old.Remains, Format: old.Format.Name, Title: old.Format.Title, Readable: counts[disk.Good] + counts[disk.Recovered],
		})
	}
	for _, f := range survey.Findings(d) {
		finding := infoFinding{Kind: f.Kind, Text: f.Text, Keep: f.Keep}
		for _, at := range f.Tracks {
			finding.Tracks = append(finding.Tracks, at.Label(d.Format))
		}
		doc.Findings = append(doc.Findings, finding)
	}
	return doc
}

func describeFormat(d *disk.Disk) formatView {
	view := formatView{Verdict: d.Verdict(), Sectors: len(d.Sectors), Counts: map[disk.Status]int{}, Diagnoses: diagnose(d)}
	counts := d.Count()
	for _, status := range disk.Statuses() {
		view.Counts[status] = counts[status]
	}
	if f := d.Format; f != nil {
		view.Format, view.Title, view.Volume = f.Name, f.Title, usualVolume(d)
		view.Geometry = &geometry{f.Encoding, f.Cyls, f.Heads, f.Zone(f.Cyls - 1).Sectors, f.Zone(0).Sectors, f.Size}
	}
	return view
}

func usualVolume(d *disk.Disk) *int {
	traits := codecs.Traits(d.Format.Encoding)
	if !traits.DiskID && !traits.VolumeNumber {
		return nil
	}
	var usual *int
	counts := map[int]int{}
	for _, s := range d.Sectors {
		if s.Address == nil || len(s.Reads) == 0 { // A sector image has no headers to read it from.
			continue
		}
		if counts[s.Address.Volume]++; usual == nil || counts[s.Address.Volume] > counts[*usual] {
			usual = &s.Address.Volume
		}
	}
	return usual
}

// summariseTracks returns nil for a sector image.
func summariseTracks(d *disk.Disk) *trackSummary {
	var summary trackSummary
	var revolutions, speeds []float64
	// The flux in a WOZ or MOOF file is one solved revolution, and says nothing of a drive.
	source := d.Sources[0]
	captured := len(source.Tracks) > 0 && source.Tracks[0].Flux != nil && source.Container != "WOZ2" && source.Container != "MOOF"
	for _, t := range d.Tracks {
		if len(t.Reads) == 0 {
			continue
		}
		if summary.Stored++; t.Encoding != "" {
			summary.WithSectors++
		}
		if !t.Whole() {
			summary.Between++
		}
		if r := &t.Reads[0]; r.Flux != nil && captured && r.TurnNS() > 0 {
			revolutions = append(revolutions, float64(r.Flux.Ticks())*r.Flux.TickNS/r.TurnNS())
			speeds, summary.Indexed = append(speeds, 60e9/r.TurnNS()), summary.Indexed || r.Indexed
		}
	}
	if summary.Stored == 0 {
		return nil
	}
	summary.Revolutions, summary.RPM = roundedMedian(revolutions), roundedMedian(speeds)
	return &summary
}

// roundedMedian returns the median to one decimal place, or 0 for no values.
func roundedMedian(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return math.Round(10*values[len(values)/2]) / 10
}
