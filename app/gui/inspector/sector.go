package inspector

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
	"halftrack/formats/filesys"
	"halftrack/formats/filesys/volume"
	"halftrack/formats/margin"
	"halftrack/widgets"
	"halftrack/widgets/diskdraw"
)

// The sectorTab has the sector grid, and the selected sector's verdict and bytes.
type sectorTab struct {
	in            *Inspector
	content       *fyne.Container
	grid          *diskdraw.Grid
	cells         *widgets.SectorGrid
	status, facts *widget.Label
	candidate     *widget.Select
	hex           *widgets.HexView
}

func newSectorTab(in *Inspector) *sectorTab {
	t := &sectorTab{in: in, cells: widgets.NewSectorGrid(), status: uikit.Heading(""), facts: uikit.Paragraph(""), hex: newHexView()}
	t.cells.OnSelected = in.goTo
	t.cells.OnHovered = func(s *disk.Sector) {
		if s == nil {
			in.stage.point(diskdraw.Spot{})
		} else {
			in.stage.point(in.scene.Find(s))
		}
	}
	t.candidate = widget.NewSelect(nil, func(string) { t.showBytes() })
	t.content = container.NewBorder(container.NewVBox(t.cells, uikit.Tight(t.status, t.facts), t.candidate), nil, nil, nil, t.hex)
	return t
}

func (t *sectorTab) showGrid() {
	t.cells.Set(t.grid, t.in.selected.Sector, t.in.stage.view.Options().Lit)
}

func (t *sectorTab) show() {
	t.showGrid()
	t.candidate.Options = []string{"The bytes that an export gets"}
	if s := t.in.selected.Sector; s != nil {
		for i, c := range s.Candidates {
			checksum := "fails"
			if c.Valid {
				checksum = "passes"
			}
			t.candidate.Options = append(t.candidate.Options, fmt.Sprintf("Candidate %d: %s; checksum %s", i+1, c.Origin, checksum))
		}
		if n := len(s.Candidates); n > 0 {
			t.candidate.Options[0] = "Best guess (" + condition.Count(n, "candidate") + " to compare)"
		}
	}
	t.candidate.Selected = t.candidate.Options[0]
	t.candidate.Refresh()
	uikit.Show(len(t.candidate.Options) > 1, t.candidate)
	t.describe()
	t.showBytes()
}

// showBytes shows the verdict with the bytes in doubt boxed, or a candidate
// with those in which it differs.
func (t *sectorTab) showBytes() {
	var data []byte
	var marked []int
	if s := t.in.selected.Sector; s != nil && s.Status != disk.Missing {
		data, marked = s.Data, s.Doubt
		if i := t.candidate.SelectedIndex(); i > 0 {
			data, marked = s.Candidates[i-1].Data, nil
			for offset, b := range data {
				if offset >= len(s.Data) || b != s.Data[offset] {
					marked = append(marked, offset)
				}
			}
		}
	}
	t.hex.Set(data, filesys.CharsetOf(t.in.scene.Disk).For(data).Rune, marked)
}

func (t *sectorTab) describe() {
	in := t.in
	status, facts := "", "Click a sector on the disk or in the grid to see its verdict and its bytes."
	t.status.Importance = widget.MediumImportance
	switch at := in.selected; {
	case at.Sector != nil && in.scene.IsLeftover(at.Sector):
		status = "Leftover"
		facts = "An earlier format has left this sector, and it is no part of this disk. To see what remains of that format, choose it in the lower left corner of the disk view."
	case at.Sector != nil:
		status, facts = statusLine(at.Sector, in.scene.ByDesign(at.Sector)), strings.Join(sectorFacts(in.scene.Disk, at.Sector, in.use(at.Sector)), " ")
		least := in.scene.Margin(at.Ring.Track).Least(at.Sector.Arc)
		if margin.GradeOf(least) != margin.Unmeasured {
			facts += " Its least margin is " + diskdraw.DescribeMargin(least) + "."
		}
		if at.Sector.Status.Trusted() {
			t.status.Importance = widget.SuccessImportance
		} else if in.scene.IsLost(at.Sector) {
			t.status.Importance = widget.DangerImportance
		}
	case at.Ring != nil:
		status, facts = "The whole track", in.trackFacts(at.Ring)
	}
	t.status.SetText(status)
	uikit.Show(status != "", t.status)
	t.facts.SetText(facts)
	uikit.Relayout(t.content)
}

