// Package planlines serves lastgram plan: one shop as a line of JSON in, and one
// start as a line of JSON out.
package planlines

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

const mostLineBytes = 4 << 20

// refusal is the answer to a line that cannot be planned.
type refusal struct {
	Error string `json:"error"`
}

// AnswerAll answers each line as it comes. A bad line is answered with its error,
// so that it does not cost the caller the training. The first such error is
// returned once the input ends.
func (a *Answerer) AnswerAll(ctx context.Context, in io.Reader, out io.Writer) error {
	// A read cannot be interrupted, so it is left behind when the context ends.
	finished := make(chan error, 1)
	go func() { finished <- a.answerLines(in, json.NewEncoder(out)) }()
	select {
	case err := <-finished:
		return err
	case <-ctx.Done():
		return nil
	}
}

func (a *Answerer) answerLines(in io.Reader, out *json.Encoder) error {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, mostLineBytes)
	var firstRefusal error
	number := 1
	for ; lines.Scan(); number++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		reply, refused := a.answer(line)
		var err error
		switch {
		case refused != nil:
			refused = fmt.Errorf("line %d: %w", number, refused)
			err = out.Encode(refusal{refused.Error()})
		case reply == nil:
			err = out.Encode(struct{}{})
		default:
			err = out.Encode(reply)
		}
		if err != nil {
			return err
		}
		if firstRefusal == nil {
			firstRefusal = refused
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than %d MB: give one shop a line, and only the head of a long queue", number, mostLineBytes>>20)
	}
	return errors.Join(firstRefusal, lines.Err())
}
