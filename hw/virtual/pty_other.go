//go:build !unix

package virtual

import (
	"context"
	"errors"
)

// ServeTerminal fails, as this system has no pseudo-terminals.
func ServeTerminal(context.Context, Board, *Drive, func(path string)) error {
	return errors.New("a virtual board needs a pseudo-terminal, which this system lacks; use the demo drive instead (--device demo)")
}
