// Package engine turns images into a disk: it finds the encoding, layout and
// format, reads and recovers the sectors, and gives each its verdict.
//
// [Decode] runs three stages, each an internal package that knows nothing of
// those after it.
//
// # Track
//
// Package track decodes one head position from all its reads.
//
//  1. Detect: measure the cell length, and find the codec whose headers pass.
//  2. Scan: cut each read into cells with a PLL, find the marks, read the fields.
//  3. Align: gather the passes of each sector by their angle, in a sector map.
//  4. Judge: trust a sector whose clean passes agree, and diagnose the others.
//  5. Recover: combine the passes of a sector that is still open, and search for
//     the likeliest legal code (package recovery). This step is slow, so it runs
//     only when the last stage asks for it.
//  6. Compare: lay the revolutions side by side (package solve) to tell a steady
//     recording from a worn one and from noise, whether or not it has sectors.
//
// # Layout
//
// Package layout finds where each read lies on the disk, since a file's own
// header cannot be relied on: how many steps make a track, which head sees which
// side, and whether the back is a flippy disk. It then says of each position
// whether it holds a recording of its own or only its neighbours' crosstalk.
//
// Between this stage and the next, each recording that is not ordinary is asked
// for its own marks, and the boot track for its own nibble table (learn.go).
// Tracks whose scheme changes are decoded again.
//
// # Assemble
//
// Package assemble counts the sectors found, has their codec identify the
// format, and fills each of its places with the best sector on offer from any
// track or source. What is missing is diagnosed from the signal where it should
// have been. It lists the positions worth recovering; those go through the
// first stage again, and the disk is assembled once more. Last, it sets apart
// what was made so on purpose from what has worn, and what is left of an earlier
// format from this one.
//
// No stage names an encoding. What is known of a machine comes from the traits
// and hooks of its codec, in package encoding.
package engine
