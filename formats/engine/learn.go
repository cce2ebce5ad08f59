package engine

import (
	"context"

	"halftrack/formats/engine/internal/assemble"
)

// relearn decodes tracks of a side again with what its other tracks have shown.
func (d *Decoder) relearn(ctx context.Context, in *sideInput, side *assemble.Side) error {
	return nil
}
