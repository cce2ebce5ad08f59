package library

import (
	"context"

	"halftrack/catalog"
)

// A faultKey asks whether the files of a disk are in place.
type faultKey struct{ id, revision int64 }

// newFaultLoader looks at the files of the disks in view, so that one whose
// files are gone is not shown as sound until the next verification.
func newFaultLoader(b *browser) loader[faultKey, catalog.FaultKind] {
	s := b.screen
	return loader[faultKey, catalog.FaultKind]{tasks: &s.tasks, batch: 60, loaded: b.redraw, load: func(ctx context.Context, key faultKey) catalog.FaultKind {
		r, err := checkedRecord(ctx, s.host.Library, key.id)
		if err != nil {
			return "" // The search reports a library that cannot be read.
		}
		return r.Fault
	}}
}

// checkedRecord returns a record, with a fault if one of its files is missing or has another size.
func checkedRecord(ctx context.Context, lib *catalog.Library, id int64) (*catalog.Record, error) {
	r, err := lib.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	r.Fault = lib.QuickFault(r)
	return r, nil
}
