//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A Row fills four registers, and an IntRow two.
#define LOAD(p, a, b, c, d) VMOVUPS (p), a; VMOVUPS 32(p), b; VMOVUPS 64(p), c; VMOVUPS 96(p), d
#define STORE(a, b, c, d, p) VMOVUPS a, (p); VMOVUPS b, 32(p); VMOVUPS c, 64(p); VMOVUPS d, 96(p)

// PAIR adds inputs 2n and 2n+1, which wait on the stack, to the units in Y4 to Y7.
#define PAIR(n) \
	VPBROADCASTD (4*n)(SP), Y8; \
	VPMADDWD (128*n)(BX), Y8, Y9; \
	VPMADDWD (128*n+32)(BX), Y8, Y10; \
	VPMADDWD (128*n+64)(BX), Y8, Y11; \
	VPMADDWD (128*n+96)(BX), Y8, Y12; \
	VPADDD Y9, Y4, Y4; \
	VPADDD Y10, Y5, Y5; \
	VPADDD Y11, Y6, Y6; \
	VPADDD Y12, Y7, Y7

// OUTPUT turns eight units into four 64-bit parts of the output.
#define OUTPUT(n, y) \
	VPMAXSD Y13, y, y; \
	VMOVDQU (Head_Scale+32*n)(BX), Y8; \
	VPMULDQ Y8, y, Y9; \
	VPSRLQ $32, y, y; \
	VPSRLQ $32, Y8, Y8; \
	VPMULDQ Y8, y, y; \
	VPADDQ Y9, y, y

TEXT ·evaluate(SB), NOSPLIT, $64-104
	MOVQ out_base+0(FP), DI
	MOVQ head+24(FP), BX
	MOVQ table_base+32(FP), SI

	// The table outgrows the nearest cache. Ask for every change's row at once.
	MOVQ changes_base+80(FP), DX
	MOVQ changes_len+88(FP), CX
	JMP  asking

ask:
	MOVL Change_Add(DX), AX
	SHLQ $6, AX
	PREFETCHT0 (SI)(AX*1)
	ADDQ $Change__size, DX

asking:
	DECQ CX
	JGE  ask
	MOVQ rows_base+56(FP), DX
	MOVQ rows_len+64(FP), CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y13, Y13, Y13
	JMP  summing

sum:
	MOVL (DX), AX
	SHLQ $6, AX
	VPADDW (SI)(AX*1), Y0, Y0
	VPADDW 32(SI)(AX*1), Y1, Y1
	ADDQ $4, DX

summing:
	DECQ CX
	JGE  sum
	MOVQ changes_base+80(FP), DX
	MOVQ changes_len+88(FP), CX
	JMP  changing

change:
	MOVL Change_Add(DX), AX
	MOVL Change_AddToo(DX), R8
	MOVL Change_Remove(DX), R9
	SHLQ $6, AX
	SHLQ $6, R8
	SHLQ $6, R9
	VPADDW (SI)(AX*1), Y0, Y2
	VPADDW 32(SI)(AX*1), Y1, Y3
	VPADDW (SI)(R8*1), Y2, Y2
	VPADDW 32(SI)(R8*1), Y3, Y3
	VPSUBW (SI)(R9*1), Y2, Y2
	VPSUBW 32(SI)(R9*1), Y3, Y3
	VPMAXSW Y13, Y2, Y2
	VPMAXSW Y13, Y3, Y3
	VMOVDQU Y2, (SP)
	VMOVDQU Y3, 32(SP)
	LEAQ Head_Bias(BX), AX
	LOAD(AX, Y4, Y5, Y6, Y7)
	PAIR(0); PAIR(1); PAIR(2); PAIR(3); PAIR(4); PAIR(5); PAIR(6); PAIR(7)
	PAIR(8); PAIR(9); PAIR(10); PAIR(11); PAIR(12); PAIR(13); PAIR(14); PAIR(15)
	OUTPUT(0, Y4); OUTPUT(1, Y5); OUTPUT(2, Y6); OUTPUT(3, Y7)
	VPADDQ Y5, Y4, Y4
	VPADDQ Y7, Y6, Y6
	VPADDQ Y6, Y4, Y4
	VEXTRACTI128 $1, Y4, X5
	VPADDQ X5, X4, X4
	VPSRLDQ $8, X4, X5
	VPADDQ X5, X4, X4
	VMOVQ X4, (DI)
	ADDQ $8, DI
	ADDQ $Change__size, DX

