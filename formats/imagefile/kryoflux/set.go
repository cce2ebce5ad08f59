// Package kryoflux reads KryoFlux stream sets, which have a file for each track.
package kryoflux

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/ring"
)

const suffixSize = len("00.0.raw")

// split takes a name such as "track07.1.raw" apart.
func split(name string) (prefix string, cyl, head int, ok bool) {
	if len(name) < suffixSize {
		return "", 0, 0, false
	}
	prefix, suffix := name[:len(name)-suffixSize], name[len(name)-suffixSize:]
	number, err := strconv.ParseUint(suffix[:2], 10, 8)
	head = slices.Index([]string{".0.raw", ".1.raw"}, strings.ToLower(suffix[2:]))
	return strings.ToLower(prefix), int(number), head, err == nil && head >= 0
}

// Sets picks out the names of stream files and groups them by what comes before
// the track number, in any letter case. The fullest set is first.
func Sets(names []string) [][]string {
	groups := map[string][]string{}
	for _, name := range names {
		if prefix, _, _, ok := split(name); ok {
			groups[prefix] = append(groups[prefix], name)
		}
	}
	var sets [][]string
	for _, set := range groups {
		slices.SortFunc(set, func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
		sets = append(sets, set)
	}
	slices.SortFunc(sets, func(a, b []string) int { return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(a[0], b[0])) })
	return sets
}

// Decode reads a set, whose files read gives. A file that cannot be read costs
// only its track, unless the error matches [disk.ErrUnsupported]. A file whose
// name has no track number is taken as track 0.
func Decode(set []string, read func(name string) ([]byte, error)) (*disk.Image, error) {
	im := &disk.Image{Container: "KryoFlux stream set"}
	im.Set("Stream files", strconv.Itoa(len(set)))
	var s stream
	for _, name := range set {
		data, err := read(name)
		if errors.Is(err, disk.ErrUnsupported) {
			return nil, err
		}
		if err != nil {
			im.Warn(fmt.Sprintf("%s cannot be read: %v.", name, err))
			continue
		}
		var track disk.RawTrack
		if _, cyl, head, ok := split(name); ok {
			track.Step, track.Head = cyl, head
		} else {
			im.Warn("The stream's name does not end in a track number, as track00.0.raw does, so its place is unknown.")
		}
		s.parse(data)
		if s.problem != "" {
			im.Warn(name + " " + s.problem + ".")
		}
		if track.Flux = s.flux(); len(track.Flux.Cells) == 0 {
			continue
		}
		if im.Tracks == nil {
			im.Meta = append(im.Meta, s.info...)
		}
		im.Tracks = append(im.Tracks, track)
	}
	return ring.OrError(im)
}
