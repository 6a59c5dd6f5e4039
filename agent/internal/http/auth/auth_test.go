package auth_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const key = "open-sesame"

// ask hands a request straight to the guard, so no address in these tests is ever dialled.
func ask(key, method, url, body string, header ...string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(method, url, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	reply := httptest.NewRecorder()
	auth.Guard(key, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTeapot) })).ServeHTTP(reply, request)
	return reply
}

func admitted(reply *httptest.ResponseRecorder) bool { return reply.Code == http.StatusTeapot }

func TestOnlyLoopbackGoesWithoutAKey(t *testing.T) {
	for address, needsKey := range map[string]bool{
		"127.0.0.1:8470": false, "127.8.0.1:0": false, "[::1]:80": false, "LocalHost:8470": false,
		":8470": true, "0.0.0.0:8470": true, "[::]:8470": true, "192.0.2.1:80": true, "cell.example:80": true, "localhost.example:80": true,
	} {
		for _, weak := range []string{"", "1234567"} {
			if err := auth.Check(address, weak); errors.Is(err, auth.ErrNeedsKey) != needsKey || !needsKey && err != nil {
				t.Errorf("%s with key %q: %v", address, weak, err)
			}
		}
		testkit.Check(t, auth.Check(address, auth.NewKey()))
	}
	for _, bad := range [][2]string{{"8470", key}, {"127.0.0.1", key}, {"127.0.0.1:99999", key}, {"http://127.0.0.1:1", key}, {":1", "schlüssel"}, {":1", key + "\n"}} {
		if auth.Check(bad[0], bad[1]) == nil {
			t.Errorf("%q passed", bad)
		}
	}
}

func TestURLIsOneThatThisMachineCanReach(t *testing.T) {
	for address, want := range map[string]string{
		":80": "http://127.0.0.1:80", "0.0.0.0:80": "http://127.0.0.1:80", "[::]:80": "http://127.0.0.1:80", "[::1]:80": "http://[::1]:80",
	} {
		if got := auth.URL(address); got != want {
			t.Errorf("%s: %s, want %s", address, got, want)
		}
	}
}

func TestWithoutAKeyAStrangersNameIsRefused(t *testing.T) {
	for host, own := range map[string]bool{
		"localhost:8470": true, "127.0.0.1:8470": true, "[::1]:8470": true, "LOCALHOST": true,
		"rebound.example:8470": false, "127.0.0.1.example": false, "localhost.example": false,
	} {
		if got := ask("", "GET", "http://"+host+"/api/v1/state", ""); admitted(got) != own {
			t.Errorf("%s: %d", host, got.Code)
		}
	}
	if got := ask(key, "GET", "http://cell.example/", "", "X-Api-Key", key); !admitted(got) {
		t.Errorf("with a key, a cell's own name gave %d", got.Code)
	}
}

func logIn(t *testing.T, key string) string {
	t.Helper()
	reply := ask(key, "POST", "http://localhost/login", "key=+"+key+"+")
	cookie, err := http.ParseSetCookie(reply.Header().Get("Set-Cookie"))
	testkit.Check(t, err)
	if reply.Code != http.StatusSeeOther || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || strings.Contains(cookie.String(), key) {
		t.Fatalf("%d with %v", reply.Code, cookie)
	}
	return cookie.Name + "=" + cookie.Value
}

func TestNoOtherSiteActsThroughABrowser(t *testing.T) {
	cookie := logIn(t, key)
	for _, c := range []struct {
		method string
		header []string
		want   bool
	}{
		{"POST", nil, true},
		{"POST", []string{"Origin", "http://localhost:8470"}, true},
		{"POST", []string{"Sec-Fetch-Site", "same-origin"}, true},
		{"POST", []string{"Origin", "http://other.example"}, false},
		{"POST", []string{"Origin", "http://localhost:5000"}, false},
		{"POST", []string{"Origin", "null"}, false},
		{"POST", []string{"Sec-Fetch-Site", "same-site", "Sec-Fetch-Dest", "document"}, false},
		{"DELETE", []string{"Sec-Fetch-Site", "cross-site"}, false},
		{"GET", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "image"}, false},
		{"GET", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}, true},
	} {
		for _, key := range []string{"", key} {
			got := ask(key, c.method, "http://localhost:8470/x", "", append(c.header, "Cookie", cookie)...)
			if admitted(got) != c.want || !strings.Contains(got.Header().Get("Content-Security-Policy"), "frame-ancestors 'none'") {
				t.Errorf("%s %v with key %q: %d %v", c.method, c.header, key, got.Code, got.Header())
			}
		}
	}
}

