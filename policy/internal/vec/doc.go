// Package vec holds the inner loops of every network, in AVX2, NEON and plain Go.
//
// The row kernels work on layers of the fixed Width, as the value networks have.
// The matrix kernels work on any multiple of Block, as the paper's perceptron needs.
//
// The integer kernels wrap on overflow and give the same bits on every processor.
// The float kernels, which only training uses, may differ in their rounding.
// For speed the assembly checks no row number: callers must keep them in range.
package vec
