package engine

import (
	"context"
	"maps"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/engine/internal/assemble"
	"halftrack/formats/engine/internal/layout"
	"halftrack/formats/engine/internal/track"
	"halftrack/formats/internal/tuning"
)

// sideInput is all that the images hold of the front of a disk, or of a flippy's back.
type sideInput struct {
	reads        map[disk.Pos][]disk.Read
	sectorImages []assemble.Source
	// reach is the outermost quarter that the head can get to.
	reach int
	// skipping says that the head passed over tracks.
	skipping bool
	// cutShort says that a file has lost its end.
	cutShort bool
}

func newSideInput() *sideInput { return &sideInput{reads: map[disk.Pos][]disk.Read{}} }

// An arrangement is the reads of all the images, sorted by side and position.
type arrangement struct {
	front, back *sideInput
	// first is the layout of the first image.
	first layout.Layout
	// warnings holds, for each image, what was found wrong with it.
	warnings [][]string
}

// arrange finds each image's layout, and sorts all reads by side and position.
func (d *Decoder) arrange(ctx context.Context, images []*disk.Image) (*arrangement, error) {
	a := &arrangement{front: newSideInput(), back: newSideInput(), first: layout.Plain(), warnings: make([][]string, len(images))}
	for source, im := range images {
		places, groups := groupByPlace(im, source)
		var l layout.Layout
		switch {
		case len(im.Sectors) > 0:
			l = layout.OfSectors(im)
			a.front.sectorImages = append(a.front.sectorImages, assemble.Source{Image: im, Index: source, Layout: l})
		case source > 0 && sameCapture(images[0], im):
			l = a.first.Like(im)
		default:
			tracks, err := d.pool.Decode(ctx, groups, track.Fast)
			if err == nil && layout.TooFaint(places, tracks) {
				tracks, err = d.pool.Decode(ctx, groups, track.Thorough)
			}
			if err != nil {
				return nil, err
			}
			l = layout.Find(im, places, tracks, layout.StepsFromSignal(im, places, tracks, d.Target), a.first)
		}
		if source == 0 {
			a.first = l
		}
		a.add(source, l, places, groups)
		a.front.cutShort = a.front.cutShort || im.CutShort
	}
	return a, nil
}

// add puts the reads of one image where its layout says that they lie.
func (a *arrangement) add(source int, l layout.Layout, places []layout.Place, groups [][]disk.Read) {
	copied := 0
	for i, p := range places {
		at, onBack := l.Pos(p)
		side := a.front
		if onBack {
			side = a.back
		}
		if at.Quarter >= 0 && at.Quarter < 4*tuning.MaxCyls {
			reads, copies := addReads(side.reads[at], groups[i])
			side.reads[at] = reads
			copied += min(copies, 1)
		}
		reach, limited := l.Reach(p.Head)
		if limited {
			side.reach = reach
		}
	}
	if l.Skipping() {
		a.front.skipping = true
		a.warnings[source] = append(a.warnings[source], l.Warning())
	}
	if 2*copied > len(places) {
		a.warnings[source] = append(a.warnings[source], "its flux is a copy of another source's, so it counts once")
	}
}

// groupByPlace lists the places at which an image has reads, and the reads at each.
func groupByPlace(im *disk.Image, source int) (places []layout.Place, groups [][]disk.Read) {
	index := map[layout.Place]int{}
	for _, raw := range im.Tracks {
		read := disk.Read{Source: source, Step: raw.Step, Head: raw.Head, Echo: raw.Echo}
		switch {
		case raw.Flux != nil && raw.Flux.TickNS > 0:
			read.Flux = raw.Flux
		case raw.Bits != nil && raw.Bits.Len > 0 && raw.Bits.CellNS > 0:
			read.Bits = raw.Bits
		default:
			continue
		}
		p := layout.Place{Step: raw.Step, Head: raw.Head & 1}
		i, known := index[p]
		if !known {
			i = len(places)
			index[p] = i
			places = append(places, p)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], read)
	}
	return places, groups
}

// decodeSide decodes one side fast and then, if the effort allows, with recovery
// wherever that might help. It returns a disk for each format found, the main one first.
func (d *Decoder) decodeSide(ctx context.Context, in *sideInput, want *disk.Format, effort track.Effort) ([]*disk.Disk, error) {
	side := &assemble.Side{Tracks: map[disk.Pos]*track.Track{}, SectorImages: in.sectorImages, Reach: in.reach, Skipping: in.skipping, CutShort: in.cutShort}
	err := d.decodeTracks(ctx, in, side, slices.SortedFunc(maps.Keys(in.reads), disk.ComparePos), track.Fast)
	if err != nil {
		return nil, err
	}
	err = d.relearn(ctx, in, side)
	if err != nil {
		return nil, err
	}
	disks := side.Disks(want)
	unsettled := side.Unsettled(disks)
	if d.Leftover > 0 {
		for _, t := range disks[0].Tracks {
			if t.Leftover && !slices.Contains(unsettled, t.Pos) {
				unsettled = append(unsettled, t.Pos)
			}
		}
	}
	if effort == track.Fast || len(unsettled) == 0 {
		return disks, nil
	}
	suspect := side.Suspect()
	unsettled = slices.DeleteFunc(unsettled, func(at disk.Pos) bool { return slices.Contains(suspect, at) })
	err = d.decodeTracks(ctx, in, side, unsettled, track.Thorough)
	if err == nil && len(suspect) > 0 {
		err = d.decodeTracks(ctx, in, side, suspect, track.Wary)
	}
	if err != nil {
		return nil, err
	}
	return side.Disks(want), nil
}

// decodeTracks decodes some positions of a side, and relates them to their neighbours.
func (d *Decoder) decodeTracks(ctx context.Context, in *sideInput, side *assemble.Side, positions []disk.Pos, effort track.Effort) error {
	groups := make([][]disk.Read, len(positions))
	for i, at := range positions {
		groups[i] = in.reads[at]
	}
	tracks, err := d.pool.Decode(ctx, groups, effort)
	if err != nil {
		return err
	}
	for i, at := range positions {
		side.Tracks[at] = tracks[i].Keeping(side.Tracks[at])
	}
	side.Relations = layout.Relations(side.Tracks)
	return nil
}
