package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestImportRules keeps the top-level folders in their layers.
func TestImportRules(t *testing.T) {
	mayImport := map[string][]string{
		"formats": {"formats"},
		"assets":  {"assets"},
		"hw":      {"hw", "formats"},
		"catalog": {"catalog", "formats"},
		"widgets": {"widgets", "formats", "assets"},
		"docs":    {},
		"app":     {"app", "docs", "widgets", "hw", "catalog", "formats", "assets"},
	}
	for top, allowed := range mayImport {
		err := filepath.WalkDir(top, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(path) != ".go" {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				imported := strings.Trim(spec.Path.Value, `"`)
				inner, ours := strings.CutPrefix(imported, "halftrack/")
				folder, _, _ := strings.Cut(inner, "/")
				usesWindow := strings.HasPrefix(imported, "fyne.io/") || ours && isWindowCode(inner+"/")
				if ours && !slices.Contains(allowed, folder) || usesWindow && !isWindowCode(filepath.ToSlash(path)) {
					t.Errorf("%s may not import %s", path, imported)
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

// isWindowCode reports whether a path lies where Fyne may be used.
func isWindowCode(path string) bool {
	return strings.HasPrefix(path, "app/gui/") || strings.HasPrefix(path, "widgets/") && !strings.HasPrefix(path, "widgets/diskdraw/")
}
