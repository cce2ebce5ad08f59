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
}

func newSideInput() *sideInput { return &sideInput{reads: map[disk.Pos][]disk.Read{}} }

// arrange finds each image's layout, and sorts all reads by side and position.
func (d *Decoder) arrange(ctx context.Context, images []*disk.Image) (front, back *sideInput, first layout.Layout, err error) {
	front, back = newSideInput(), newSideInput()
	first = layout.Plain()
	for source, im := range images {
		if len(im.Sectors) > 0 {
			front.sectorImages = append(front.sectorImages, assemble.Source{Image: im, Index: source})
		}
		places, groups := groupByPlace(im, source)
		tracks, err := d.pool.Decode(ctx, groups, track.Fast)
		if err == nil && layout.TooFaint(places, tracks) {
			tracks, err = d.pool.Decode(ctx, groups, track.Thorough)
		}
		if err != nil {
			return nil, nil, first, err
		}
		l := layout.Find(im, places, tracks, layout.StepsFromSignal(im, places, tracks, d.Target), first)
		if source == 0 {
			first = l
		}
		for i, p := range places {
			at, onBack := l.Pos(p)
			side := front
			if onBack {
				side = back
			}
			if at.Quarter >= 0 && at.Quarter < 4*tuning.MaxCyls {
				side.reads[at] = append(side.reads[at], groups[i]...)
			}
			reach, limited := l.Reach(p.Head)
			if limited {
				side.reach = reach
			}
		}
	}
	return front, back, first, nil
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
	side := &assemble.Side{Tracks: map[disk.Pos]*track.Track{}, SectorImages: in.sectorImages, Reach: in.reach}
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
	if effort == track.Fast || len(unsettled) == 0 {
		return disks, nil
	}
	err = d.decodeTracks(ctx, in, side, unsettled, track.Thorough)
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
