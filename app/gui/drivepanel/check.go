package drivepanel

import (
	"context"
	"errors"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"halftrack/app/drivecheck"
	"halftrack/app/gui/internal/modal"
	"halftrack/app/gui/uikit"
	"halftrack/hw"
)

// ShowDriveCheck opens the drive check.
func (p *Panel) ShowDriveCheck() {
	if p.free(checkTitle) {
		p.whenDriveKnown(p.showDriveCheck)
	}
}

const checkTitle = "Drive check"

func (p *Panel) showDriveCheck() {
	summary := uikit.Paragraph("Put in a formatted disk that you know to be good, and not a valuable one. The check only reads.")
	table := container.New(layout.NewFormLayout())
	var d *modal.Dialog
	start := func() {
		if p.state != idle {
			return
		}
		d.Button("Start").Disable()
		table.RemoveAll()
		summary.SetText("Checking…")
		p.checkDrive(func(f drivecheck.Finding) { addFinding(table, f) }, func(outcome string) {
			summary.SetText(outcome)
			d.Button("Start").Enable()
			d.Fit()
		})
	}
	d = modal.New(p.host.Window, checkTitle+": "+p.drive.chosen.Title, container.NewBorder(summary, nil, nil, nil, container.NewVScroll(table)),
		modal.Button{Text: "Close", Role: modal.Dismiss}, modal.Button{Text: "Start", Role: modal.Default, Stay: true, Action: start})
	d.OnClosed = func() { p.stop() }
	d.ShowSized(fyne.NewSize(700, 520))
}

func (p *Panel) checkDrive(found func(drivecheck.Finding), done func(outcome string)) {
	port, s := p.drive.chosen.Port, p.options.settings()
	var passed bool
	p.bar.SetValue(0)
	p.say("Checking the drive", "", widget.MediumImportance)
	p.begin(occupied, func(ctx context.Context) error {
		return p.withBoard(ctx, port, s, func(board hw.Board) (err error) {
			passed, err = drivecheck.Run(ctx, board, s, func(f drivecheck.Finding) { p.onUI(func() { found(f) }) })
			return err
		})
	}, func(err error) {
		outcome := "Not every test passed. If this disk is good, the drive is at fault."
		switch {
		case errors.Is(err, context.Canceled):
			outcome = "The check was cancelled."
		case err != nil:
			outcome = uikit.Sentence(err)
		case passed:
			outcome = "The drive is in good order. If another disk reads badly in it, that disk is at fault."
		}
		p.release(nil, "Drive check", outcome)
		done(outcome)
	})
}

func addFinding(table *fyne.Container, f drivecheck.Finding) {
	icon := map[drivecheck.Grade]fyne.Resource{
		drivecheck.Pass:     theme.NewSuccessThemedResource(theme.ConfirmIcon()),
		drivecheck.Marginal: theme.NewWarningThemedResource(theme.WarningIcon()),
		drivecheck.Fail:     theme.NewErrorThemedResource(theme.ErrorIcon()),
	}[f.Grade]
	table.Objects = append(table.Objects,
		container.NewVBox(container.NewHBox(widget.NewIcon(icon), widget.NewLabelWithStyle(f.Test, fyne.TextAlignLeading, fyne.TextStyle{Bold: true}))),
		uikit.Paragraph(strings.TrimSpace(string(f.Grade)+": "+f.Value+". "+f.Advice)))
	table.Refresh()
}
