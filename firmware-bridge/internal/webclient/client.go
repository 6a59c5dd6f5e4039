// Package webclient makes the HTTP requests of the network printers' clients.
// It bounds every wait and every reply, and keeps the key out of what it reports.
package webclient

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

const (
	defaultTimeout = 10 * time.Second
	maxReplyBytes  = 1 << 20
	maxHeaderBytes = 32 << 10
	maxErrorBytes  = 16 << 10
	maxTextRunes   = 240
)

// Client talks to one server. It is safe for concurrent use.
type Client struct {
	endpoint remote.Endpoint
	http     *http.Client
}

// New connects to nothing yet.
func New(endpoint remote.Endpoint) *Client {
	endpoint.URL = strings.TrimRight(endpoint.URL, "/")
	endpoint.Timeout = cmp.Or(endpoint.Timeout, defaultTimeout)
	dialer := &net.Dialer{Timeout: endpoint.Timeout / 2}
	transport := &http.Transport{
		DialContext:            dialer.DialContext,
		MaxResponseHeaderBytes: maxHeaderBytes,
		// A Prusa printer has three connections for all its clients, and drops one after 10 s of silence.
		MaxIdleConnsPerHost: 1,
		IdleConnTimeout:     8 * time.Second,
		DisableCompression:  true,
	}
	// Following a redirect would send the key elsewhere, and could repeat a start.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{endpoint: endpoint, http: &http.Client{Transport: transport, CheckRedirect: stay}}
}

// Request is a request with a small body, or none.
type Request struct {
	Method string
	// Path starts with a slash, is escaped, and may have a query.
	Path string
	JSON string
	// Timeout and MaxReplyBytes replace the usual bounds.
	Timeout       time.Duration
	MaxReplyBytes int64
}

// Get reads a JSON reply.
func Get[T any](ctx context.Context, c *Client, path string) (T, error) {
	return Call[T](ctx, c, Request{Method: http.MethodGet, Path: path})
}

// Call makes a request and reads its JSON reply. An empty reply gives the zero value.
func Call[T any](ctx context.Context, c *Client, r Request) (T, error) {
	var reply T
	err := c.exchange(ctx, r, func(response *http.Response) error {
		return decode(response, cmp.Or(r.MaxReplyBytes, maxReplyBytes), &reply)
	})
	return reply, err
}

// Do makes a request whose status alone matters.
func (c *Client) Do(ctx context.Context, r Request) error {
	return c.exchange(ctx, r, func(*http.Response) error { return nil })
}

func (c *Client) exchange(ctx context.Context, r Request, read func(*http.Response) error) error {
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(r.Timeout, c.endpoint.Timeout))
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, r.Method, c.endpoint.URL+r.Path, strings.NewReader(r.JSON))
	if err != nil {
		return fmt.Errorf("%w: the address is not a URL", remote.ErrNotSent)
	}
	if r.JSON != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := c.send(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return read(response)
}

// send returns only a response with a status of success.
func (c *Client) send(request *http.Request) (*http.Response, error) {
	request.Header.Set("Accept", "application/json")
	if c.endpoint.Key != "" {
		request.Header.Set("X-Api-Key", c.endpoint.Key)
	}
	response, err := c.http.Do(request)
	if err != nil {
		err = c.explain(err)
	} else if response.StatusCode/100 != 2 {
		err = c.replyError(response)
	}
	line := request.Method + " " + request.URL.Path
	switch {
	case c.endpoint.OnExchange == nil:
	case err != nil:
		c.endpoint.OnExchange(line, err.Error())
	case request.Method != http.MethodGet:
		c.endpoint.OnExchange(line, fmt.Sprintf("HTTP %d", response.StatusCode))
	}
	return response, err
}

// explain words a failure in the same way each time, without the local port that Go puts in it.
func (c *Client) explain(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return fmt.Errorf("%w: the name %s was not found", remote.ErrNotSent, lookup.Name)
	}
	operation, fromSocket := errors.AsType[*net.OpError](err)
	switch {
	case fromSocket && operation.Op == "dial":
		return fmt.Errorf("%w: %w", remote.ErrNotSent, operation.Err)
	case errors.Is(err, context.DeadlineExceeded):
		return errNoReply
	case fromSocket || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the connection was cut")
	}
	return errors.New(c.Text(err.Error()))
}

var errNoReply = errors.New("no reply came in time")

// replyError reads the explanation where any of the servers puts it, and closes the response.
func (c *Client) replyError(response *http.Response) error {
	defer response.Body.Close()
	var body struct {
		Error   json.RawMessage
		Message string
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, maxErrorBytes)).Decode(&body) // the status says enough without it
	if bytes.HasPrefix(body.Error, []byte("{")) {
		_ = json.Unmarshal(body.Error, &body)
	} else {
		_ = json.Unmarshal(body.Error, &body.Message)
	}
	return &remote.ReplyError{Code: response.StatusCode, Message: c.Text(body.Message)}
}

func decode[T any](response *http.Response, limit int64, reply *T) error {
	if response.StatusCode == http.StatusNoContent {
		return nil
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, limit+1))
	if err != nil {
		return errors.New("the reply was cut short")
	}
	if int64(len(data)) > limit {
		return fmt.Errorf("the reply is over the limit of %d MB", limit>>20)
	}
	if json.Unmarshal(data, reply) != nil {
		return remote.ErrOtherServer
	}
	return nil
}

// Text makes a server's words fit to show: one short line, without the key.
func (c *Client) Text(text string) string {
	if c.endpoint.Key != "" {
		text = strings.ReplaceAll(text, c.endpoint.Key, "(key)")
	}
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
	runes := []rune(strings.Join(words, " "))
	return string(runes[:min(len(runes), maxTextRunes)])
}

// EscapePath escapes each part of a path, and keeps its slashes.
func EscapePath(path string) string {
	return strings.ReplaceAll(url.PathEscape(path), "%2F", "/")
}
