// Package capture images a disk. A [Capture] lives in a journal from its first
// track until it is saved, so it can be stopped in any way and resumed.
package capture

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/hw"
)

// A Job is what a capture was started to do.
type Job struct {
	Settings Settings `json:"settings"`
	// Device is the port of the board, and Operator the person at the drive.
	Device   string    `json:"device"`
	Operator string    `json:"operator,omitempty"`
	Started  time.Time `json:"started"`
	// Identifier and Box are those that a batch gave the disk.
	Identifier string `json:"identifier,omitempty"`
	Box        string `json:"box,omitempty"`
	// Record, if not 0, is the catalog's disk to which the capture belongs.
	Record int64 `json:"record,omitempty"`
	// Again limits the capture to the faulty tracks of [Capture.Earlier].
	Again bool `json:"again,omitempty"`
	// FlipSideOf, if not 0, is the record of the side that was imaged before the
	// disk was turned over.
	FlipSideOf int64 `json:"flip_side_of,omitempty"`
}

// A Capture is the imaging of one disk. One goroutine uses it at a time, but
// any may call [Capture.SetDetails] and [Capture.Details].
type Capture struct {
	Job Job
	// Earlier is what other captures got from this disk, and must be set
	// before running a job that reads tracks again.
	Earlier *disk.Disk

	// front is the side that was imaged before the disk was turned over, if it is at hand.
	front *disk.Disk

	// mu guards the journal and the details.
	mu sync.Mutex
	// journal is nil for a look at a disk that keeps nothing.
	journal  *journal
	details  catalog.Details
	board    hw.Info
	plan     *plan
	reads    []read
	log      []string
	finished bool
	decoder  engine.Decoder
}

// The kinds of record in a journal.
const (
	jobRecord      = 'J'
	boardRecord    = 'B'
	planRecord     = 'P'
	readRecord     = 'R'
	logRecord      = 'L'
	finishedRecord = 'F'
	detailsRecord  = 'D'
	// forgetRecord voids the reads before it, which proved to be of another disk.
	forgetRecord = 'X'
	// voidRecord voids the last so many reads, made while the head had lost its place or was clogged.
	voidRecord = 'V'
)

// New starts a capture in a new journal. If there is one at that path, the
// error matches [fs.ErrExist].
func New(path string, job Job) (*Capture, error) {
	if err := job.Settings.Check(); err != nil {
		return nil, err
	}
	job.Started = time.Now().Truncate(time.Second)
	payload, err := json.Marshal(job)
	if err != nil {
		return nil, err
	}
	if err := createJournal(path, record{jobRecord, payload}); err != nil {
		return nil, err
	}
	return Open(path)
}

// Open takes up the capture in a journal.
func Open(path string) (*Capture, error) {
	j, records, err := openJournal(path)
	if err != nil {
		return nil, err
	}
	c := &Capture{journal: j}
	for i := 0; i < len(records) && err == nil; i++ {
		err = c.apply(records[i])
	}
	if err == nil {
		err = c.Job.Settings.Check()
	}
	if err != nil {
		_ = j.close(false)
		return nil, fmt.Errorf("the journal %s is damaged: %w", path, err)
	}
	c.decoder.Format = c.Job.Settings.Format
	return c, nil
}

func (c *Capture) apply(r record) error {
	switch r.kind {
	case jobRecord:
		c.Job = Job{}
		return json.Unmarshal(r.payload, &c.Job)
	case boardRecord:
		return json.Unmarshal(r.payload, &c.board)
	case planRecord:
		// The session holds on to the plan, so a new one takes its place in memory.
		if c.plan == nil {
			c.plan = &plan{}
		}
		*c.plan = plan{}
		return json.Unmarshal(r.payload, c.plan)
	case detailsRecord:
		c.details = catalog.Details{}
		return json.Unmarshal(r.payload, &c.details)
	case logRecord:
		c.log = append(c.log, string(r.payload))
	case finishedRecord:
		c.finished = true
	case forgetRecord:
		c.reads, c.plan = nil, nil
	case voidRecord:
		count, err := strconv.Atoi(string(r.payload))
		c.reads = slices.Clip(c.reads[:len(c.reads)-min(max(count, 0), len(c.reads))])
		return err
	case readRecord:
		var rd read
		header, cells, _ := bytes.Cut(r.payload, []byte("\n"))
		if err := json.Unmarshal(header, &rd); err != nil {
			return err
		}
		if rd.Head < 0 || rd.Head > 1 {
			return fmt.Errorf("a read is of head %d", rd.Head)
		}
		rd.flux = &disk.Flux{Cells: cells, TickNS: rd.TickNS, Index: rd.Index, Indexed: rd.Indexed}
		c.reads = append(c.reads, rd)
	}
	return nil
}

// commit makes a record part of the capture, once it is safely on disk.
func (c *Capture) commit(r record) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.journal != nil {
		if err := c.journal.append(r); err != nil {
			return err
		}
	}
	return c.apply(r)
}

func commitJSON[T Job | hw.Info | plan | read | catalog.Details](c *Capture, kind byte, value T, rest []byte) error {
	payload, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return c.commit(record{kind, slices.Concat(payload, []byte("\n"), rest)})
}

// SetDetails keeps what has been typed about the disk in the journal, in place
// of whatever was typed before.
func (c *Capture) SetDetails(details catalog.Details) error {
	return commitJSON(c, detailsRecord, details, nil)
}

// Details returns what was last given to [Capture.SetDetails].
func (c *Capture) Details() catalog.Details {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.details
}

// UseDrive takes what the settings say of the drive itself, so that a capture
// can be resumed with slower steps, say. Call it before the board is opened.
func (c *Capture) UseDrive(drive Settings) error {
	job := c.Job
	job.Settings = job.Settings.WithDrive(drive)
	if job == c.Job {
		return nil
	}
	if err := job.Settings.Check(); err != nil {
		return err
	}
	return commitJSON(c, jobRecord, job, nil)
}

// note adds a line to the log. One that cannot be stored is still kept in memory.
func (c *Capture) note(text string) {
	line := time.Now().Format(time.DateTime) + "  " + text
	if c.commit(record{logRecord, []byte(line)}) != nil {
		c.log = append(c.log, line)
	}
}

// Log returns what has happened so far, an event to a line.
func (c *Capture) Log() string { return strings.Join(c.log, "\n") + "\n" }

// Path returns where the journal is, while the capture is open.
func (c *Capture) Path() string { return c.journal.path }

// Finished reports whether all the reading is done, and only saving is left.
func (c *Capture) Finished() bool { return c.finished }

// Close leaves the capture to be resumed. One that holds no track is removed.
func (c *Capture) Close() error { return c.release(len(c.reads) == 0) }

// Discard deletes the journal, and with it whatever was not saved.
func (c *Capture) Discard() error { return c.release(true) }

func (c *Capture) release(remove bool) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	j := c.journal
	if c.journal = nil; j == nil {
		return nil
	}
	return j.close(remove)
}
