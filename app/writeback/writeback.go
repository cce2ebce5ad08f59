// Package writeback writes an image to a real disk and verifies it. [Prepare]
// checks and looks, so that the user can be asked before [Job.Run] writes.
package writeback

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"halftrack/app/capture"
	"halftrack/app/settings"
	"halftrack/formats/disk"
	"halftrack/formats/filesys"
	"halftrack/formats/master"
	"halftrack/hw"
)

// The reasons for refusing to write that the user can put right.
const (
	ErrDisabled  hw.Problem = "writing to disks is turned off, so that no original is overwritten by accident"
	ErrDriveType hw.Problem = "the disk in the drive does not show whether this is a 40-track or an 80-track drive: set the drive type"

	errOneHead      hw.Problem = "the image has two sides, and this drive has one head or a broken side select line: use another drive"
	errHardSectored hw.Problem = "the disk in the drive is hard-sectored, so a write cannot find the start of a track: use a soft-sectored disk"
)

// Allowed returns [ErrDisabled] unless the settings allow writing.
func Allowed() error {
	s, err := settings.Load()
	if err == nil && !s.AllowWriting {
		return ErrDisabled
	}
	return err
}

// A Job is a write that is ready to start.
type Job struct {
	// Present says what is on the disk now, and would be lost.
	Present string
	// Warnings say how the copy will differ from the image or the original.
	Warnings []string

	source *disk.Disk
	tracks []track
	dense  bool
	// rpm is the speed last measured.
	rpm float64
}

// A track is one position to write. Without bits it is erased.
type track struct {
	at   disk.Pos
	cyl  int
	bits *disk.Bits
}

// Prepare checks that a disk can be written in a drive, and looks at what is
// there now. It takes a drive that cannot write, and leaves the motor off.
func Prepare(ctx context.Context, drive hw.Drive, source *disk.Disk, s capture.Settings) (job *Job, err error) {
	if err := Allowed(); err != nil {
		return nil, err
	}
	recorded := master.Bits(source).Tracks
	if len(recorded) == 0 {
		return nil, errors.New("the image holds no track that can be written")
	}
	defer func() { err = cmp.Or(err, drive.Stop()) }()
	if err := drive.SetDensity(ctx, s.Density == capture.HighDensity); err != nil {
		return nil, err
	}
	if err := drive.Start(ctx); err != nil {
		return nil, err
	}
	if status, err := drive.Status(ctx); err != nil || status.Protected {
		return nil, cmp.Or(err, error(hw.ErrProtected))
	}
	s.NoIndex = false // A write starts at the index, and needs the measured speed.
	now, err := capture.Look(ctx, drive, s)
	if err != nil {
		return nil, err
	}
	job = &Job{Present: describe(now.Disk), source: source}
	steps, err := stepsPerTrack(source, now.Drive)
	if err != nil {
		return nil, err
	}
	if s.Drive = now.Drive; steps == 2 {
		job.warn("An 80-track drive writes narrow tracks. Start from a bulk-erased disk if a 40-track drive must read it.")
	}
	job.arrange(recorded, steps, s)
	if (now.Mirror || s.OneHead) && slices.ContainsFunc(job.tracks, func(t track) bool { return t.at.Head == 1 }) {
		return nil, errOneHead
	}
	if !source.Complete() && source.Assessment() != disk.Protected {
		job.warn("The image has faults, which are copied too: " + source.Verdict() + ".")
	}
	return job, nil
}

func (j *Job) warn(text string) { j.Warnings = append(j.Warnings, text) }

func describe(d *disk.Disk) string {
	if d.Format == nil {
		return "nothing that Halftrack recognises; it may be blank"
	}
	text := "a disk in " + d.Format.System + " format"
	volume, err := filesys.Read(d)
	if err != nil {
		return text
	}
	if volume.Name != "" {
		text += fmt.Sprintf(" named %q", volume.Name)
	}
	var names []string
	for _, f := range volume.Files[:min(len(volume.Files), 5)] {
		names = append(names, f.Path)
	}
	if len(names) > 0 {
		text += ", with files such as " + strings.Join(names, ", ")
	}
	return text
}

