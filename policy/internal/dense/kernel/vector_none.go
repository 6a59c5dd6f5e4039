//go:build (!amd64 && !arm64) || purego

package kernel

const vector = false

// These are never called. They let kernel.go be one file for all processors.

func affineVector(_, _ *int32, _, _ *int16, _, _ int)             {}
func addRowsVector(_ *int32, _ *int8, _ *int32, _, _ int)         {}
func narrowVector(_ *int16, _ *int32, _, _ int)                   {}
func tileVector(_, _, _ *float32, _, _, _, _ int)                 {}
func combineVector(_, _ *float32, _ *int32, _ *float32, _, _ int) {}
func gateVector(_, _ *float32, _ int)                             {}
func adamVector(_, _, _, _, _ *float32, _ int)                    {}
