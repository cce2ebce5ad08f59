package catalog

import (
	"fmt"
	"strings"
	"time"

	"halftrack/formats/disk"
)

// EventKind is what happened to a record.
type EventKind string

// The kinds of event.
const (
	EventCreated    EventKind = "created"
	EventCaptured   EventKind = "captured"
	EventImported   EventKind = "imported"
	EventEdited     EventKind = "edited"
	EventAttached   EventKind = "attached"
	EventMerged     EventKind = "merged"
	EventUnmerged   EventKind = "unmerged"
	EventDecoded    EventKind = "decoded"
	EventIdentified EventKind = "identified"
	EventVerified   EventKind = "verified"
	EventRepaired   EventKind = "repaired"
	EventCompressed EventKind = "compressed"
	EventRemoved    EventKind = "removed"
	EventRestored   EventKind = "restored"
)

// An Event is an entry of a record's history.
type Event struct {
	Time time.Time `json:"time"`
	Kind EventKind `json:"event"`
	// By names the person, and Software the release.
	By       string `json:"by,omitempty"`
	Software string `json:"software,omitempty"`
	Detail   string `json:"detail,omitempty"`
	// Failed says that a verification found a fault.
	Failed bool `json:"failed,omitempty"`
	// Before is the result that decoding again replaced.
	Before Result `json:"before,omitzero"`
}

// A Result is the outcome of one decoding of a disk.
type Result struct {
	Decoder     string          `json:"decoder,omitempty"`
	Format      string          `json:"format,omitempty"`
	System      string          `json:"system,omitempty"`
	Assessment  disk.Assessment `json:"assessment,omitempty"`
	Verdict     string          `json:"verdict,omitempty"`
	Fingerprint string          `json:"fingerprint,omitempty"`
}

// String is the event as a line, in local time.
func (e Event) String() string {
	text := e.Time.Local().Format("2 Jan 2006 15:04") + " " + string(e.Kind)
	if e.By != "" {
		text += " by " + e.By
	}
	if e.Detail != "" {
		text += ": " + e.Detail
	}
	return text
}

// Events returns the history. For a record of format 1, which has none of its
// own beginning, it starts with what the captures say of themselves.
func (r *Record) Events() []Event {
	unlisted := len(r.Captures)
	for _, merged := range r.Merges {
		unlisted -= len(merged.Captures)
	}
	for _, e := range r.History {
		if e.Kind == EventCaptured || e.Kind == EventImported {
			unlisted--
		}
	}
	var events []Event
	for _, c := range r.Captures[:max(unlisted, 0)] {
		e := Event{Time: c.Time, Kind: EventCaptured, By: c.Operator, Software: c.Decoder, Detail: c.Verdict}
		if c.Source != "" {
			e.Time, e.Kind = r.Added, EventImported
		}
		events = append(events, e)
	}
	return append(events, r.History...)
}

func (l *Library) software() string { return strings.TrimSpace("Halftrack " + l.options.Version) }

func (l *Library) operator() string {
	if l.options.Operator == nil {
		return ""
	}
	return oneLine(l.options.Operator())
}

// log adds an event to a record's history, and returns it for further details.
func (c *change) log(r *Record, kind EventKind, detail string) *Event {
	if c.operator == nil {
		c.operator = new(c.l.operator())
	}
	r.History = append(r.History, Event{Time: now(), Kind: kind, By: *c.operator, Software: c.l.software(), Detail: oneLine(detail)})
	return &r.History[len(r.History)-1]
}

// logEdit records how the details differ from what they were, if they do.
func (c *change) logEdit(r *Record, before Details) {
	if changes := describeChanges(before, r.Details); changes != nil {
		c.log(r, EventEdited, strings.Join(changes, "; "))
	}
}

// describeChanges has a phrase for each field that differs.
func describeChanges(before, after Details) (changes []string) {
	for _, field := range fieldsOf(&before, &after) {
		old, present := field.Get(&before), field.Get(&after)
		switch {
		case old == present:
		case old == "":
			changes = append(changes, fmt.Sprintf("%s set to “%s”", field.Title, shortened(present)))
		case present == "":
			changes = append(changes, fmt.Sprintf("%s “%s” cleared", field.Title, shortened(old)))
		case field.Long && strings.HasPrefix(present, old):
			changes = append(changes, fmt.Sprintf("%s extended by “%s”", field.Title, shortened(present[len(old):])))
		default:
			changes = append(changes, fmt.Sprintf("%s changed from “%s” to “%s”", field.Title, shortened(old), shortened(present)))
		}
	}
	return changes
}

// shortened is the start of a text, on one line.
func shortened(text string) string {
	const longest = 120
	letters := []rune(oneLine(text))
	if len(letters) > longest {
		return string(letters[:longest-1]) + "…"
	}
	return string(letters)
}
