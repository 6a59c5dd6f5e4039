//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon.h"

#define ZERO(v) VEOR v.B16, v.B16, v.B16

// func affineVector(sums, bias *int32, weights, x *int16, width, inputs int)
TEXT ·affineVector(SB), NOSPLIT, $0-48
	MOVD sums+0(FP), R0
	MOVD bias+8(FP), R1
	MOVD weights+16(FP), R2
	MOVD width+32(FP), R4

	// V0 to V7 keep the two products of each pair apart until the end.
block:
	MOVD x+24(FP), R3
	MOVD inputs+40(FP), R5
	ZERO(V0); ZERO(V1); ZERO(V2); ZERO(V3)
	ZERO(V4); ZERO(V5); ZERO(V6); ZERO(V7)

pair:
	VLD1R.P 4(R3), [V20.S4]
	VLD1.P  64(R2), [V16.H8, V17.H8, V18.H8, V19.H8]
	SMLAL_H(0, 16, 20); SMLAL2_H(1, 16, 20)
	SMLAL_H(2, 17, 20); SMLAL2_H(3, 17, 20)
	SMLAL_H(4, 18, 20); SMLAL2_H(5, 18, 20)
	SMLAL_H(6, 19, 20); SMLAL2_H(7, 19, 20)
	SUBS    $2, R5
	BGT     pair

	VLD1.P 64(R1), [V16.S4, V17.S4, V18.S4, V19.S4]
	VADDP  V1.S4, V0.S4, V0.S4
	VADDP  V3.S4, V2.S4, V1.S4
	VADDP  V5.S4, V4.S4, V2.S4
	VADDP  V7.S4, V6.S4, V3.S4
	VADD   V16.S4, V0.S4, V0.S4
	VADD   V17.S4, V1.S4, V1.S4
	VADD   V18.S4, V2.S4, V2.S4
	VADD   V19.S4, V3.S4, V3.S4
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	SUBS   $16, R4
	BGT    block
	RET

// WIDEN adds sixteen int16 totals, times the one in V20, to the next sums.
#define WIDEN(left, right) \
	VLD1   (R0), [V4.S4, V5.S4, V6.S4, V7.S4]; \
	SMLAL_H(4, left, 20); SMLAL2_H(5, left, 20);   \
	SMLAL_H(6, right, 20); SMLAL2_H(7, right, 20); \
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(R0)

// func addRowsVector(sums *int32, table *int8, starts *int32, width, rows int)
TEXT ·addRowsVector(SB), NOSPLIT, $0-40
	MOVD sums+0(FP), R0
	MOVD table+8(FP), R1
	MOVD width+24(FP), R3
	MOVD $(1<<const_OneShift), R5
	VDUP R5, V20.H8

block:
	MOVD starts+16(FP), R2
	MOVD rows+32(FP), R4
	ZERO(V0); ZERO(V1); ZERO(V2); ZERO(V3)

row:
	MOVWU.P 4(R2), R5
	ADD     R1, R5
	VLD1    (R5), [V16.B16, V17.B16]
	SADDW(0, 0, 16); SADDW2(1, 1, 16)
	SADDW(2, 2, 17); SADDW2(3, 3, 17)
	SUBS    $1, R4
	BGT     row

	WIDEN(0, 1)
	WIDEN(2, 3)
	ADD  $32, R1
	SUBS $32, R3
	BGT  block
	RET

// func narrowVector(x *int16, sums *int32, width, shift int)
TEXT ·narrowVector(SB), NOSPLIT, $0-32
	MOVD x+0(FP), R0
	MOVD sums+8(FP), R1
	MOVD width+16(FP), R2
	MOVD shift+24(FP), R3
	NEG  R3, R3
	VDUP R3, V4.S4
	ZERO(V5)

next:
	VLD1.P 32(R1), [V0.S4, V1.S4]
	SSHL(0, 0, 4); SSHL(1, 1, 4)
	SQXTN(2, 0); SQXTN2(2, 1)
	SMAX_H(2, 2, 5)
	VST1.P [V2.H8], 16(R0)
	SUBS   $8, R2
	BGT    next
	RET

// ADDROW adds the row in V16 to V19, times V20, to four registers.
#define ADDROW(p, q, r, s) \
	VFMLA V20.S4, V16.S4, p.S4; \
	VFMLA V20.S4, V17.S4, q.S4; \
	VFMLA V20.S4, V18.S4, r.S4; \
	VFMLA V20.S4, V19.S4, s.S4

