package catalog

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// openSecondCopy opens or starts the backup in a folder.
func (l *Library) openSecondCopy(ctx context.Context, dir string) (*Library, error) {
	dir, err := filepath.Abs(dir)
	switch {
	case err != nil:
		return nil, err
	case !Holds(l.dir):
		return nil, fmt.Errorf("%w in %s", ErrNoLibrary, l.dir)
	case sameFile(dir, l.dir), l.Keeps(dir):
		return nil, fmt.Errorf("%s is part of the library; keep the backup in another place, best on another drive", dir)
	case !exists(filepath.Dir(dir)):
		return nil, fmt.Errorf("there is no folder %s; if it is on another drive, connect that first", filepath.Dir(dir))
	case !Holds(dir) && hasFiles(dir):
		return nil, fmt.Errorf("%s holds other files; name a new or empty folder, such as %s", dir, filepath.Join(dir, "Halftrack Backup"))
	}
	options := l.options
	options.NoCreate = false
	second, err := Open(dir, options)
	if errors.Is(err, ErrDamaged) && readMarker(dir).Backup {
		if _, err = Rebuild(ctx, dir); err == nil {
			second, err = Open(dir, options)
		}
	}
	if err != nil {
		return nil, err
	}
	if err = l.checkIsCopy(ctx, second); err == nil {
		err = second.updateMarker(ctx, func(m *marker) { m.Backup, m.CompressFlux = true, l.CompressesFlux() })
	}
	if err != nil {
		_ = second.Close()
		return nil, err
	}
	return second, nil
}

// hasFiles reports whether a folder holds more than a newly formatted drive does.
func hasFiles(dir string) bool {
	entries, _ := os.ReadDir(dir) // A folder that is not there has none.
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		name := entry.Name()
		return !strings.HasPrefix(name, ".") && !harmless(name) && !slices.Contains([]string{"lost+found", "System Volume Information", "$RECYCLE.BIN"}, name)
	})
}

// checkIsCopy refuses a library that is not a second copy of this one.
func (l *Library) checkIsCopy(ctx context.Context, second *Library) error {
	isBackup := readMarker(second.dir).Backup
	return second.eachDisk(ctx, nil, func(ctx context.Context, theirs *Record) error {
		if !isBackup {
			return fmt.Errorf("%s is a library, and not a backup; name a new folder, or that of an earlier backup", second.dir)
		}
		if ours, err := l.Get(ctx, theirs.ID); err == nil && !sameOrigin(ours, theirs) {
			return fmt.Errorf("%s is the backup of another library: its disk %d is “%s”; name a new folder", second.dir, theirs.ID, theirs.Name())
		}
		return nil
	})
}

// sameOrigin reports whether two records of one number are copies of one, however they were edited since.
func sameOrigin(a, b *Record) bool {
	if a.placeholder() || b.placeholder() {
		return true
	}
	if len(a.Captures) > 0 && len(b.Captures) > 0 {
		return a.Added.Equal(b.Added) && (a.Captures[0].digest() == b.Captures[0].digest() || len(a.Merges)+len(b.Merges) > 0)
	}
	return a.Added.Equal(b.Added)
}
