package catalog

import (
	"cmp"
	"context"
	"errors"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
	"halftrack/formats/imagefile/kryoflux"
)

// kindFolders are the names of folders that sort a disk's files by kind, beside those of the extensions.
var kindFolders = strings.Fields(`flux fluxes raw stream streams kryoflux dump dumps capture captures image images sectors
	photo photos picture pictures pics scan scans label labels doc docs notes log logs extras`)

// namedFolder returns a folder without the last parts that only name a kind of
// file. An archive counts as a folder.
func namedFolder(folder string) string {
	for {
		name := strings.ToLower(path.Base(folder))
		isExtension := !strings.Contains(name, ".") && imagefile.IsImageName("."+name)
		if !slices.Contains(kindFolders, name) && !isExtension || path.Dir(folder) == folder {
			return folder
		}
		folder = path.Dir(folder)
	}
}

// homeOf is [namedFolder], but what is in an archive counts as lying beside it.
func homeOf(folder string) string {
	folder = namedFolder(folder)
	if imagefile.IsImageName(folder) {
		return homeOf(path.Dir(folder))
	}
	return folder
}

// sourceStem is [source.stem] for a path with forward slashes.
func sourceStem(name string) string {
	return source{Entry: imagefile.Entry{Path: filepath.FromSlash(name), Streams: kryoflux.Sets([]string{name}) != nil}}.stem()
}

// sourceHome is the folder in which an image counts as lying. A stream set's folder is its file.
func sourceHome(name string) string {
	folder := path.Dir(name)
	if kryoflux.Sets([]string{name}) != nil && sourceStem(name) == oneLine(stem(path.Base(folder))) && homeOf(folder) == folder {
		folder = path.Dir(folder)
	}
	return homeOf(folder)
}

// groupKeys returns what the files of one disk have in common. The first key is
// the folder and the name. The others are the contents with either of those.
func groupKeys(source, fingerprint string) []string {
	home, name := sourceHome(source), nameKey(sourceStem(source))
	keys := []string{"\x00" + home + "\x00" + name}
	if fingerprint != "" {
		keys = append(keys, fingerprint+"\x00"+home, fingerprint+"\x00\x00"+name)
	}
	for i, key := range keys {
		keys[i] = digest([]byte(key))[:16]
	}
	return keys
}

// joinGroup adds a staged capture to the record that has other files of its disk, if there is one.
func (in *importer) joinGroup(ctx context.Context, job *importJob) error {
	keys := groupKeys(job.provenance.Source, job.described.Fingerprint)
	if slices.ContainsFunc(keys, func(key string) bool { return in.batchKeys[key] }) {
		if err := in.commit(ctx); err != nil {
			return err
		}
	}
	for i, key := range keys {
		in.batchKeys[key] = true
		ids, err := column[int64](ctx, &in.db, bearingQuery, groupName, key)
		if err != nil {
			return explain(err)
		}
		for _, id := range ids {
			r, err := in.Get(ctx, id)
			if err == nil && mayJoin(job, r, i == 0) {
				err = in.join(ctx, job, id)
			}
			if err != nil || job.outcome != "" {
				return err
			}
		}
	}
	return nil
}

// mayJoin reports whether a file may be of a record's disk. Two files of one
// kind under different names are two disks, however alike they are.
func mayJoin(job *importJob, r *Record, sameName bool) bool {
	newKind := !slices.ContainsFunc(r.Captures, func(c Capture) bool { return c.Container == job.capture.Container })
	o := compare(parseSectorHashes(job.described.Sectors), parseSectorHashes(r.Contents.Sectors))
	if !sameName {
		return newKind
	}
	return o.oneDisk() || newKind && o.identity() != disk.OtherDisk
}

// join files a capture in a record, unless decoding them together shows two disks.
func (in *importer) join(ctx context.Context, job *importJob, id int64) (err error) {
	joined := job.pendingCapture
	joined.disk, joined.staged = id, stagedFiles{}
	// The record has had the details that were typed for this import.
	joined.details.Identifier = ""
	if joined.blobs, err = in.read(job.source, CaptureFile); err != nil {
		return nil //nolint:nilerr // The copy that was staged gets a record of its own.
	}
	_, err = in.receive(ctx, &joined)
	if errors.Is(err, engine.ErrDifferentDisk) {
		return nil
	}
	if err == nil {
		in.discard(job.staged)
		job.disk, job.already, job.outcome = joined.disk, joined.already, Joined
	}
	return err
}

// linkSides links the disks of a folder whose names, or those in their metadata, differ only in the side.
func (in *importer) linkSides(ctx context.Context) error {
	sides := map[[2]string]*[2][]int64{}
	var pairs []*[2][]int64
	for _, placed := range in.disks {
		side, rest := sideOf(placed.stem)
		if side < 0 {
			side, rest = sideOf(placed.embeddedName)
		}
		key := [2]string{placed.home, nameKey(rest)}
		if side < 0 {
			continue
		}
		if sides[key] == nil {
			sides[key] = &[2][]int64{}
			pairs = append(pairs, sides[key])
		}
		if !slices.Contains(sides[key][side], placed.id) {
			sides[key][side] = append(sides[key][side], placed.id)
		}
	}
	for _, pair := range pairs {
		if len(pair[0]) != 1 || len(pair[1]) != 1 || pair[0][0] == pair[1][0] {
			continue
		}
		front, err := in.Get(ctx, pair[0][0])
		back, other := in.Get(ctx, pair[1][0])
		err = cmp.Or(err, other)
		if err == nil && front.FlipSide == 0 && back.FlipSide == 0 {
			err = in.LinkSides(ctx, front.ID, back.ID)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
