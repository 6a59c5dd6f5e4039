package jobfile

import "bytes"

// labelIn returns the end of args that is only ever shown to people.
func labelIn(letter byte, number int, args []byte) []byte {
	if letter == 'M' && number <= 1 {
		for {
			word := bytes.TrimLeft(args, " ")
			if len(word) < 2 || word[0]|0x20 != 'p' && word[0]|0x20 != 's' || !isDigit(word[1]) {
				return args
			}
			args = word[skipDigits(word, 1):]
		}
	}
	at := bytes.IndexAny(args, "Aa")
	if letter == 'M' && number == 486 && at >= 0 {
		return args[at+1:]
	}
	return nil
}

// words writes a command with single spaces, upper-case letters and no comments
// in brackets. Quoted text stays, as do words such as Bambu's "M1002 judge_flag".
// With spaced, each letter starts a word: MeatPack takes the spaces out of G-codes.
func (t *tidier) words(code []byte, spaced bool) {
	out := t.out[:0]
	lowered := code[0] >= 'a'
	quoted, braces := false, 0
	for i := 0; i < len(code); i++ {
		c := code[i]
		switch {
		case c == '"':
			quoted = !quoted
		case quoted:
			if c > '~' {
				c = '_'
			}
		case c == '{' || c == '[':
			braces++
		case braces > 0:
			if c == '}' || c == ']' {
				braces--
			}
		case c == '(':
			for i < len(code) && code[i] != ')' {
				i++
			}
			continue
		case c == ' ' && out[len(out)-1] == ' ':
			continue
		case isLetter(c):
			if lowered || standsAlone(code, i) && (spaced || i == 0 || code[i-1] == ' ') {
				c &^= 0x20
			}
			if spaced && i > 0 && c <= 'Z' && out[len(out)-1] != ' ' {
				out = append(out, ' ')
			}
		}
		out = append(out, c)
	}
	t.out = bytes.TrimRight(out, " ")
}

func standsAlone(code []byte, i int) bool {
	return (i == 0 || !isLetter(code[i-1])) && (i+1 == len(code) || !isLetter(code[i+1]))
}

// label adds as much of a text as fits, in characters that can be sent.
func (t *tidier) label(text []byte) {
	start := len(t.out)
	t.out = append(t.out, text[:min(len(text), max(shortCommandBytes-start, 0))]...)
	mask(t.out[start:], unsendable)
	if bytes.Count(t.out[start:], []byte{'"'})%2 == 1 && text[len(text)-1] == '"' {
		t.out[len(t.out)-1] = '"'
	}
	t.out = bytes.TrimRight(t.out, " ")
}

// withoutIdleZeros shortens "A70.000 B0.020" to "A70 B0.02", in place.
func withoutIdleZeros(command []byte) []byte {
	first, rest, _ := bytes.Cut(command, []byte{' '})
	out := command[:len(first)]
	for word := range bytes.FieldsSeq(rest) {
		dot := bytes.IndexByte(word, '.')
		if dot > 1 && isDigit(word[dot-1]) && skipDigits(word, dot+1) == len(word) {
			word = bytes.TrimSuffix(bytes.TrimRight(word, "0"), []byte{'.'})
		}
		out = append(append(out, ' '), word...)
	}
	return out
}
