// Go's assembler lacks these instructions. Each takes the numbers of its
// vector registers, the destination first, as the Arm manual writes them.
#define OP(code, d, n, m) WORD $(code | (m)<<16 | (n)<<5 | (d))
#define SMLAL_H(d, n, m)  OP(0x0e608000, d, n, m) // d.4S += n.4H * m.4H
#define SMLAL2_H(d, n, m) OP(0x4e608000, d, n, m) // the same on the upper halves
#define SMLAL_S(d, n, m)  OP(0x0ea08000, d, n, m) // d.2D += n.2S * m.2S
#define SMLAL2_S(d, n, m) OP(0x4ea08000, d, n, m)
#define SMAX_H(d, n, m)   OP(0x4e606400, d, n, m)
#define SMAX_S(d, n, m)   OP(0x4ea06400, d, n, m)
#define SQXTN(d, n)       OP(0x0e614800, d, n, 0) // d.4H = n.4S, saturated
#define SQXTN2(d, n)      OP(0x4e614800, d, n, 0)
#define SADDW(d, n, m)    OP(0x0e201000, d, n, m) // d.8H = n.8H + m.8B
#define SADDW2(d, n, m)   OP(0x4e201000, d, n, m)
#define SSHL(d, n, m)     OP(0x4ea04400, d, n, m) // 4S
#define FADD(d, n, m)     OP(0x4e20d400, d, n, m) // 4S, like all below
#define FADDP(d, n, m)    OP(0x6e20d400, d, n, m)
#define FMUL(d, n, m)     OP(0x6e20dc00, d, n, m)
#define FABS(d, n)        OP(0x4ea0f800, d, n, 0)
#define FCVTNS(d, n)      OP(0x4e21a800, d, n, 0) // to the nearest integer, ties to even
#define FSUB(d, n, m)     OP(0x4ea0d400, d, n, m)
#define FDIV(d, n, m)     OP(0x6e20fc00, d, n, m)
#define FSQRT(d, n)       OP(0x6ea1f800, d, n, 0)
#define FCMGT0(d, n)      OP(0x4ea0c800, d, n, 0)
