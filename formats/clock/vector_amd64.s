//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// SUM leaves the sum of the eight lanes of a in every lane. t is scratch.
#define SUM(a, t) \
	VPERM2F128 $1, a, a, t; \
	VADDPS     t, a, a;     \
	VPERMILPS  $0x4E, a, t; \
	VADDPS     t, a, a;     \
	VPERMILPS  $0xB1, a, t; \
	VADDPS     t, a, a

// CARRY adds to each lane of the two halves of a block, Y4 and Y5, a share of an
// earlier lane of the same half. step is the offset of a carryStep.
#define CARRY(step) \
	VMOVDQU     (step+carryStep_from)(R8), Y8;      \
	VPERMPS     Y4, Y8, Y6;                         \
	VPERMPS     Y5, Y8, Y7;                         \
	VFMADD231PS (step+carryStep_share)(R8), Y6, Y4; \
	VFMADD231PS (step+carryStep_share)(R8), Y7, Y5

// func followBlocks(l *vectorPLL, k *vectorConstants, flux []byte, out []vectorBlock) int
TEXT ·followBlocks(SB), NOSPLIT, $0-72
	MOVQ l+0(FP), DX
	MOVQ k+8(FP), R8
	MOVQ flux_base+16(FP), SI
	MOVQ out_base+40(FP), DI
	MOVQ out_len+48(FP), CX
	XORQ AX, AX

	// Y15: the rate, and Y12 the one before. Y14: the last error. Y13: the rate's gain.
	VBROADCASTSS vectorPLL_rate(DX), Y15
	VBROADCASTSS vectorPLL_lastError(DX), Y14
	VBROADCASTSS vectorPLL_gain(DX), Y13
	VMOVAPS      Y15, Y12
	JMP          test

block:
	// Y0, Y1: the intervals in ticks.
	VBROADCASTI128 (SI), Y0
	VBROADCASTI128 16(SI), Y1
	VPSHUFB        vectorConstants_widen(R8), Y0, Y0
	VPSHUFB        vectorConstants_widen(R8), Y1, Y1
	VCVTDQ2PS      Y0, Y0
	VCVTDQ2PS      Y1, Y1

	// Y2, Y3: the nearest runs of one to four cells, by the rate of the block before, which is ready sooner.
	VMULPS   Y12, Y0, Y2
	VMULPS   Y12, Y1, Y3
	VROUNDPS $8, Y2, Y2
	VROUNDPS $8, Y3, Y3
	VMAXPS   vectorConstants_shortest(R8), Y2, Y2
	VMAXPS   vectorConstants_shortest(R8), Y3, Y3
	VMINPS   vectorConstants_longest(R8), Y2, Y2
	VMINPS   vectorConstants_longest(R8), Y3, Y3

	// Y4, Y5: the cells by which the intervals exceed them.
	VMOVAPS     Y2, Y4
	VMOVAPS     Y3, Y5
	VFMSUB231PS Y15, Y0, Y4
	VFMSUB231PS Y15, Y1, Y5

	// Y10: the sum of the errors. The next block waits for it, so it is not
	// added up from the errors themselves.
	VMULPS      vectorConstants_lastWeight(R8), Y14, Y10
	VFMADD231PS vectorConstants_weights(R8), Y4, Y10
	VFMADD231PS (vectorConstants_weights+32)(R8), Y5, Y10
	SUM(Y10, Y6)

	// Y4, Y5: the errors. Y9: the last of them.
	CARRY(vectorConstants_steps)
	CARRY(vectorConstants_steps+carryStep__size)
	CARRY(vectorConstants_steps+2*carryStep__size)
	VMOVDQU     vectorConstants_lastLane(R8), Y8
	VFMADD231PS vectorConstants_decay(R8), Y14, Y4
	VPERMPS     Y4, Y8, Y6
	VFMADD231PS vectorConstants_decay(R8), Y6, Y5
	VPERMPS     Y5, Y8, Y9

	// X6: the largest squared error. Stop if the PLL would have chosen another run.
	VMULPS       Y4, Y4, Y4
	VMULPS       Y5, Y5, Y5
	VMAXPS       Y4, Y5, Y6
	VEXTRACTF128 $1, Y6, X7
	VMAXPS       X7, X6, X6
	VPERMILPS    $0x4E, X6, X7
	VMAXPS       X7, X6, X6
	VPERMILPS    $0xB1, X6, X7
	VMAXPS       X7, X6, X6
	VUCOMISS     vectorConstants_worstAllowed(R8), X6
	JAE          done
	VMOVSS       X6, vectorBlock_worst(DI)

	// Add up the first four fields of a vectorBlock side by side.
	VADDPS       Y0, Y1, Y0
	VADDPS       Y4, Y5, Y4
	VMULPS       vectorConstants_digits(R8), Y2, Y2
	VMULPS       vectorConstants_digits(R8), Y3, Y3
	VUNPCKLPS    Y4, Y0, Y1
	VUNPCKHPS    Y4, Y0, Y0
	VUNPCKLPS    Y3, Y2, Y4
	VUNPCKHPS    Y3, Y2, Y2
	VADDPS       Y1, Y0, Y0
	VADDPS       Y4, Y2, Y2
	VUNPCKLPD    Y2, Y0, Y1
	VUNPCKHPD    Y2, Y0, Y0
	VADDPS       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VCVTPS2DQ    X0, X1
	VPBLENDD     $2, X0, X1, X0
	VMOVDQU      X0, vectorBlock_ticks(DI)

	// The rate leaks towards the nominal one, and takes a little of the sum.
	VMOVAPS      Y15, Y12
	VBROADCASTSS vectorPLL_nominal(DX), Y6
	VBROADCASTSS vectorPLL_lowest(DX), Y7
	VBROADCASTSS vectorPLL_highest(DX), Y8
	VSUBPS       Y15, Y6, Y6
	VFMADD231PS  vectorConstants_leak(R8), Y6, Y15
	VFNMADD231PS Y13, Y10, Y15
	VMAXPS       Y7, Y15, Y15
	VMINPS       Y8, Y15, Y15
	VMOVAPS      Y9, Y14

	ADDQ $(2*const_blockLen), SI
	ADDQ $vectorBlock__size, DI
	INCQ AX

test:
	CMPQ AX, CX
	JLT  block

done:
	VMOVSS X15, vectorPLL_rate(DX)
	VMOVSS X14, vectorPLL_lastError(DX)
	MOVQ   AX, ret+64(FP)
	VZEROUPPER
	RET
