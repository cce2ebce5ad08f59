package spreadsheet

import "testing"

func TestResavedTellsASpreadsheetsChangesFromEdits(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"0012", "12"}: true, {"1E3", "1.00E+03"}: true, {"3-12", "12-Mar"}: true, {"1985-03", "Mar-85"}: true,
		{"true", "TRUE"}: true, {"1.50", "1,5"}: true, {"123456789012", "1.23457E+11"}: true,
		{"0012", "13"}: false, {"12", "0012"}: false, {"3-12", "13-Mar"}: false, {"3-12", "12-3"}: false, {"tax", "TAX"}: false,
	} {
		if Resaved(pair[0], pair[1]) != want {
			t.Errorf("%q to %q: want %v", pair[0], pair[1], want)
		}
	}
}

func FuzzResaved(f *testing.F) {
	f.Add("0012", "1.20E+01")
	f.Add("3-12", "12-Mär")
	f.Fuzz(func(t *testing.T, text, cell string) {
		if Resaved(text, cell) && (text == "") != (cell == "") {
			t.Error("a spreadsheet neither fills nor empties a cell")
		}
	})
}
