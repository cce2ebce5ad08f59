package exchange

import (
	"bytes"
	"context"
	"fmt"
	"path/filepath"

	"halftrack/catalog"
	"halftrack/formats/atomicfile"
)

// Kind is a kind of export.
type Kind string

// The kinds.
const (
	CSV  Kind = "csv"
	JSON Kind = "json"
	XLSX Kind = "xlsx"
)

// Save writes an export to a file, which it replaces atomically. It refuses to
// replace a file of the library.
func Save(ctx context.Context, path string, kind Kind, l *catalog.Library, ids []int64) error {
	if l.Keeps(path) {
		return fmt.Errorf("%s is part of the library; export to another place", filepath.Clean(path))
	}
	var out bytes.Buffer
	var err error
	switch kind {
	case JSON:
		err = WriteJSON(ctx, &out, l, ids)
	case XLSX:
		err = WriteXLSX(ctx, &out, l, ids)
	default:
		err = WriteCSV(ctx, &out, l, ids, true)
	}
	if err != nil {
		return err
	}
	return atomicfile.Write(path, out.Bytes())
}
