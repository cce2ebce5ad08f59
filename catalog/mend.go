package catalog

import (
	"context"
	"path"
	"slices"
	"strings"
)

// A replacement is a file of a record, and the bytes or the link that take its place.
type replacement struct {
	old File
	blob
}

// mend makes sure that a record holds the files that are offered to it again.
// One that is missing or changed is replaced, and one that is only linked is
// copied in, unless the offer is a link too. It says what it did, or "".
func (l *Library) mend(ctx context.Context, id int64, offered []blob) (string, error) {
	r, err := l.getLatest(ctx, id)
	if err != nil {
		return "", err
	}
	var replacements []replacement
	done := ""
	for _, f := range r.Files() {
		i := slices.IndexFunc(offered, func(b blob) bool { return b.Role == f.Role && b.SHA256 == f.original().SHA256 })
		if i < 0 {
			continue
		}
		b, fault := offered[i], l.fileFault(ctx, r, f)
		switch {
		case fault == "" && (!f.Outside || b.Outside):
			continue
		case b.Outside && f.Outside:
			done = "its link was broken, and now leads here"
		case f.Outside:
			b.Path, done = path.Base(f.Path), "it was only linked, and has been copied in"
		default:
			b.Outside, b.Path, done = false, f.Path, "the library's copy was "+string(fault)+", and has been replaced"
		}
		if f.Unpacked.SHA256 != "" {
			b.Path = strings.TrimSuffix(b.Path, gzipExt)
			b = gzipped(b)
		}
		replacements = append(replacements, replacement{f, b})
	}
	if len(replacements) == 0 {
		return "", ctx.Err()
	}
	return done, l.replaceFiles(ctx, id, replacements, EventRepaired, readable(path.Base(replacements[0].Path))+": "+done)
}

// replaceFiles puts new bytes in the place of files of a record. A changed file
// is kept among the backups, since somebody may have changed it on purpose.
func (l *Library) replaceFiles(ctx context.Context, id int64, replacements []replacement, kind EventKind, detail string) error {
	var blobs []blob
	for _, each := range replacements {
		blobs = append(blobs, each.blob)
	}
	staged, err := l.stageFiles(blobs)
	if err != nil {
		return err
	}
	defer l.discard(staged)
	var bins stagedFiles
	defer func() { l.discard(bins) }()
	err = l.alter(ctx, []int64{id}, func(c *change, r *Record) error {
		// Files that get a new name are delivered together, which keeps a set's names alike.
		var renamed stagedFiles
		var slots []*File
		for i, each := range replacements {
			slot := r.slotOf(each.old)
			switch {
			case slot == nil: // It was deleted meanwhile.
			case each.Outside:
				*slot = each.File
			case !slot.Outside && slot.Path == each.Path:
				c.setAside(r, slot.Path)
				c.move(id, staged.staged[i], path.Join(r.Folder, slot.Path))
				*slot = each.File
			default:
				renamed.add(each.File, staged.staged[i])
				slots = append(slots, slot)
			}
		}
		for i, f := range c.deliver(r, renamed) {
			if err := c.bin(r, *slots[i], &bins); err != nil {
				return err
			}
			*slots[i] = f
		}
		c.log(r, kind, detail)
		return nil
	})
	if err == nil && kind == EventRepaired {
		l.recheck(ctx, id)
	}
	return err
}

// slotOf returns the place in a record that holds a file, or nil.
func (r *Record) slotOf(wanted File) (slot *File) {
	r.eachFile(func(f *File) {
		if slot == nil && *f == wanted {
			slot = f
		}
	})
	return slot
}

// bin queues moving a file of a record to the work area, where discarding bins deletes it.
func (c *change) bin(r *Record, f File, bins *stagedFiles) error {
	if f.Outside {
		return nil
	}
	target, err := c.l.stagePath()
	if err == nil {
		c.move(r.ID, path.Join(r.Folder, f.Path), target)
		bins.add(f, target)
	}
	return err
}
