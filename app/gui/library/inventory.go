package library

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"fyne.io/fyne/v2/widget"

	"halftrack/app/condition"
	"halftrack/app/gui/uikit"
	"halftrack/app/shelve"
	"halftrack/catalog"
	"halftrack/catalog/exchange"
)

func inventoryExtensions() []string { return []string{".csv", ".tsv", ".xlsx"} }

func (s *Screen) importInventory() {
	uikit.PickFile(s.host.Window, "Import an inventory", append(inventoryExtensions(), ".txt"), func(path string) { s.readInventory(path, "") })
}

func (s *Screen) readInventory(path, codePage string) {
	uikit.Run(&s.tasks, func(context.Context) (*exchange.Inventory, error) { return exchange.LoadInventory(path, codePage) },
		func(inventory *exchange.Inventory, err error) {
			var unknown *exchange.CodePageError
			switch {
			case errors.As(err, &unknown):
				s.askCodePage(path, unknown)
			case err != nil:
				uikit.ShowError(s.host.Window, "The inventory could not be read", err)
			default:
				s.offerInventory(filepath.Base(path), inventory)
			}
		})
}

// offerInventory says what an inventory holds, before it changes any record.
func (s *Screen) offerInventory(name string, inventory *exchange.Inventory) {
	const mostNamed = 12
	text := fmt.Sprintf("%s lists %s. A row fills in the record that has its identifier, and replaces what is there. The other rows become records that wait for their capture.",
		name, condition.Count(len(inventory.Items), "disk"))
	var custom []string
	for _, item := range inventory.Items {
		for field := range item.Custom {
			if len(custom) < mostNamed && !slices.Contains(custom, field) {
				custom = append(custom, field)
			}
		}
	}
	if len(custom) > 0 {
		slices.Sort(custom)
		text += "\n\nOther columns become fields of your own: " + shortened(listed(custom), 300) + "."
	}
	s.confirm("Import the inventory", text, "Import", func() {
		runJob(s, "Importing", func(ctx context.Context, _ catalog.Progress) (catalog.InventoryResult, error) {
			return s.host.Library.ApplyInventory(ctx, inventory.Items)
		}, func(result catalog.InventoryResult) {
			s.showReport("Inventory imported", shelve.DescribeInventory(result), inventory.Warnings)
		})
	})
}

// askCodePage shows a piece of the file as each code page would read it.
func (s *Screen) askCodePage(path string, problem *exchange.CodePageError) {
	names := []string{"windows-1252", "windows-1250", "windows-1251", "macintosh", "cp850", "cp437", "shift_jis"}
	var readings []string
	for _, name := range names {
		readings = append(readings, shortened(problem.Sample(name), 44)+"   ("+name+")")
	}
	pick := &widget.RadioGroup{Options: readings, Selected: readings[0], Required: true}
	s.confirm("Which of these reads right?", fmt.Sprintf("The file does not say which code page it is in. This is from line %d:", problem.Line), "Go on", func() {
		s.readInventory(path, names[slices.Index(readings, pick.Selected)])
	}, pick)
}
