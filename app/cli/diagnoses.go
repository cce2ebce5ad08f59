package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/encoding/codecs"
)

// A diagnosis is the untrusted sectors that share a cause.
type diagnosis struct {
	Cause       disk.Cause     `json:"cause"`
	Explanation string         `json:"explanation"`
	RetryHelps  bool           `json:"retry_helps"`
	Sectors     []faultySector `json:"sectors"`
}

type faultySector struct {
	Cyl    int         `json:"cyl"`
	Head   int         `json:"head"`
	Sector int         `json:"sector"`
	Status disk.Status `json:"status"`
	Fault  disk.Fault  `json:"fault,omitempty"`
}

func diagnose(d *disk.Disk) []diagnosis {
	diagnoses := []diagnosis{}
	for _, s := range d.Sectors {
		if !s.Status.Faulty() {
			continue
		}
		i := slices.IndexFunc(diagnoses, func(g diagnosis) bool { return g.Cause == s.Cause })
		if i < 0 {
			i = len(diagnoses)
			explanation := cmp.Or(s.Cause.Explain(), "The cause is not known.")
			diagnoses = append(diagnoses, diagnosis{Cause: s.Cause, Explanation: explanation, RetryHelps: s.Cause.RetryHelps()})
		}
		diagnoses[i].Sectors = append(diagnoses[i].Sectors, faultySector{s.Cyl, s.Head, s.ID, s.Status, s.Fault})
	}
	return diagnoses
}

// printDiagnoses prints each cause once, with the first few tracks that it affects.
func printDiagnoses(w io.Writer, d *disk.Disk) {
	const mostTracks = 12
	for _, g := range diagnose(d) {
		_, _ = fmt.Fprintf(w, "\n%d untrusted: %s\n", len(g.Sectors), g.Explanation)
		lines := trackLines(d.Format, g.Sectors)
		if len(lines) > mostTracks+1 {
			lines = append(lines[:mostTracks], fmt.Sprintf("and %d more tracks", len(lines)-mostTracks))
		}
		printEach(w, "  ", lines)
	}
}

// trackLines spells sectors out, as in "track 18, sector 1-3, 7 bad; 9 missing".
func trackLines(format *disk.Format, sectors []faultySector) []string {
	var lines []string
	for len(sectors) > 0 {
		at := disk.TrackPos(sectors[0].Cyl, sectors[0].Head)
		var verdicts []string
		ids := map[string][]int{}
		for ; len(sectors) > 0 && disk.TrackPos(sectors[0].Cyl, sectors[0].Head) == at; sectors = sectors[1:] {
			s := sectors[0]
			verdict := string(s.Status)
			if s.Fault != disk.NoFault && codecs.Traits(format.Encoding).ErrorNumbers {
				verdict += fmt.Sprintf(" (error %d)", s.Fault)
			}
			if ids[verdict] == nil {
				verdicts = append(verdicts, verdict)
			}
			ids[verdict] = append(ids[verdict], s.Sector)
		}
		for i, verdict := range verdicts {
			verdicts[i] = numberRanges(ids[verdict]) + " " + verdict
		}
		lines = append(lines, fmt.Sprintf("track %s, sector %s", at.Label(format), strings.Join(verdicts, "; ")))
	}
	return lines
}

// numberRanges spells ascending numbers as in "1-3, 7".
func numberRanges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		part := strconv.Itoa(numbers[0])
		if n > 1 {
			part += "-" + strconv.Itoa(numbers[n-1])
		}
		parts, numbers = append(parts, part), numbers[n:]
	}
	return strings.Join(parts, ", ")
}
