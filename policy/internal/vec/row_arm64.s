//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon.h"

#define ZERO4(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16; VEOR b.B16, b.B16, b.B16; \
	VEOR c.B16, c.B16, c.B16; VEOR d.B16, d.B16, d.B16

// FETCH loads the IntRow whose number comes next at R3 into V16 to V19.
#define FETCH \
	MOVWU.P 4(R3), R5; \
	ADD     R5<<6, R2, R5; \
	VLD1    (R5), [V16.H8, V17.H8, V18.H8, V19.H8]

// ROW applies an operation to a, b, c, d and the fetched row.
#define ROW(op, a, b, c, d, p, q, r, s) \
	op V16.H8, a.H8, p.H8; op V17.H8, b.H8, q.H8; \
	op V18.H8, c.H8, r.H8; op V19.H8, d.H8, s.H8

// HALF multiplies the pair of inputs in V20 by the weights of sixteen units.
// The two products of a pair stay apart, in eight registers from n.
#define HALF(n) \
	VLD1.P 64(R6), [V16.H8, V17.H8, V18.H8, V19.H8]; \
	SMLAL_H(n, 16, 20); SMLAL2_H(n+1, 16, 20); \
	SMLAL_H(n+2, 17, 20); SMLAL2_H(n+3, 17, 20); \
	SMLAL_H(n+4, 18, 20); SMLAL2_H(n+5, 18, 20); \
	SMLAL_H(n+6, 19, 20); SMLAL2_H(n+7, 19, 20)

// OUTPUT finishes four units, and adds their part of the output to V21 and V22.
#define OUTPUT(a, b) \
	VADDP  b.S4, a.S4, V16.S4; \
	VLD1.P 16(R6), [V17.S4]; \
	VLD1.P 16(R7), [V18.S4]; \
	VADD   V17.S4, V16.S4, V16.S4; \
	SMAX_S(16, 16, 23); \
	SMLAL_S(21, 16, 18); SMLAL2_S(22, 16, 18)

TEXT ·evaluate(SB), NOSPLIT, $64-104
	MOVD out_base+0(FP), R0
	MOVD head+24(FP), R1
	MOVD table_base+32(FP), R2
	MOVD rows_base+56(FP), R3
	MOVD rows_len+64(FP), R4
	ZERO4(V24, V25, V26, V27)
	CBZ  R4, summed

sum:
	FETCH
	ROW(VADD, V24, V25, V26, V27, V24, V25, V26, V27)
	SUB  $1, R4
	CBNZ R4, sum

summed:
	MOVD changes_base+80(FP), R3
	MOVD changes_len+88(FP), R4
	CBZ  R4, done

change:
	ZERO4(V20, V21, V22, V23)
	FETCH
	ROW(VADD, V24, V25, V26, V27, V0, V1, V2, V3)
	FETCH
	ROW(VADD, V0, V1, V2, V3, V0, V1, V2, V3)
	FETCH
	ROW(VSUB, V0, V1, V2, V3, V0, V1, V2, V3)
	SMAX_H(0, 0, 23); SMAX_H(1, 1, 23); SMAX_H(2, 2, 23); SMAX_H(3, 3, 23)
	MOVD $inputs-64(SP), R7
	VST1 [V0.H8, V1.H8, V2.H8, V3.H8], (R7)
	ZERO4(V0, V1, V2, V3); ZERO4(V4, V5, V6, V7)
	ZERO4(V8, V9, V10, V11); ZERO4(V12, V13, V14, V15)
	MOVD R1, R6
	MOVD $(const_Width/2), R8

pair:
	VLD1R.P 4(R7), [V20.S4]
	HALF(0)
	HALF(8)
	SUB     $1, R8
	CBNZ    R8, pair

	ADD    $Head_Bias, R1, R6
	ADD    $Head_Scale, R1, R7
	OUTPUT(V0, V1); OUTPUT(V2, V3); OUTPUT(V4, V5); OUTPUT(V6, V7)
	OUTPUT(V8, V9); OUTPUT(V10, V11); OUTPUT(V12, V13); OUTPUT(V14, V15)
	VADD   V22.D2, V21.D2, V21.D2
	VADDP  V21.D2, V21.D2, V21.D2
	VMOV   V21.D[0], R5
	MOVD.P R5, 8(R0)
	SUB    $1, R4
	CBNZ   R4, change

done:
	RET

