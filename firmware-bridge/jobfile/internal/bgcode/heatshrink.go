package bgcode

const countBits = 4

// unshrink fills out from heatshrink data, and reports whether there was enough.
func unshrink(out, data []byte, windowBits uint) bool {
	var bits uint64 // the unread ones are the lowest `have`
	var have uint
	for n := 0; n < len(out); {
		for ; have <= 56 && len(data) > 0; have += 8 {
			bits, data = bits<<8|uint64(data[0]), data[1:]
		}
		if have < 9 {
			return false
		}
		if have--; bits>>have&1 == 1 {
			have -= 8
			out[n] = byte(bits >> have)
			n++
			continue
		}
		if have < windowBits+countBits {
			return false
		}
		have -= windowBits + countBits
		distance := int(bits>>(have+countBits)&(1<<windowBits-1)) + 1
		end := n + int(bits>>have&(1<<countBits-1)) + 1
		if end > len(out) {
			return false
		}
		// The window starts out full of zeros, and an encoder may point into them.
		for ; n < min(end, distance); n++ {
			out[n] = 0
		}
		for ; n < end; n++ {
			out[n] = out[n-distance]
		}
	}
	return true
}
