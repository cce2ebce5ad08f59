package inspector

import (
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/formats/disk"
	"halftrack/formats/margin"
)

func formatTitle(d *disk.Disk) string {
	if d.Format == nil {
		return "No known format"
	}
	return d.Format.Title
}

// showVerdict leads with the assessment, and puts the reasons under it.
func (s *stage) showVerdict() {
	in, d := s.in, s.in.scene.Disk
	title := in.scene.Assessment().Title()
	if in.grade > margin.Good && in.reading == nil { // Any sooner, Title would wait for the grade.
		title = in.scene.Title()
	}
	verdict := title + " · " + in.scene.Verdict()
	importance, icon := verdictLook(in.scene.Assessment(), in.grade)
	reasons := []string{formatTitle(d)}
	add := func(when bool, reason string) {
		if when {
			reasons = append(reasons, reason)
		}
	}
	if in.reading != nil {
		verdict = condition.Count(countIf(d.Sectors, isTrusted), "sector") + " good so far"
		if n := countIf(d.Sectors, in.scene.IsLost); n > 0 {
			verdict += fmt.Sprintf(", %d not", n)
		}
		importance, icon = widget.MediumImportance, theme.MediaRecordIcon()
		add(true, "reading track "+in.reading.Label(d.Format))
	} else if in.scene.Assessment() == disk.Blank {
		reasons = []string{"The disk may be unformatted, or upside down."}
	}
	add(in.signal != "", "signal "+in.signal)
	if a := in.assessment; a != nil {
		add(a.Files != "", a.Files)
		add(a.Files == "" && len(a.Findings) > 0, "an unusual disk: see Findings")
	}
	s.verdict.Importance = importance
	s.verdict.SetText(verdict)
	s.mark.SetResource(icon)
	s.files.SetText(fmt.Sprintf("%.280s", strings.Join(reasons, " · ")))
	uikit.Relayout(s.content)
}

func verdictLook(a disk.Assessment, signal margin.Grade) (widget.Importance, fyne.Resource) {
	switch {
	case a == disk.Damaged:
		return widget.DangerImportance, theme.NewErrorThemedResource(theme.ErrorIcon())
	case a == disk.Incomplete || signal > margin.Good:
		return widget.WarningImportance, theme.NewWarningThemedResource(theme.WarningIcon())
	case a == disk.Sound || a == disk.Protected:
		return widget.SuccessImportance, theme.NewSuccessThemedResource(theme.ConfirmIcon())
	}
	return widget.MediumImportance, theme.InfoIcon()
}
