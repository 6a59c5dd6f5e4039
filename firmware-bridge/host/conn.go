// Package host streams G-code to a printer over a serial port, with line
// numbers, checksums and resends.
package host

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"go.bug.st/serial"
)

const (
	silenceLimit = 30 * time.Second
	maxResends   = 10
	historyLines = 1024
)

// Options say how to reach a printer.
type Options struct {
	Port string
	Baud int
}

// Conn is a connected printer. One goroutine uses it at a time.
type Conn struct {
	port    serial.Port
	replies chan string
	history [historyLines][]byte
	last    int // number of the newest line
}

// Connect opens the port and waits until the printer answers.
func Connect(ctx context.Context, opts Options) (*Conn, error) {
	port, err := serial.Open(opts.Port, &serial.Mode{BaudRate: opts.Baud})
	if err != nil {
		return nil, fmt.Errorf("cannot open %s (%w): check the cable and the port's name", opts.Port, err)
	}
	c := &Conn{port: port, replies: make(chan string, 256), last: -1}
	go func() {
		defer close(c.replies)
		for lines := bufio.NewScanner(port); lines.Scan(); {
			c.replies <- strings.TrimSpace(lines.Text())
		}
	}()
	if _, err := c.Send(ctx, []byte("M110 N0")); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// Close releases the port.
func (c *Conn) Close() error {
	err := c.port.Close()
	for range c.replies { // draining lets the reader end
	}
	return err
}

// Send runs one command and returns the printer's "ok" line.
func (c *Conn) Send(ctx context.Context, command []byte) (string, error) {
	c.last++
	frame := fmt.Appendf(c.history[c.last%historyLines][:0], "N%d %s", c.last, command)
	var sum byte
	for _, b := range frame {
		sum ^= b
	}
	c.history[c.last%historyLines] = fmt.Appendf(frame, "*%d\n", sum)
	for next, resends := c.last, 0; ; {
		if _, err := c.port.Write(c.history[next%historyLines]); err != nil {
			return "", fmt.Errorf("the printer is gone: %w", err)
		}
		ok, resend, err := c.awaitOK(ctx)
		switch {
		case err != nil:
			return "", err
		case resend < 0 && next == c.last, resend == c.last+1:
			return ok, nil
		case resend < 0:
			next++
		case resends == maxResends || resend > c.last || c.last-resend >= historyLines:
			return "", fmt.Errorf("the printer keeps refusing line %d: check the cable", resend)
		default:
			next, resends = resend, resends+1
		}
	}
}

// awaitOK also returns the line that the printer asked for again, or -1.
func (c *Conn) awaitOK(ctx context.Context) (ok string, resend int, err error) {
	resend = -1
	for {
		select {
		case <-ctx.Done():
			return "", 0, ctx.Err()
		case <-time.After(silenceLimit):
			return "", 0, errors.New("the printer does not answer: check its power and baud rate")
		case reply, open := <-c.replies:
			switch number, isResend := strings.CutPrefix(reply, "Resend:"); {
			case !open:
				return "", 0, errors.New("the printer was unplugged")
			case strings.HasPrefix(reply, "ok"):
				return reply, resend, nil
			case strings.HasPrefix(reply, "Error:Printer"):
				return "", 0, errors.New(reply)
			case isResend:
				if n, err := strconv.Atoi(strings.TrimSpace(number)); err == nil {
					resend = n
				}
			}
		}
	}
}
