package imagefile

import "halftrack/formats/disk"

// A Document is the JSON report of a conversion.
type Document struct {
	// Format is "" where no sectors were found.
	Format  string `json:"format"`
	Verdict string `json:"verdict"`
	// Assessment is that of the disk that the file holds.
	Assessment disk.Assessment     `json:"assessment"`
	Counts     map[disk.Status]int `json:"counts"`
	// Sources names the inputs, to which each sector's Sources refer from 0.
	Sources  []string `json:"sources"`
	Warnings []string `json:"warnings"`
	// Losses is for the caller to fill from the [Target].
	Losses  []string      `json:"losses"`
	Sectors []SectorEntry `json:"sectors"`
}

// A SectorEntry is the verdict on one sector of the output.
type SectorEntry struct {
	Cyl    int `json:"cyl"`
	Head   int `json:"head"`
	Sector int `json:"sector"`
	// Offset is -1 in a file of bits or flux.
	Offset  int         `json:"offset"`
	Size    int         `json:"size"`
	Status  disk.Status `json:"status"`
	Fault   disk.Fault  `json:"fault,omitempty"`
	Cause   disk.Cause  `json:"cause,omitempty"`
	Method  string      `json:"method,omitempty"`
	Risk    float64     `json:"risk,omitempty"`
	Deleted bool        `json:"deleted,omitempty"`
	Sources []int       `json:"sources,omitempty"`
}

// Report describes a file that [Encode] or [Save] made of a disk.
func Report(d *disk.Disk, placements []disk.Placement) *Document {
	d = placedView(d, placements)
	doc := &Document{
		Verdict: d.Verdict(), Assessment: d.Assessment(), Counts: map[disk.Status]int{}, Sources: []string{}, Losses: []string{},
		Warnings: append([]string{}, d.Warnings...), Sectors: make([]SectorEntry, len(placements)),
	}
	if d.Format != nil {
		doc.Format = d.Format.Name
	}
	for _, source := range d.Sources {
		doc.Sources = append(doc.Sources, source.Name)
	}
	for _, status := range disk.Statuses() {
		doc.Counts[status] = 0
	}
	for i, p := range placements {
		s := p.Sector
		doc.Counts[s.Status]++
		doc.Sectors[i] = SectorEntry{
			Cyl: s.Cyl, Head: s.Head, Sector: s.ID, Offset: p.Offset, Size: p.Size, Status: s.Status,
			Fault: s.Fault, Cause: s.Cause, Method: s.Method, Risk: s.Risk, Deleted: s.Deleted(), Sources: s.Sources,
		}
	}
	return doc
}

// placedView returns the view of a disk that the placed sectors belong to.
func placedView(d *disk.Disk, placements []disk.Placement) *disk.Disk {
	views := append([]*disk.Disk{d}, d.Others...)
	for _, p := range placements {
		for _, view := range views {
			if view.Sector(p.Sector.Cyl, p.Sector.Head, p.Sector.ID) == p.Sector {
				return view
			}
		}
	}
	return d
}
