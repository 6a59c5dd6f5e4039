//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func affineVector(sums, bias *int32, weights, x *int16, width, inputs int)
TEXT ·affineVector(SB), NOSPLIT, $0-48
	MOVQ sums+0(FP), DI
	MOVQ bias+8(FP), BX
	MOVQ weights+16(FP), SI
	MOVQ x+24(FP), R8
	MOVQ width+32(FP), CX
	MOVQ inputs+40(FP), R9

block:
	VMOVDQU (BX), Y0
	VMOVDQU 32(BX), Y1
	XORQ    AX, AX

pair:
	VPBROADCASTD (R8)(AX*2), Y2
	VPMADDWD     (SI), Y2, Y3
	VPMADDWD     32(SI), Y2, Y4
	VPADDD       Y3, Y0, Y0
	VPADDD       Y4, Y1, Y1
	ADDQ         $64, SI
	ADDQ         $2, AX
	CMPQ         AX, R9
	JLT          pair

	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $64, BX
	SUBQ    $16, CX
	JGT     block
	VZEROUPPER
	RET

// WIDEN adds eight int16 totals to the sums at an offset.
#define WIDEN(totals, offset) \
	VPMOVSXWD totals, Y2;              \
	VPSLLD    $const_OneShift, Y2, Y2; \
	VPADDD    offset(DI), Y2, Y2;      \
	VMOVDQU   Y2, offset(DI)

// func addRowsVector(sums *int32, table *int8, starts *int32, width, rows int)
TEXT ·addRowsVector(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), DI
	MOVQ table+8(FP), SI
	MOVQ starts+16(FP), R8
	MOVQ width+24(FP), CX
	MOVQ rows+32(FP), R9

block:
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	XORQ  AX, AX

row:
	MOVL      (R8)(AX*4), DX
	VPMOVSXBW (SI)(DX*1), Y2
	VPMOVSXBW 16(SI)(DX*1), Y3
	VPADDW    Y2, Y0, Y0
	VPADDW    Y3, Y1, Y1
	INCQ      AX
	CMPQ      AX, R9
	JLT       row

	VEXTRACTI128 $1, Y0, X4
	VEXTRACTI128 $1, Y1, X5
	WIDEN(X0, 0)
	WIDEN(X4, 32)
	WIDEN(X1, 64)
	WIDEN(X5, 96)
	ADDQ         $128, DI
	ADDQ         $32, SI
	SUBQ         $32, CX
	JGT          block
	VZEROUPPER
	RET

// func narrowVector(x *int16, sums *int32, width, shift int)
TEXT ·narrowVector(SB), NOSPLIT, $0-32
	MOVQ  x+0(FP), DI
	MOVQ  sums+8(FP), SI
	MOVQ  width+16(FP), CX
	MOVQ  shift+24(FP), AX
	VMOVQ AX, X2
	VPXOR Y3, Y3, Y3

block:
	VMOVDQU   (SI), Y0
	VMOVDQU   32(SI), Y1
	VPSRAD    X2, Y0, Y0
	VPSRAD    X2, Y1, Y1
	VPACKSSDW Y1, Y0, Y0
	VPERMQ    $0xd8, Y0, Y0 // packing works within each half
	VPMAXSW   Y3, Y0, Y0
	VMOVDQU   Y0, (DI)
	ADDQ      $64, SI
	ADDQ      $32, DI
	SUBQ      $16, CX
	JGT       block
	VZEROUPPER
	RET

// TILEROW adds one entry of a times the row of b in Y8 and Y9.
#define TILEROW(entry, left, right) \
	VBROADCASTSS entry, Y10;    \
	VFMADD231PS  Y8, Y10, left; \
	VFMADD231PS  Y9, Y10, right

// func tileVector(c, a, b *float32, depth, down, across, width int)
TEXT ·tileVector(SB), NOSPLIT, $0-56
	MOVQ    c+0(FP), DI
	MOVQ    a+8(FP), SI
	MOVQ    b+16(FP), BX
	MOVQ    depth+24(FP), CX
	MOVQ    down+32(FP), R8
	MOVQ    across+40(FP), R9
	MOVQ    width+48(FP), R10
	LEAQ    (R8)(R8*2), R11
	LEAQ    (R10)(R10*2), R12
	VMOVUPS (DI), Y0
	VMOVUPS 32(DI), Y1
	VMOVUPS (DI)(R10*4), Y2
	VMOVUPS 32(DI)(R10*4), Y3
	VMOVUPS (DI)(R10*8), Y4
	VMOVUPS 32(DI)(R10*8), Y5
	VMOVUPS (DI)(R12*4), Y6
	VMOVUPS 32(DI)(R12*4), Y7

step:
	VMOVUPS (BX), Y8
	VMOVUPS 32(BX), Y9
	TILEROW((SI), Y0, Y1)
	TILEROW((SI)(R8*4), Y2, Y3)
	TILEROW((SI)(R8*8), Y4, Y5)
	TILEROW((SI)(R11*4), Y6, Y7)
	LEAQ    (SI)(R9*4), SI
	LEAQ    (BX)(R10*4), BX
	DECQ    CX
	JGT     step

	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVUPS Y2, (DI)(R10*4)
	VMOVUPS Y3, 32(DI)(R10*4)
	VMOVUPS Y4, (DI)(R10*8)
	VMOVUPS Y5, 32(DI)(R10*8)
	VMOVUPS Y6, (DI)(R12*4)
	VMOVUPS Y7, 32(DI)(R12*4)
	VZEROUPPER
	RET

