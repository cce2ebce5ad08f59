// Package recovery rebuilds a field from reads that fail by themselves. It weighs
// each read by its own faults ([Read]), lines its passes up and merges them
// transition by transition ([Combiner]), finds the likeliest legal code for the
// result ([Trellis]), and says how likely it is that a wrong answer passed the
// checksum ([Result]).
//
// A cost is a negative natural logarithm of a likelihood.
package recovery
