package access_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/access"
	"github.com/lastgram/lastgram/agent/internal/testkit/browser"
)

func TestLogin(t *testing.T) {
	s := httptest.NewServer(access.Guard("abc", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>inside") })))
	defer s.Close()
	p := browser.Open(t)
	p.Show(browser.Phone())
	p.Visit(s.URL)
	p.Click("input", "")
	p.Type("x\r")
	p.See(".notice", "wrong")
	p.Shot("login")
	p.Click("input", "")
	p.Type("abc\r")
	p.See("body", "inside")
}
