package capture

import (
	"cmp"
	"context"
	"slices"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/scp"
)

// A place is a physical cylinder and head.
type place struct {
	Cyl  int `json:"cyl"`
	Head int `json:"head"`
}

func comparePlaces(a, b place) int { return cmp.Or(a.Cyl-b.Cyl, a.Head-b.Head) }

// A read is one read of a position. In the journal its cells follow a line of JSON.
type read struct {
	place
	Dense bool `json:"dense"`
	// Brief marks a look of one revolution.
	Brief   bool    `json:"brief,omitempty"`
	TickNS  float64 `json:"tick_ns"`
	Index   []int64 `json:"index"`
	Indexed bool    `json:"indexed"`
	flux    *disk.Flux
}

// Progress returns how many head positions have been read, and how many there
// are, or 0 if that is not known yet. The total grows if the disk proves to go on.
func (c *Capture) Progress() (done, total int) {
	if c.plan == nil {
		return len(c.reads), 0
	}
	return len(c.plan.Places) - len(c.unread()), len(c.plan.Places)
}

// full reports whether a read is a whole one, made with the density that suits the disk.
func (c *Capture) full(r read) bool { return !r.Brief && (c.plan == nil || r.Dense == c.plan.Dense) }

// timesRead counts the full reads of each position.
func (c *Capture) timesRead() map[place]int {
	times := map[place]int{}
	for _, r := range c.reads {
		if c.full(r) {
			times[r.place]++
		}
	}
	return times
}

// unread lists the planned positions that have had no read with the right density.
func (c *Capture) unread() []place {
	seen := map[place]bool{}
	for _, r := range c.reads {
		seen[r.place] = seen[r.place] || r.Dense == c.plan.Dense
	}
	return slices.DeleteFunc(slices.Clone(c.plan.Places), func(p place) bool { return seen[p] })
}

// split returns the full reads and the others, each in the order in which they were made.
func (c *Capture) split() (full, others []read) {
	for _, r := range c.reads {
		if c.full(r) {
			full = append(full, r)
		} else {
			others = append(others, r)
		}
	}
	return full, others
}

// stored returns the place under which an image holds a read.
func (c *Capture) stored(at place) place {
	switch {
	case c.plan == nil || at.Head == 0:
		return at
	case c.plan.Mirror:
		return place{Cyl: at.Cyl}
	}
	return place{at.Cyl + c.plan.BackShift, 1}
}

// placeOf returns where this capture read a track, if it did.
func (c *Capture) placeOf(t *disk.Track) (place, bool) {
	for _, r := range t.Reads {
		if c.Earlier != nil && r.Source != len(c.Earlier.Sources) {
			continue
		}
		if c.plan != nil && r.Head == 1 {
			return place{r.Step - c.plan.BackShift, 1}, true
		}
		return place{r.Step, r.Head}, true
	}
	return place{}, false
}

// image holds some reads, in steps that are the drive's cylinders.
func (c *Capture) image(reads []read) *disk.Image {
	im := &disk.Image{Name: "the disk in the drive", Container: c.board.Board}
	// The engine believes a stepping that it is given, and then looks for no offset.
	if c.plan != nil && c.plan.Offset == 0 {
		im.StepsPerTrack = c.plan.Steps
	}
	drive := c.driveType()
	if c.plan != nil && c.plan.Steps == 2 {
		drive = Drive80
	}
	if tpi := map[DriveType]string{Drive40: "48", Drive8Inch: "48", Drive80: "96", Drive35: "135"}[drive]; tpi != "" {
		im.Set(scp.DriveTPI, tpi)
	}
	for _, r := range reads {
		at := c.stored(r.place)
		im.Tracks = append(im.Tracks, disk.RawTrack{Step: at.Cyl, Head: at.Head, Flux: r.flux})
	}
	return im
}

// Image returns what has been read so far. It stays as it is if the capture goes on.
func (c *Capture) Image() *disk.Image { return c.image(slices.Concat(c.split())) }

// images returns all that is known of the disk, with this capture last.
func (c *Capture) images() []*disk.Image {
	var images []*disk.Image
	if c.Earlier != nil {
		images = slices.Clone(c.Earlier.Sources)
	}
	return append(images, c.Image())
}

// Disk decodes what has been read so far, with any earlier captures.
func (c *Capture) Disk(ctx context.Context) (*disk.Disk, error) {
	return c.decoder.Decode(ctx, c.images()...)
}
