// Package client talks to a running agent over its HTTP API.
package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
)

// DefaultURL is an agent on this machine.
const DefaultURL = "http://" + config.DefaultListen

// Client is the address of one agent. The zero value reaches DefaultURL.
type Client struct {
	URL, APIKey string
}

// FromConfig reaches the agent that runs a config file.
func FromConfig(path string) (Client, error) {
	listen, key, err := config.AgentAddress(path)
	if err != nil {
		return Client{}, err
	}
	return Client{URL: auth.URL(listen), APIKey: key}, nil
}

// State is the cell now.
func (c Client) State(ctx context.Context) (api.State, error) {
	return call[api.State](ctx, c, http.MethodGet, "/api/v1/state", nil)
}

// Submit sends a sliced file. The job is on the agent's disk when it returns.
// Of several copies it returns the first.
func (c Client) Submit(ctx context.Context, file io.Reader, sub api.Submission) (api.Job, error) {
	query := url.Values{
		"name": {sub.Name}, "material": {sub.Material}, "colour": {sub.Colour},
		"plate": {strconv.Itoa(sub.Plate)}, "hold": {strconv.FormatBool(sub.Hold)},
		"rush": {strconv.FormatBool(sub.Rush)}, "stock": {strconv.FormatBool(sub.Stock)}, "midway": {strconv.FormatBool(sub.Midway)},
	}
	if sub.Copies != 0 {
		query.Set("copies", strconv.Itoa(sub.Copies))
	}
	if !sub.Due.IsZero() {
		query.Set("due", sub.Due.Format(time.RFC3339))
	}
	return call[api.Job](ctx, c, http.MethodPost, "/api/v1/jobs?"+query.Encode(), file)
}

// Act carries out an operator's action. A refusal is an api.RefusalError.
func (c Client) Act(ctx context.Context, action api.Action) error {
	body, err := json.Marshal(action)
	if err == nil {
		_, err = call[struct{}](ctx, c, http.MethodPost, "/api/v1/actions", bytes.NewReader(body))
	}
	return err
}

func call[Reply any](ctx context.Context, c Client, method, route string, body io.Reader) (reply Reply, err error) {
	response, err := c.send(ctx, method, route, body)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusNoContent && json.NewDecoder(response.Body).Decode(&reply) != nil {
		return reply, fmt.Errorf("what answers at %s is not a Lastgram agent: check the address", c.base())
	}
	return reply, nil
}

func (c Client) base() string {
	base := strings.TrimSuffix(cmp.Or(c.URL, DefaultURL), "/")
	if !strings.Contains(base, "://") {
		return "http://" + base
	}
	return base
}

// send turns a status of failure into an error. Otherwise the caller closes the body.
func (c Client) send(ctx context.Context, method, route string, body io.Reader) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base()+route, body)
	if err != nil {
		return nil, fmt.Errorf("%q is not an agent's address: write it as %s", c.URL, DefaultURL)
	}
	request.Header.Set("X-Api-Key", c.APIKey)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, fmt.Errorf("no agent answers at %s: start it, or give its address with --url", c.base())
	}
	if response.StatusCode < http.StatusBadRequest {
		return response, nil
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(io.LimitReader(response.Body, 4096))
	if response.StatusCode == http.StatusUnprocessableEntity {
		return nil, api.RefusalError(bytes.TrimSpace(text))
	}
	return nil, fmt.Errorf("%s", bytes.TrimSpace(text))
}