// func tileVector(c, a, b *float32, depth, down, across, width int)
TEXT ·tileVector(SB), NOSPLIT, $0-56
	MOVD   c+0(FP), R0
	MOVD   a+8(FP), R1
	MOVD   b+16(FP), R2
	MOVD   depth+24(FP), R3
	MOVD   down+32(FP), R4
	MOVD   across+40(FP), R5
	MOVD   width+48(FP), R6
	LSL    $2, R4
	LSL    $2, R6
	MOVD   R0, R7
	VLD1.P (R7)(R6), [V0.S4, V1.S4, V2.S4, V3.S4]
	VLD1.P (R7)(R6), [V4.S4, V5.S4, V6.S4, V7.S4]
	VLD1.P (R7)(R6), [V8.S4, V9.S4, V10.S4, V11.S4]
	VLD1   (R7), [V12.S4, V13.S4, V14.S4, V15.S4]

step:
	VLD1.P  (R2)(R6), [V16.S4, V17.S4, V18.S4, V19.S4]
	MOVD    R1, R7
	VLD1R.P (R7)(R4), [V20.S4]
	ADDROW(V0, V1, V2, V3)
	VLD1R.P (R7)(R4), [V20.S4]
	ADDROW(V4, V5, V6, V7)
	VLD1R.P (R7)(R4), [V20.S4]
	ADDROW(V8, V9, V10, V11)
	VLD1R   (R7), [V20.S4]
	ADDROW(V12, V13, V14, V15)
	ADD     R5<<2, R1
	SUBS    $1, R3
	BGT     step

	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], (R0)(R6)
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], (R0)(R6)
	VST1.P [V8.S4, V9.S4, V10.S4, V11.S4], (R0)(R6)
	VST1   [V12.S4, V13.S4, V14.S4, V15.S4], (R0)
	RET

// func combineVector(sums, matrix *float32, starts *int32, factors *float32, width, rows int)
TEXT ·combineVector(SB), NOSPLIT, $0-48
	MOVD sums+0(FP), R0
	MOVD matrix+8(FP), R1
	MOVD width+32(FP), R4

block:
	MOVD starts+16(FP), R2
	MOVD factors+24(FP), R3
	MOVD rows+40(FP), R5
	VLD1 (R0), [V0.S4, V1.S4, V2.S4, V3.S4]

row:
	MOVWU.P 4(R2), R6
	ADD     R6<<2, R1, R6
	VLD1    (R6), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1R.P 4(R3), [V20.S4]
	ADDROW(V0, V1, V2, V3)
	SUBS    $1, R5
	BGT     row

	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	ADD    $64, R1
	SUBS   $16, R4
	BGT    block
	RET

// func gateVector(x, open *float32, n int)
TEXT ·gateVector(SB), NOSPLIT, $0-24
	MOVD x+0(FP), R0
	MOVD open+8(FP), R1
	MOVD n+16(FP), R2

next:
	VLD1.P 32(R1), [V0.S4, V1.S4]
	VLD1   (R0), [V2.S4, V3.S4]
	FCMGT0(0, 0); FCMGT0(1, 1)
	VAND   V0.B16, V2.B16, V2.B16
	VAND   V1.B16, V3.B16, V3.B16
	VST1.P [V2.S4, V3.S4], 32(R0)
	SUBS   $8, R2
	BGT    next
	RET

// func adamVector(weights, gradients, means, squares, constants *float32, n int)
TEXT ·adamVector(SB), NOSPLIT, $0-48
	MOVD    weights+0(FP), R0
	MOVD    gradients+8(FP), R1
	MOVD    means+16(FP), R2
	MOVD    squares+24(FP), R3
	MOVD    constants+32(FP), R4
	MOVD    n+40(FP), R5
	VLD1R.P 4(R4), [V16.S4] // least gradient
	VLD1R.P 4(R4), [V17.S4] // 1 - Beta1
	VLD1R.P 4(R4), [V18.S4] // 1 - Beta2
	VLD1R.P 4(R4), [V19.S4] // epsilon
	VLD1R.P 4(R4), [V20.S4] // rate
	VLD1R   (R4), [V21.S4]  // keep
	ZERO(V22)

next:
	VLD1   (R1), [V0.S4]
	VST1.P [V22.S4], 16(R1)
	VLD1   (R2), [V1.S4]
	VLD1   (R3), [V2.S4]
	VLD1   (R0), [V4.S4]
	FADD(0, 0, 16)
	FSUB(3, 0, 1)
	VFMLA  V17.S4, V3.S4, V1.S4
	FMUL(0, 0, 0)
	FSUB(0, 0, 2)
	VFMLA  V18.S4, V0.S4, V2.S4
	VST1.P [V1.S4], 16(R2)
	VST1.P [V2.S4], 16(R3)
	FSQRT(2, 2)
	FADD(2, 2, 19)
	FDIV(1, 1, 2)
	FMUL(4, 4, 21)
	VFMLS  V20.S4, V1.S4, V4.S4
	VST1.P [V4.S4], 16(R0)
	SUBS   $4, R5
	BGT    next
	RET