#define LOAD(offset, left, right) \
	VMOVUPS offset(DI), left; \
	VMOVUPS offset+32(DI), right

#define ADDROW(offset, left, right) \
	VFMADD231PS offset(SI)(DX*4), Y8, left; \
	VFMADD231PS offset+32(SI)(DX*4), Y8, right

#define STORE(offset, left, right) \
	VMOVUPS left, offset(DI); \
	VMOVUPS right, offset+32(DI)

// func combineVector(sums, matrix *float32, starts *int32, factors *float32, width, rows int)
TEXT ·combineVector(SB), NOSPLIT, $0-48
	MOVQ sums+0(FP), DI
	MOVQ matrix+8(FP), SI
	MOVQ starts+16(FP), R8
	MOVQ factors+24(FP), BX
	MOVQ width+32(FP), CX
	MOVQ rows+40(FP), R9

	// Four blocks at a time hide the latency of the additions.
wide:
	CMPQ CX, $64
	JLT  narrow
	LOAD(0, Y0, Y1)
	LOAD(64, Y2, Y3)
	LOAD(128, Y4, Y5)
	LOAD(192, Y6, Y7)
	XORQ AX, AX

widerow:
	MOVL         (R8)(AX*4), DX
	VBROADCASTSS (BX)(AX*4), Y8
	ADDROW(0, Y0, Y1)
	ADDROW(64, Y2, Y3)
	ADDROW(128, Y4, Y5)
	ADDROW(192, Y6, Y7)
	INCQ         AX
	CMPQ         AX, R9
	JLT          widerow

	STORE(0, Y0, Y1)
	STORE(64, Y2, Y3)
	STORE(128, Y4, Y5)
	STORE(192, Y6, Y7)
	ADDQ $256, DI
	ADDQ $256, SI
	SUBQ $64, CX
	JMP  wide

narrow:
	TESTQ CX, CX
	JLE   done
	LOAD(0, Y0, Y1)
	XORQ  AX, AX

narrowrow:
	MOVL         (R8)(AX*4), DX
	VBROADCASTSS (BX)(AX*4), Y8
	ADDROW(0, Y0, Y1)
	INCQ         AX
	CMPQ         AX, R9
	JLT          narrowrow

	STORE(0, Y0, Y1)
	ADDQ $64, DI
	ADDQ $64, SI
	SUBQ $16, CX
	JMP  narrow

done:
	VZEROUPPER
	RET

// func gateVector(x, open *float32, n int)
TEXT ·gateVector(SB), NOSPLIT, $0-24
	MOVQ   x+0(FP), DI
	MOVQ   open+8(FP), SI
	MOVQ   n+16(FP), CX
	VXORPS Y1, Y1, Y1
	XORQ   AX, AX

next:
	VCMPPS  $1, (SI)(AX*4), Y1, Y0 // 0 < open
	VANDPS  (DI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     next
	VZEROUPPER
	RET

// func adamVector(weights, gradients, means, squares, constants *float32, n int)
TEXT ·adamVector(SB), NOSPLIT, $0-48
	MOVQ         weights+0(FP), DI
	MOVQ         gradients+8(FP), SI
	MOVQ         means+16(FP), R8
	MOVQ         squares+24(FP), R9
	MOVQ         constants+32(FP), BX
	MOVQ         n+40(FP), CX
	VBROADCASTSS (BX), Y8    // least gradient
	VBROADCASTSS 4(BX), Y9   // 1 - Beta1
	VBROADCASTSS 8(BX), Y10  // 1 - Beta2
	VBROADCASTSS 12(BX), Y11 // epsilon
	VBROADCASTSS 16(BX), Y12 // rate
	VBROADCASTSS 20(BX), Y13 // keep
	VXORPS       Y14, Y14, Y14
	XORQ         AX, AX

next:
	VADDPS       (SI)(AX*4), Y8, Y0
	VMOVUPS      Y14, (SI)(AX*4)
	VMOVUPS      (R8)(AX*4), Y1
	VMOVUPS      (R9)(AX*4), Y2
	VSUBPS       Y1, Y0, Y3
	VFMADD231PS  Y3, Y9, Y1
	VFMSUB213PS  Y2, Y0, Y0
	VFMADD231PS  Y0, Y10, Y2
	VMOVUPS      Y1, (R8)(AX*4)
	VMOVUPS      Y2, (R9)(AX*4)
	VSQRTPS      Y2, Y2
	VADDPS       Y11, Y2, Y2
	VDIVPS       Y2, Y1, Y1
	VMULPS       (DI)(AX*4), Y13, Y3
	VFNMADD231PS Y1, Y12, Y3
	VMOVUPS      Y3, (DI)(AX*4)
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          next
	VZEROUPPER
	RET
