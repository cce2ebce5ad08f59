package scp

import (
	"bytes"
	"fmt"
	"strconv"

	"halftrack/formats/disk"
)

// A reader holds what is known of the file being decoded.
type reader struct {
	data []byte
	im   *disk.Image
	// revolutions and flags are the header's.
	revolutions int
	flags       byte
	cellBytes   int
	tickNS      float64
	// budget is how many more bytes of flux the tracks may claim. It stops a
	// small file from naming the same bytes thousands of times.
	budget int
	// fluxEnd is where the last track's flux ends.
	fluxEnd int
}

// Decode reads an SCP file. The image shares memory with data. Where the header
// is sound but there is no floppy flux, the error comes with an image that holds
// the metadata.
func Decode(data []byte) (*disk.Image, error) {
	if !Is(data) || len(data) < headerSize {
		return nil, fmt.Errorf("%w: the SCP header is missing or cut short", disk.ErrMalformed)
	}
	r := &reader{
		data: data, im: &disk.Image{Container: "SCP", Slotted: true},
		revolutions: int(data[5]), flags: data[8], cellBytes: 2,
		tickNS: baseTickNS * (float64(data[11]) + 1), budget: 4 * len(data),
	}
	r.describeHeader()
	r.verifyChecksum()
	err := r.readTracks()
	r.readTrailer()
	return r.im, err
}

func (r *reader) describeHeader() {
	either := func(flag byte, set, unset string) string {
		if r.flags&flag != 0 {
			return set
		}
		return unset
	}
	im, h := r.im, r.data
	if h[3] != 0 {
		im.Set("Version", versionText(h[3]))
	}
	im.Set(typeField, typeText(h[4]))
	im.Set("Revolutions", strconv.Itoa(r.revolutions))
	im.Set("Slots", fmt.Sprintf("%d to %d", h[6], h[7]))
	im.Set("Heads", [...]string{"both", "side 0 only", "side 1 only", "invalid"}[min(h[10], 3)])
	im.Set("Cued to index", either(flagIndex, "yes", "no"))
	im.Set("Drive flags", either(flag96TPI, "96 tpi, ", "48 tpi, ")+either(flag360RPM, "360 rpm", "300 rpm"))
	im.Set(qualityField, either(flagNormalised, normalised, "as captured"))
	im.Set("Mode", either(flagWritable, "read/write", "read-only")+either(flagExtended, ", extended", ""))
	im.Set("Third-party flag", either(flagThirdParty, "set", "clear"))
	width := int(h[9])
	if width == 0 {
		width = 16
	}
	im.Set("Cell width", fmt.Sprintf("%d bits", width))
	im.Set("Resolution", fmt.Sprintf("%g ns", r.tickNS))
}

func (r *reader) verifyChecksum() {
	stored := le.Uint32(r.data[12:])
	if stored == 0 || r.flags&flagWritable != 0 {
		r.im.Set("Checksum", "no checksum")
		return
	}
	sum := checksum(r.data[headerSize:])
	if sum == stored {
		r.im.Set("Checksum", "correct")
		return
	}
	r.im.Set("Checksum", fmt.Sprintf("mismatch (stored %08X, computed %08X)", stored, sum))
	r.im.Warn("The file's checksum does not match: it was changed or cut short after it was written.")
}

func (r *reader) readTracks() error {
	if r.flags&flagExtended != 0 {
		return ErrNotFloppy
	}
	switch width := r.data[9]; width {
	case 0, 16:
	case 8:
		r.cellBytes = 1
	default:
		return fmt.Errorf("%w: SCP cells of %d bits; only 8 and 16 can be read", disk.ErrUnsupported, width)
	}
	splices, halfTracks := r.readExtensions()
	if halfTracks {
		r.im.Slotted, r.im.StepsPerTrack = false, 2
	}
	var lost []int
	for slot, at := range r.table() {
		if at == 0 {
			continue
		}
		if at+4+entrySize > int64(len(r.data)) {
			lost = append(lost, slot)
			continue
		}
		track := disk.RawTrack{Step: slot / 2, Head: slot % 2, Flux: r.readTrack(slot, int(at))}
		if track.Flux == nil {
			continue
		}
		if halfTracks {
			track.Step, track.Head = slot, 0
		}
		track.Flux.Splice = int64(splices[slot])
		r.im.Tracks = append(r.im.Tracks, track)
	}
	if len(lost) > 0 {
		r.im.Warn(fmt.Sprintf("The file is truncated or its table is wrong: %d of its tracks, the first in slot %d, lie past its end.", len(lost), lost[0]))
	}
	switch {
	case len(r.im.Tracks) > 0:
		return nil
	case len(r.im.Warnings) > 0 || len(r.data) < tableEnd:
		return fmt.Errorf("%w: the SCP file is truncated or corrupt, and no track can be read", disk.ErrMalformed)
	}
	return fmt.Errorf("%w: the capture is empty, with no flux on any track; check the drive, its cable and its power, then read the disk again", disk.ErrMalformed)
}

// table returns the offset of each slot's track. The header's first and last
// track are ignored, since writers halve them or count one too many.
func (r *reader) table() []int64 {
	var offsets []int64
	end := min(tableEnd, len(r.data))
	for at := headerSize; at+4 <= end && !bytes.HasPrefix(r.data[at:], []byte("EXTS")); at += 4 {
		offset := int64(le.Uint32(r.data[at:]))
		// Older files have fewer slots: the table ends where a track starts.
		if offset > int64(at) && offset < int64(end) && bytes.HasPrefix(r.data[offset:], []byte("TRK")) {
			end = int(offset)
		}
		offsets = append(offsets, offset)
	}
	return offsets
}