func stepsPerTrack(source *disk.Disk, drive capture.DriveType) (int, error) {
	f := source.Format
	wide := f != nil && f.TPI == 48 || f == nil && source.Tracks[len(source.Tracks)-1].Cyl() < 43
	switch eightInch := f != nil && f.Cyls == 77; {
	case drive == capture.Drive40 && (!wide || eightInch):
		return 0, errors.New("this image has more tracks than a 40-track drive can reach: use another drive")
	case drive == capture.AnyDrive:
		return 0, ErrDriveType
	case drive == capture.Drive80 && wide && !eightInch:
		return 2, nil
	}
	return 1, nil
}

// lastCyl is how far the head may go. A write, unlike a read, cannot feel its
// way, so it passes the usual last track only on the user's word.
func lastCyl(s capture.Settings) int {
	last := s.Config().LastCyl
	switch {
	case s.LastCyl > 0 || s.Tracks > 40:
		return last
	case s.Drive == capture.Drive40:
		return 39
	}
	return min(last, 79)
}

// arrange lists the tracks to write. Those that the format has and the image
// lacks are erased, or the disk's old sectors would pass for the image's.
func (j *Job) arrange(recorded []disk.RawTrack, steps int, s capture.Settings) {
	bits := map[disk.Pos]*disk.Bits{}
	if f := j.source.Format; f != nil {
		for cyl := range f.Cyls {
			for head := range f.Heads {
				bits[disk.TrackPos(cyl, head)] = nil
			}
		}
		const highDensityNS = 1300
		j.dense = f.Zones[0].CellNS < highDensityNS
	}
	if s.Density != capture.AnyDensity {
		j.dense = s.Density == capture.HighDensity
	}
	for _, raw := range recorded {
		at := disk.Pos{Quarter: raw.Step, Head: raw.Head}
		if bits[at] = raw.Bits; !slices.ContainsFunc(raw.Bits.Data, func(cells byte) bool { return cells != 0 }) {
			bits[at] = nil
		}
	}
	onAStep := func(at disk.Pos) bool { return at.Quarter*steps%4 == 0 }
	var between, beyond int
	for at, b := range bits {
		// An echo is a neighbour's recording, which writing that neighbour makes again.
		source := j.source.Track(at)
		echo := source != nil && source.Relation == disk.Echo && !at.Whole()
		switch cyl := at.Quarter * steps / 4; {
		case echo && (onAStep(source.EchoOf) || !onAStep(at)):
		case !onAStep(at):
			if !j.coveredByAStep(at, onAStep) {
				between++
			}
		case cyl < 0 || cyl > lastCyl(s):
			beyond++
		default:
			j.tracks = append(j.tracks, track{at, cyl, b})
		}
	}
	slices.SortFunc(j.tracks, func(a, b track) int { return cmp.Or(a.cyl-b.cyl, a.at.Head-b.at.Head) })
	if between > 0 {
		j.warn(fmt.Sprintf("Left out, because this drive cannot step to them: %d half- or quarter-tracks.", between))
	}
	if beyond > 0 {
		j.warn(fmt.Sprintf("Left out, because they lie past the drive's usual last track: %d tracks. Raise the number of tracks to write them.", beyond))
	}
}

// coveredByAStep reports whether the recording at a position that the head cannot
// step to also lies at one that it can, as a wide track does.
func (j *Job) coveredByAStep(at disk.Pos, onAStep func(disk.Pos) bool) bool {
	return slices.ContainsFunc(j.source.Tracks, func(t *disk.Track) bool {
		fat := t.Pos == at && t.Relation == disk.Fat
		return fat || t.Relation == disk.Echo && t.EchoOf == at && onAStep(t.Pos)
	})
}
