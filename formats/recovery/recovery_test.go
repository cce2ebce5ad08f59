package recovery

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"halftrack/formats/clock"
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
)

const (
	testCellNS = 4000
	// margin is the symbols on each side of the test's field.
	margin = 40
)

// testField is 1,100 symbols of a code with runs of one to three cells, under
// an exclusive or of four bits.
var testField = &encoding.Field{
	Code: &encoding.Code{Width: 6, Values: 16, MinRun: 1, MaxRun: 3, Word: func(_, symbol byte) byte {
		return []byte{0x25, 0x26, 0x27, 0x29, 0x2A, 0x2B, 0x2D, 0x2E, 0x2F, 0x32, 0x33, 0x35, 0x39, 0x3B, 0x3D, 0x3F}[symbol]
	}},
	Symbols: 1100, CheckBits: 4,
	Syndrome: func(symbols []byte) uint32 { return uint32(encoding.XOR(symbols)) },
}

var fieldSpan = clock.Span{From: 6*margin + 1, To: 6*(margin+1100) + 1}

// recorded returns valid symbols, and the cells of the transitions that spell them
// between two margins.
func recorded() (symbols []byte, cells []float64) {
	r := rand.New(rand.NewPCG(1, 1))
	all := make([]byte, testField.Symbols+2*margin)
	for i := range all {
		all[i] = byte(r.IntN(16))
	}
	symbols = all[margin : margin+testField.Symbols]
	symbols[0] ^= encoding.XOR(symbols)
	bits := &disk.Bits{}
	testField.Code.Write(bits, all...)
	for i := range bits.Len {
		if bits.At(i) == 1 {
			cells = append(cells, float64(i+1))
		}
	}
	return symbols, cells
}

// fitted reads transitions with some noise.
func fitted(cells []float64, noise float64, seed uint64) *Read {
	r := rand.New(rand.NewPCG(seed, 2))
	times := make([]float64, len(cells))
	for i, cell := range cells {
		times[i] = (cell + noise*r.NormFloat64()) * testCellNS
	}
	slices.Sort(times)
	read := &Read{}
	read.Fit(times, testCellNS, 1, clock.Loop{Gain: 0.05}, nil)
	read.Learn(testField.Code, []clock.Span{fieldSpan}, 0)
	return read
}

func decode(t *testing.T, reads ...*Read) *Result {
	t.Helper()
	var passes []Pass
	for _, read := range reads {
		passes = append(passes, Pass{Read: read})
	}
	e := new(Combiner).Combine(passes, reads[0].Len, testField.Code)
	result := new(Trellis).Decode(e, e.CellAt(reads[0].Time(fieldSpan.From)), testField, nil)
	if result == nil {
		t.Fatal("no legal code fits")
	}
	return result
}

// longRun returns the first transition from a place on that starts a run of
// three cells.
func longRun(cells []float64, from int) int {
	for cells[from+1]-cells[from] != 3 {
		from++
	}
	return from
}

func TestCombineAveragesNoise(t *testing.T) {
	want, cells := recorded()
	var reads []*Read
	for seed := range uint64(7) {
		reads = append(reads, fitted(cells, 0.15, seed))
	}
	if alone := decode(t, reads[0]); alone.Trusted {
		t.Error("one noisy pass is trusted")
	}
	if got := decode(t, reads...); !got.Trusted || !bytes.Equal(got.Symbols, want) {
		t.Errorf("seven passes: trusted %v, risk %.1g, right %v", got.Trusted, got.Risk, bytes.Equal(got.Symbols, want))
	}
}

func TestCombineOutvotesDropouts(t *testing.T) {
	want, cells := recorded()
	var reads []*Read
	for pass := range 5 {
		at := 500 * (pass + 1)
		reads = append(reads, fitted(slices.Delete(slices.Clone(cells), at, at+2), 0.03, uint64(pass)))
	}
	if got := decode(t, reads...); !got.Trusted || !bytes.Equal(got.Symbols, want) {
		t.Errorf("trusted %v, risk %.1g, right %v", got.Trusted, got.Risk, bytes.Equal(got.Symbols, want))
	}
}

func TestDecodeDropsAPairOfFalsePulses(t *testing.T) {
	want, cells := recorded()
	i := longRun(cells, 2000)
	cells = slices.Insert(cells, i+1, cells[i]+1.2, cells[i]+1.86)
	got := decode(t, fitted(cells, 0.025, 1), fitted(cells, 0.025, 2), fitted(cells, 0.025, 3))
	if !got.Trusted || !bytes.Equal(got.Symbols, want) {
		t.Errorf("trusted %v, risk %.1g, right %v", got.Trusted, got.Risk, bytes.Equal(got.Symbols, want))
	}
}

func TestDecodeLeavesACleanErrorAlone(t *testing.T) {
	want, cells := recorded()
	i := longRun(cells, 2000)
	cells = slices.Insert(cells, i+1, cells[i]+1, cells[i]+2)
	got := decode(t, fitted(cells, 0.025, 1), fitted(cells, 0.025, 2))
	if got.Valid || got.Trusted || bytes.Equal(got.Symbols, want) {
		t.Errorf("valid %v, trusted %v: two transitions that keep time were taken for false", got.Valid, got.Trusted)
	}
}

func TestLearnWeighsAReadByItsOwnFaults(t *testing.T) {
	_, cells := recorded()
	lossy := slices.Clone(cells)
	for _, from := range []int{3000, 2000, 1000} {
		i := longRun(lossy, from)
		lossy = slices.Delete(lossy, i, i+1)
	}
	sound, worn := fitted(cells, 0.02, 1), fitted(lossy, 0.02, 1)
	if sound.Faults.Dropouts != 0 || worn.Faults.Dropouts != 3 {
		t.Errorf("%d and %d dropouts, want 0 and 3", sound.Faults.Dropouts, worn.Faults.Dropouts)
	}
	// Three that show stand for twelve, among 4,400 transitions.
	far, want := 600, -math.Log(12.0/4400)
	if sound.weight(far) != healthyWeight || math.Abs(float64(worn.weight(far))-want) > 0.5 {
		t.Errorf("far from any fault the weights are %.1f and %.1f, want %v and %.1f", sound.weight(far), worn.weight(far), healthyWeight, want)
	}
}

func TestLearnIgnoresASpliceBesideAField(t *testing.T) {
	_, cells := recorded()
	after, _ := slices.BinarySearch(cells, float64(fieldSpan.To+8))
	cells = slices.Insert(cells, after+1, cells[after]+0.2, cells[after]+0.4)
	read := fitted(cells, 0.02, 1)
	last := fieldSpan.To - blockCells
	learned := read.weight(last)
	read.Weigh(testField.Code)
	if learned != healthyWeight || read.weight(last) > weakWeight {
		t.Errorf("the field's end weighs %.1f, and %.1f where fields are not known", learned, read.weight(last))
	}
}

func TestRiskLimitSuitsTheChecksum(t *testing.T) {
	crc := &encoding.Field{CheckBits: 16, Cyclic: true}
	// Where every other sector of a track fails without trace, and the timing leaves two other readings open.
	result, hiddenShare := &Result{Spread: 3}, 0.5
	if !result.Withstands(crc, hiddenShare) {
		t.Error("a reading that a CRC confirms is refused at the risk of one plain read")
	}
	if result.Withstands(&encoding.Field{CheckBits: 8}, hiddenShare) {
		t.Error("a reading that eight bits confirm is trusted")
	}
	result.Spread = 30
	if result.Withstands(crc, hiddenShare) {
		t.Error("a CRC is trusted to choose among thirty readings on such a track")
	}
}