func TestALoginLastsAsLongAsItsKey(t *testing.T) {
	cookie, other := logIn(t, key), logIn(t, "another-key")
	name, _, _ := strings.Cut(cookie, "=")
	for _, c := range []struct {
		header []string
		want   bool
	}{
		{[]string{"Cookie", other + "; " + cookie}, true},
		{[]string{"Authorization", "bearer " + key}, true},
		{[]string{"Authorization", "Basic dTpw", "X-Api-Key", key}, true},
		{[]string{"Cookie", other}, false},
		{[]string{"Cookie", name + "="}, false},
		{[]string{"Cookie", cookie, "X-Api-Key", "wrong"}, false},
	} {
		if got := ask(key, "GET", "http://localhost/", "", c.header...); admitted(got) != c.want {
			t.Errorf("%v: %d", c.header, got.Code)
		}
	}
	for _, path := range []string{"/login", "/logout"} {
		if got := ask(key, "POST", "http://localhost"+path, "key=wrong"); got.Header().Get("Set-Cookie") != "" {
			t.Errorf("%s gave a stranger %v", path, got.Header())
		}
	}
	if out := ask(key, "POST", "http://localhost/logout", "", "Cookie", cookie).Header().Get("Set-Cookie"); !strings.HasPrefix(out, name+"=;") {
		t.Errorf("logging out set %q", out)
	}
}

func TestALoginLeadsBackToAScannedReelAndNowhereElse(t *testing.T) {
	form := ask(key, "GET", "http://localhost/reel/14", "", "Accept", "text/html").Body.String()
	retry := ask(key, "POST", "http://localhost/login", "key=wrong&next=reel/14").Body.String()
	for _, page := range []string{form, retry} {
		if !strings.Contains(page, `name="next" type="hidden" value="reel/14"`) {
			t.Errorf("the login forgot the reel:\n%s", page)
		}
	}
	for next, want := range map[string]string{"reel/14": "./reel/14", "": "./", "//other.example": "./", "reel/1/../..": "./", `"><b>`: "./"} {
		got := ask(key, "POST", "http://localhost/login", "key="+key+"&next="+next).Header().Get("Location")
		if got != want {
			t.Errorf("%q led to %q, want %q", next, got, want)
		}
	}
}

func TestOpenRoutesLeadNowhereElse(t *testing.T) {
	for _, path := range []string{"/assets/../api/v1/state", "/assets/", "/look/../api/v1/state", "/look/..%2fapi", "/look/", "/healthz/x", "/login/../x", "//x"} {
		if got := ask(key, "GET", "http://localhost"+path, ""); got.Code < http.StatusMultipleChoices || admitted(got) {
			t.Errorf("%s: %d", path, got.Code)
		}
	}
}

func TestStoppingEndsAnEndlessReply(t *testing.T) {
	listener, err := auth.Listen("127.0.0.1:0")
	testkit.Check(t, err)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() {
		served <- auth.Serve(ctx, listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
		}))
	}()
	response, err := http.Get(auth.URL(listener.Addr().String()))
	testkit.Check(t, err)
	defer response.Body.Close()
	stop()
	testkit.Check(t, <-served)
	_, _ = io.Copy(io.Discard, response.Body)
	if again, err := auth.Listen(listener.Addr().String()); err != nil || again.Close() != nil {
		t.Errorf("the address is still taken: %v", err)
	}
}
