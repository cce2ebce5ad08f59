package clock

import "halftrack/formats/encoding"

// A Span is the cells from one place up to another.
type Span struct{ From, To int }

// Reslice cuts a span of a fitted read into cells again, with a plain forward
// PLL of the given gain. From the cell strict on, it stops at the first run that
// the code does not allow, since the field that holds it is lost anyway.
func (g *Grid) Reslice(read *Grid, span Span, strict int, gain float64, code *encoding.Code) {
	*g = Grid{
		Cells: encoding.Cells{Words: g.Words[:0]}, Loop: Loop{Gain: gain}, CellNS: read.CellNS,
		Times: g.Times[:0], Cell: g.Cell[:0], Centre: g.Centre[:0], Length: g.Length[:0], Err: g.Err[:0],
	}
	first, last := read.Search(span.From), read.Search(span.To)
	if first >= last {
		return
	}
	cellNS := float64(read.Length[first])
	loop, at := newPLL(g.Loop, read.CellNS, code.MinRun), phase{cellNS, read.Centre[first] - cellNS}
	cell := 0
	for i := first; i < last; i++ {
		t, length := read.Times[i], at.cell
		run, err := loop.step(&at, t)
		cell += run
		g.Times = append(g.Times, t)
		g.Cell = append(g.Cell, int32(cell))
		g.Centre = append(g.Centre, t-err*length)
		g.Length = append(g.Length, float32(length))
		g.Err = append(g.Err, float32(err))
		g.Set(cell)
		if int(read.Cell[i]) >= strict && (run < code.MinRun || run > code.MaxRun) {
			return
		}
	}
}