changing:
	DECQ CX
	JGE  change
	VZEROUPPER
	RET

TEXT ·sumRows(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ table_base+8(FP), SI
	MOVQ rows_base+32(FP), DX
	MOVQ rows_len+40(FP), CX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	JMP  test

row:
	MOVL (DX), AX
	SHLQ $7, AX
	VADDPS (SI)(AX*1), Y0, Y0
	VADDPS 32(SI)(AX*1), Y1, Y1
	VADDPS 64(SI)(AX*1), Y2, Y2
	VADDPS 96(SI)(AX*1), Y3, Y3
	ADDQ $4, DX

test:
	DECQ CX
	JGE  row
	STORE(Y0, Y1, Y2, Y3, DI)
	VZEROUPPER
	RET

TEXT ·addToRows(SB), NOSPLIT, $0-80
	MOVQ table_base+0(FP), DI
	MOVQ rows_base+24(FP), DX
	MOVQ rows_len+32(FP), CX
	MOVQ steps_base+48(FP), BX
	MOVQ src+72(FP), SI
	LOAD(SI, Y0, Y1, Y2, Y3)
	JMP  test

row:
	MOVL (DX), AX
	SHLQ $7, AX
	ADDQ DI, AX
	VBROADCASTSS (BX), Y8
	LOAD(AX, Y4, Y5, Y6, Y7)
	VFMADD231PS Y0, Y8, Y4
	VFMADD231PS Y1, Y8, Y5
	VFMADD231PS Y2, Y8, Y6
	VFMADD231PS Y3, Y8, Y7
	STORE(Y4, Y5, Y6, Y7, AX)
	ADDQ $4, DX
	ADDQ $4, BX

test:
	DECQ CX
	JGE  row
	VZEROUPPER
	RET

TEXT ·dot(SB), NOSPLIT, $0-20
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), BX
	LOAD(SI, Y0, Y1, Y2, Y3)
	VMULPS (BX), Y0, Y0
	VMULPS 32(BX), Y1, Y1
	VFMADD231PS 64(BX), Y2, Y0
	VFMADD231PS 96(BX), Y3, Y1
	VADDPS Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS X1, X0, X0
	VMOVHLPS X0, X0, X1
	VADDPS X1, X0, X0
	VMOVSHDUP X0, X1
	VADDSS X1, X0, X0
	VMOVSS X0, ret+16(FP)
	VZEROUPPER
	RET

// Packing works within each half of a register, which VPERMQ puts right.
#define ROUND(n) \
	VMULPS (64*n)(SI), Y0, Y1; \
	VMULPS (64*n+32)(SI), Y0, Y2; \
	VCVTPS2DQ Y1, Y1; \
	VCVTPS2DQ Y2, Y2; \
	VPACKSSDW Y2, Y1, Y1; \
	VPERMQ $0xd8, Y1, Y1; \
	VMOVDQU Y1, (32*n)(DI)

TEXT ·round(SB), NOSPLIT, $0-20
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	VBROADCASTSS k+16(FP), Y0
	ROUND(0); ROUND(1)
	VZEROUPPER
	RET

#define WIDEN(n) \
	VANDPS (32*n)(SI), Y0, Y1; \
	VMAXPS (32*n)(DI), Y1, Y1; \
	VMOVUPS Y1, (32*n)(DI)

TEXT ·widen(SB), NOSPLIT, $0-16
	MOVQ reach+0(FP), DI
	MOVQ src+8(FP), SI
	VPCMPEQD Y0, Y0, Y0
	VPSRLD $1, Y0, Y0 // all but the sign
	WIDEN(0); WIDEN(1); WIDEN(2); WIDEN(3)
	VZEROUPPER
	RET
