// Package assets holds the files that are built into the program. The folder
// also has those that the packages install beside it.
package assets

import _ "embed" // for the icon

// Icon is the program's icon, a PNG of 256 by 256 pixels made from halftrack.svg.
//
//go:embed halftrack.png
var Icon []byte