// A Row fills eight registers. These load one from p, and move p past it.
#define LOW(p)  VLD1.P 64(p), [V0.S4, V1.S4, V2.S4, V3.S4]; VLD1.P 64(p), [V4.S4, V5.S4, V6.S4, V7.S4]
#define HIGH(p) VLD1.P 64(p), [V8.S4, V9.S4, V10.S4, V11.S4]; VLD1.P 64(p), [V12.S4, V13.S4, V14.S4, V15.S4]
#define SAVE(p) VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(p); VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(p)

// EACH combines the high row into the low one.
#define EACH(code) \
	OP(code, 0, 0, 8); OP(code, 1, 1, 9); OP(code, 2, 2, 10); OP(code, 3, 3, 11); \
	OP(code, 4, 4, 12); OP(code, 5, 5, 13); OP(code, 6, 6, 14); OP(code, 7, 7, 15)
#define PLUS   0x4e20d400
#define TIMES  0x6e20dc00
#define LARGER 0x4e20f400

TEXT ·sumRows(SB), NOSPLIT, $0-56
	MOVD dst+0(FP), R0
	MOVD table_base+8(FP), R2
	MOVD rows_base+32(FP), R3
	MOVD rows_len+40(FP), R4
	ZERO4(V0, V1, V2, V3); ZERO4(V4, V5, V6, V7)
	CBZ  R4, done

row:
	MOVWU.P 4(R3), R5
	ADD     R5<<7, R2, R5
	HIGH(R5)
	EACH(PLUS)
	SUB     $1, R4
	CBNZ    R4, row

done:
	SAVE(R0)
	RET

TEXT ·addToRows(SB), NOSPLIT, $0-80
	MOVD table_base+0(FP), R2
	MOVD rows_base+24(FP), R3
	MOVD rows_len+32(FP), R4
	MOVD steps_base+48(FP), R1
	MOVD src+72(FP), R0
	HIGH(R0)
	CBZ  R4, done

row:
	MOVWU.P 4(R3), R5
	ADD     R5<<7, R2, R5
	MOVD    R5, R6
	VLD1R.P 4(R1), [V16.S4]
	LOW(R5)
	VFMLA   V16.S4, V8.S4, V0.S4; VFMLA V16.S4, V9.S4, V1.S4
	VFMLA   V16.S4, V10.S4, V2.S4; VFMLA V16.S4, V11.S4, V3.S4
	VFMLA   V16.S4, V12.S4, V4.S4; VFMLA V16.S4, V13.S4, V5.S4
	VFMLA   V16.S4, V14.S4, V6.S4; VFMLA V16.S4, V15.S4, V7.S4
	SAVE(R6)
	SUB     $1, R4
	CBNZ    R4, row

done:
	RET

TEXT ·dot(SB), NOSPLIT, $0-20
	MOVD  a+0(FP), R0
	MOVD  b+8(FP), R1
	LOW(R0)
	HIGH(R1)
	EACH(TIMES)
	FADD(0, 0, 1); FADD(2, 2, 3); FADD(4, 4, 5); FADD(6, 6, 7)
	FADD(0, 0, 2); FADD(4, 4, 6); FADD(0, 0, 4)
	FADDP(0, 0, 0); FADDP(0, 0, 0)
	FMOVS F0, ret+16(FP)
	RET

#define ROUND(d, a, b) FMUL(a, a, 16); FMUL(b, b, 16); FCVTNS(a, a); FCVTNS(b, b); SQXTN(d, a); SQXTN2(d, b)

TEXT ·round(SB), NOSPLIT, $0-20
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	FMOVS k+16(FP), F16
	VDUP  V16.S[0], V16.S4
	LOW(R1)
	ROUND(8, 0, 1); ROUND(9, 2, 3); ROUND(10, 4, 5); ROUND(11, 6, 7)
	VST1  [V8.H8, V9.H8, V10.H8, V11.H8], (R0)
	RET

TEXT ·widen(SB), NOSPLIT, $0-16
	MOVD reach+0(FP), R0
	MOVD src+8(FP), R1
	MOVD R0, R2
	LOW(R0)
	HIGH(R1)
	FABS(8, 8); FABS(9, 9); FABS(10, 10); FABS(11, 11)
	FABS(12, 12); FABS(13, 13); FABS(14, 14); FABS(15, 15)
	EACH(LARGER)
	SAVE(R2)
	RET
