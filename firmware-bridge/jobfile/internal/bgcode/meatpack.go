package bgcode

// MeatPack's commands, each of which follows two signal bytes.
const (
	signal      = 0xFF
	packingOn   = 251
	packingOff  = 250
	reset       = 249
	noSpacesOn  = 247
	noSpacesOff = 246
)

// The two halves of a byte that have no fixed character.
const (
	spaceOrE  = 11
	wholeByte = 15
)

// unpack appends the text of MeatPack data to out. It fails if the data stops
// within a character.
func unpack(out, data []byte) ([]byte, bool) {
	alphabet := [16]byte{'0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '.', ' ', '\n', 'G', 'X'}
	packing := false
	for len(data) > 0 {
		b := data[0]
		if b == signal && len(data) >= 3 && data[1] == signal {
			switch data[2] {
			case packingOn:
				packing = true
			case packingOff, reset:
				packing = false
			case noSpacesOn:
				alphabet[spaceOrE] = 'E'
			case noSpacesOff:
				alphabet[spaceOrE] = ' '
			}
			data = data[3:]
			continue
		}
		data = data[1:]
		if !packing {
			out = append(out, b)
			continue
		}
		for _, half := range [2]byte{b & 15, b >> 4} {
			c := alphabet[half]
			if half == wholeByte {
				if len(data) == 0 {
					return out, false
				}
				c, data = data[0], data[1:]
			}
			out = append(out, c)
			if alphabet[half] == '\n' {
				break // a line never starts in the middle of a byte
			}
		}
	}
	return out, true
}
