package history

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/policy/demandfile"
)

const (
	historyRoute = "/server/history/list"
	jobsPerPage  = 1000
	mostPages    = 200
	mostPageMB   = 32
	pageTimeout  = time.Minute
)

// IsURL reports whether a source is for Fetch.
func IsURL(source string) bool {
	source = strings.ToLower(source)
	return strings.HasPrefix(source, "http://") || strings.HasPrefix(source, "https://")
}

// Fetch takes the finished jobs from Moonraker servers, each of which is one
// printer. It reads up to 200,000 jobs from each. apiKey may be empty.
func Fetch(ctx context.Context, addresses []string, apiKey string) (History, error) {
	var all demandfile.Log
	for _, address := range addresses {
		server, err := url.Parse(strings.TrimSpace(address))
		if err != nil || server.Host == "" || !IsURL(server.String()) {
			return History{}, errors.New("a Moonraker's address is not a URL: write it as http://printer.local:7125")
		}
		server.Path = strings.TrimSuffix(strings.TrimSuffix(server.Path, "/"), historyRoute)
		server.RawQuery, server.Fragment = "", ""
		if err := fetchAll(ctx, server, apiKey, &all); err != nil {
			return History{}, fmt.Errorf("%s: %w", server.Redacted(), err)
		}
	}
	if len(all.Entries) == 0 {
		return History{}, errors.New("there are no jobs in Moonraker's history: check that moonraker.conf has a [history] section")
	}
	h, err := fromLog(all)
	if err != nil {
		return History{}, fmt.Errorf("cannot use Moonraker's history: %w", err)
	}
	return h, nil
}

// fetchAll asks for the oldest jobs first, so that one which starts meanwhile shifts no page.
func fetchAll(ctx context.Context, server *url.URL, apiKey string, all *demandfile.Log) error {
	for page := range mostPages {
		route := server.JoinPath(historyRoute)
		route.RawQuery = fmt.Sprintf("order=asc&limit=%d&start=%d", jobsPerPage, page*jobsPerPage)
		body, err := fetchPage(ctx, route, apiKey)
		if err != nil {
			return err
		}
		jobs, err := countJobs(body)
		if err != nil || jobs == 0 {
			return err
		}
		log, err := demandfile.ReadLog(bytes.NewReader(body))
		if err != nil {
			return err
		}
		for _, e := range log.Entries {
			e.Row += page * jobsPerPage
			e.Printer = server.Host + server.Path
			all.Entries = append(all.Entries, e)
		}
		all.Columns = appendNew(all.Columns, log.Columns)
		all.Assumed = appendNew(all.Assumed, log.Assumed)
		// A server that gives more than a page has ignored the limit, and given all.
		if jobs != jobsPerPage {
			return nil
		}
	}
	return fmt.Errorf("its history has more than %d jobs: export a part of it to a file", mostPages*jobsPerPage)
}

func countJobs(body []byte) (int, error) {
	type list struct {
		Jobs []struct{} `json:"jobs"`
	}
	var reply struct {
		list
		Result list `json:"result"`
	}
	err := json.Unmarshal(body, &reply)
	if err != nil || reply.Jobs == nil && reply.Result.Jobs == nil {
		return 0, errors.New("its answer is not a Moonraker's history: give Moonraker's own address, which usually has port 7125")
	}
	return len(reply.Jobs) + len(reply.Result.Jobs), nil
}

func fetchPage(ctx context.Context, route *url.URL, apiKey string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, route.String(), nil)
	if err != nil {
		return nil, err
	}
	if apiKey != "" {
		request.Header.Set("X-Api-Key", apiKey)
	}
	// A redirect could take the key to another host.
	client := http.Client{Timeout: pageTimeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Do(request)
	if err != nil {
		return nil, fmt.Errorf("it does not answer (%w): check the address, and that the printer is on", errors.Unwrap(err))
	}
	defer response.Body.Close()
	switch response.StatusCode {
	case http.StatusOK:
	case http.StatusUnauthorized, http.StatusForbidden:
		return nil, errors.New("it refuses this computer: give its key with --api-key-file, or add this computer to trusted_clients")
	default:
		return nil, fmt.Errorf("it answers with status %d: give Moonraker's own address, which usually has port 7125", response.StatusCode)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, mostPageMB<<20+1))
	if len(body) > mostPageMB<<20 {
		return nil, fmt.Errorf("its answer is larger than %d MB: export the history to a file", mostPageMB)
	}
	return body, err
}

func appendNew(list, more []string) []string {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
