package track

import (
	"slices"

	"halftrack/formats/clock"
	"halftrack/formats/internal/tuning"
	"halftrack/formats/recovery"
)

// This file holds what a track's other sectors teach about each one. A fault that
// spoils one sector may come twice in the next, and cancel in a short checksum.

// markDamagedReads notes, in its fields, each read in which some sector fails on
// half of its passes or more.
func (rec *recording) markDamagedReads() {
	damaged := make([]bool, len(rec.fits))
	lead := make([]int, len(rec.fits))
	for _, k := range rec.slots {
		clear(lead)
		for _, r := range k.reads {
			if r.sound() {
				lead[r.read]++
			} else if r.damaged() {
				lead[r.read]--
				rec.track.FailsSilently = rec.track.FailsSilently || r.data.failsSilently()
			}
		}
		for _, r := range k.reads {
			damaged[r.read] = damaged[r.read] || r.damaged() && lead[r.read] <= 0
		}
	}
	for _, k := range rec.slots {
		for _, r := range k.reads {
			for _, f := range []*fieldRead{r.header, r.data} {
				if f != nil {
					f.inDamagedRead = damaged[r.read] || rec.effort == Wary
				}
			}
		}
	}
}

// learnFaults has a fitted read count the faults in its fields.
func (rec *recording) learnFaults(fit *recovery.Read, found []*sectorRead) {
	var fields []clock.Span
	silent := 0
	for _, r := range found {
		if r.joined {
			continue
		}
		if r.named() {
			fields = append(fields, clock.Span{From: r.header.Field, To: r.header.end})
		}
		if r.data == nil {
			continue
		}
		fields = append(fields, clock.Span{From: r.data.Field, To: r.data.end})
		if r.data.failsSilently() {
			silent++
		}
	}
	if rec.effort == Wary {
		silent = max(silent, 1)
	}
	fit.Learn(rec.codec.Data(rec.size, 0).Code, fields, silent)
}

// failsSilently reports whether a field fails although its timing shows nothing.
func (f *fieldRead) failsSilently() bool {
	steady := f.jitter < tuning.CleanJitter && f.worstError < cleanWorst && !isOutlier(f.worstError, f.jitter)
	return !f.valid && steady && f.faults <= foreignFaults
}

// judgeAll gives the verdicts on all slots. If those show that the track has
// faults which hide, it judges again the sectors that such faults put in doubt.
func (rec *recording) judgeAll() []*Sector {
	rec.combiner.SplitRate, rec.trellis.HiddenShare = 0, 0
	sectors := make([]*Sector, len(rec.slots))
	surprises := 0
	for i, k := range rec.slots {
		sectors[i] = rec.judge(k)
		if k.search != nil && k.search.Surprising {
			surprises++
		}
	}
	rec.combiner.SplitRate = rec.splits.Rate()
	rec.trellis.HiddenShare = float64(surprises) / float64(max(len(rec.slots), 1))
	spans := rec.track.Spans
	for i, k := range rec.slots {
		if sectors[i] == nil || !sectors[i].Status.Trusted() || k.search == nil {
			continue
		}
		field := rec.codec.Data(len(sectors[i].Data), 0)
		if rec.combiner.SplitRate > 0 || !k.search.Withstands(field, rec.trellis.HiddenShare) {
			sectors[i] = rec.judge(k)
		}
	}
	rec.track.Spans = spans
	return slices.DeleteFunc(sectors, func(s *Sector) bool { return s == nil })
}