// use says what the file system keeps in a sector, or returns "".
func (in *Inspector) use(s *disk.Sector) string {
	if s == nil || in.assessment == nil || in.assessment.Volume == nil || in.scene.IsLeftover(s) {
		return ""
	}
	switch use, file := in.assessment.Volume.Use(s); {
	case file != nil:
		return "part of " + file.Path
	case use != volume.Unknown:
		return use.String()
	}
	return ""
}

func statusLine(s *disk.Sector, isByDesign bool) string {
	if diskdraw.Unread(s) {
		return "Not read"
	}
	line := diskdraw.StatusKey(s.Status, false).Label
	if isByDesign {
		line = "By design"
	}
	fault := map[disk.Fault]string{
		disk.NoHeader: "no header", disk.NoSync: "no sync", disk.NoData: "no data after the header",
		disk.DataChecksum: "the data's checksum fails", disk.HeaderChecksum: "the header's checksum fails", disk.WrongDiskID: "wrong disk ID",
	}[s.Fault]
	if fault != "" {
		line += ": " + fault
	}
	if s.Fault != disk.NoFault && codecs.Traits(s.Encoding).ErrorNumbers {
		line += fmt.Sprintf(" (error %d)", s.Fault)
	}
	return line
}

// sectorFacts gives the diagnosis of a sector and the origin of its bytes, in sentences.
func sectorFacts(d *disk.Disk, s *disk.Sector, use string) []string {
	var facts []string
	say := func(when bool, text string) {
		if when {
			facts = append(facts, uikit.Capitalized(strings.TrimSuffix(text, "."))+".")
		}
	}
	say(s.Cause.Explain() != "", s.Cause.Explain())
	say(s.Status == disk.Unwritten, "formatted, but never written")
	say(len(s.Doubt) > 0, condition.Count(len(s.Doubt), "byte")+" in doubt, boxed below")
	var names []string
	for _, i := range s.Sources {
		if i < len(d.Sources) && !slices.Contains(names, d.Sources[i].Name) {
			names = append(names, d.Sources[i].Name)
		}
	}
	say(s.Method != "", s.Method)
	say(len(d.Sources) > 1 && len(names) > 0, "taken from "+strings.Join(names, " and "))
	valid := 0
	for _, read := range s.Reads {
		if read.Valid {
			valid++
		}
	}
	say(len(s.Reads) > 1, fmt.Sprintf("the checksum passed on %d of %d revolutions", valid, len(s.Reads)))
	say(s.Status == disk.Recovered && s.Risk > 0, fmt.Sprintf("the estimated chance that it is wrong is %.1g", s.Risk))
	say(s.Deleted(), "it has a deleted-data mark")
	say(d.Format != nil && s.Encoding != d.Format.Encoding, "it is of another format, "+string(s.Encoding))
	say(use != "", use)
	say(len(facts) == 0, condition.Count(len(s.Data), "byte"))
	return facts
}

func (in *Inspector) trackFacts(r *diskdraw.Ring) string {
	t, found := r.Track, 0
	for _, s := range t.Sectors {
		if s.Status != disk.Missing {
			found++
		}
	}
	text := condition.Count(found, "sector") + " found."
	if n := len(diskdraw.Revolutions(t)); n > 0 {
		text += " " + condition.Count(n, "revolution") + " read."
		if t.CellNS == 0 {
			return text + " There is no regular recording."
		}
		text += fmt.Sprintf(" A cell takes %.2f µs.", t.CellNS/1000)
	}
	if kind := in.scene.Nature(r); kind != "" {
		text += " " + uikit.Capitalized(kind) + "."
	}
	return text
}
