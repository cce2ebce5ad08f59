package drivepanel

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/capture"
	"halftrack/app/condition"
	"halftrack/app/gui/internal/popup"
	"halftrack/app/gui/internal/prefs"
	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

const (
	sittingKey = "sitting"
	// longestBreak is how long after its last disk a sitting ends.
	longestBreak = 8 * time.Hour
)

// storedSitting is how the list outlasts a restart.
type storedSitting struct {
	Library string    `json:"library"`
	Records []int64   `json:"records"`
	Last    time.Time `json:"last"`
}

// A sitter is a disk of this sitting.
type sitter struct {
	// row is from the catalog. Its ID is 0 while the disk is not filed.
	row catalog.Row
	// details and journal are those of the capture, while the disk is not filed.
	details catalog.Details
	journal string
	// back is the job that reads the disk's other side, or nil if there is none to read.
	back *capture.Job
	// front is the disk whose back this capture reads, or nil.
	front *sitter
}

func (s *sitter) name() string {
	if s.row.ID != 0 {
		return s.row.Name()
	}
	if s.front != nil && s.details.Title == "" {
		return "The back of " + s.front.name()
	}
	if s.details.Identifier+s.details.Title == "" {
		return cmp.Or(s.details.Label, liveTitle)
	}
	return catalog.Row{Identifier: s.details.Identifier, Title: s.details.Title}.Name()
}

// A sitting lists the disks of this evening's work, the latest first.
type sitting struct {
	panel   *Panel
	content *fyne.Container
	heading *widget.Label
	list    *widget.List
	// live is the disk of the panel's capture, while there is one.
	live  *sitter
	filed []*sitter
}

func newSitting(p *Panel) *sitting {
	s := &sitting{panel: p, heading: uikit.Heading("")}
	s.list = widget.NewList(func() int { return len(s.disks()) },
		func() fyne.CanvasObject { return newSittingRow(s) },
		func(i widget.ListItemID, item fyne.CanvasObject) { item.(*sittingRow).show(s.disks()[i]) })
	s.list.HideSeparators = true
	// A row takes its own clicks, so only the keyboard selects.
	s.list.OnSelected = func(i widget.ListItemID) {
		s.list.UnselectAll()
		popup.Below(s.heading, s.menu(s.disks()[i])...)
	}
	top := container.New(layout.NewCustomPaddedVBoxLayout(0), widget.NewSeparator(), s.heading)
	s.content = container.NewBorder(container.New(layout.NewCustomPaddedLayout(0, -6, 0, 0), top), nil, nil, nil, s.list)
	return s
}

func (s *sitting) disks() []*sitter {
	if s.live == nil || s.live.row.ID != 0 {
		return s.filed
	}
	return append([]*sitter{s.live}, s.filed...)
}

func (s *sitting) show() {
	n := len(s.disks())
	s.heading.SetText("This sitting: " + condition.Count(n, "disk"))
	uikit.Show(n > 0, s.content)
	s.list.Refresh()
	s.panel.relayout()
}

// setLive follows the panel's capture, which may be nil.
func (s *sitting) setLive(c *capture.Capture) {
	s.live = nil
	if c != nil {
		s.live = &sitter{details: c.Details(), journal: c.Path()}
		s.live.details.Identifier = cmp.Or(s.live.details.Identifier, c.Job.Identifier)
	}
	if c != nil && c.Job.Record != 0 {
		s.live = s.add(s.live, c.Job.Record)
	}
	s.list.ScrollToTop()
	s.show()
}

// add puts a disk at the top as a record of the catalog, in place of any earlier row of that record.
func (s *sitting) add(disk *sitter, id int64) *sitter {
	s.filed = slices.DeleteFunc(s.filed, func(other *sitter) bool { return other.row.ID == id })
	disk.row.ID = id
	s.filed = slices.Insert(s.filed, 0, disk)
	s.reload()
	s.store()
	return disk
}

func (s *sitting) records() []int64 {
	var ids []int64
	for _, disk := range s.filed {
		ids = append(ids, disk.row.ID)
	}
	return ids
}

func (s *sitting) store() {
	prefs.Set(sittingKey, storedSitting{Library: s.panel.host.Library.Dir(), Records: s.records(), Last: time.Now()})
}

func (s *sitting) restore() {
	stored := prefs.Get[storedSitting](sittingKey)
	if stored.Library == s.panel.host.Library.Dir() && time.Since(stored.Last) < longestBreak {
		for _, id := range stored.Records {
			s.filed = append(s.filed, &sitter{row: catalog.Row{ID: id}})
		}
	}
	s.reload()
}

// reload reads the rows again, and drops the disks that have left the collection.
func (s *sitting) reload() {
	s.filed = slices.DeleteFunc(s.filed, func(disk *sitter) bool {
		r, err := s.panel.host.Library.Get(s.panel.life, disk.row.ID)
		if err != nil {
			return true
		}
		disk.row = r.Row()
		if r.FlipSide != 0 {
			disk.back = nil
		}
		return !r.Removed.IsZero()
	})
	s.show()
}

func (s *sitting) menu(disk *sitter) []*fyne.MenuItem {
	p, id := s.panel, disk.row.ID
	correct := fyne.NewMenuItem("Correct…", func() { p.correct(disk) })
	if id == 0 {
		return []*fyne.MenuItem{correct}
	}
	item := func(label string, enabled bool, action func()) *fyne.MenuItem {
		return &fyne.MenuItem{Label: label, Disabled: !enabled, Action: action}
	}
	return []*fyne.MenuItem{
		item("Open", disk.row.Captures > 0, func() { p.host.Open(id) }), correct,
		item("Show in the catalog", true, func() { p.host.Reveal(id) }),
		fyne.NewMenuItemSeparator(),
		item("Read bad tracks again…", disk.row.NeedsRead, func() { p.loadAndReadAgain(id) }),
		item("Read the whole disk again…", true, func() { p.readWholeAgain(disk) }),
		item("Read its back…", disk.back != nil, func() { p.askToTurnOver(disk) }),
		fyne.NewMenuItemSeparator(),
		item("Start a new sitting", true, func() {
			s.filed = nil
			s.store()
			s.show()
		}),
	}
}

// readWholeAgain adds a further capture of all the disk to its record.
func (p *Panel) readWholeAgain(disk *sitter) {
	const title = "Read the whole disk again"
	if !p.canRead(title, disk) {
		return
	}
	text := fmt.Sprintf("Put “%s” in the drive. The new capture joins its record, which keeps any earlier one.", disk.name())
	uikit.Ask(p.host.Window, title, text, "Read", widget.HighImportance, func() {
		p.whenDriveKnown(func() {
			p.start(capture.Job{Settings: p.options.settings(), Record: disk.row.ID}, catalog.Details{}, nil)
		})
	})
}
