package auth

import (
	"crypto/hmac"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"html"
	"net/http"
	"regexp"
	"strings"
)

const (
	maxLoginBytes = 4 << 10
	// The longest that browsers keep a cookie. A screen at the cell should not have to log in again.
	cookieSeconds = 400 * 24 * 60 * 60
)

//go:embed login.html
var loginPage string

var reelPath = regexp.MustCompile(`^reel/\d{1,9}$`)

// cookie is the proof of a login. It is made from the key, so it outlives a restart and ends with the key.
// Browsers share cookies among a host's ports: the name keeps servers with
// different keys apart, and the value does not give the key away.
func (g guard) cookie() *http.Cookie {
	derive := func(purpose string) string {
		mac := hmac.New(sha256.New, []byte(g.key))
		mac.Write([]byte(purpose))
		return hex.EncodeToString(mac.Sum(nil))
	}
	return &http.Cookie{
		Name: "lastgram-" + derive("name")[:8], Value: derive("login"),
		Path: "/", MaxAge: cookieSeconds, HttpOnly: true, SameSite: http.SameSiteLaxMode,
	}
}

func (g guard) offerLogin(w http.ResponseWriter, r *http.Request) {
	if g.admits(r) {
		goTo(w, "")
	} else {
		showLogin(w, r, http.StatusOK, "")
	}
}

func (g guard) logIn(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxLoginBytes)
	if g.key != "" {
		if !same(strings.TrimSpace(r.PostFormValue("key")), g.key) {
			showLogin(w, r, http.StatusUnauthorized, "That key is wrong. Check it and try again.")
			return
		}
		cookie := g.cookie()
		cookie.Secure = r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https"
		http.SetCookie(w, cookie)
	}
	goTo(w, returnPath(r))
}

// returnPath is the reel whose label led to the login, as a relative address, or
// else empty. Nothing else is taken, so that a login can never lead off this server.
func returnPath(r *http.Request) string {
	path := strings.TrimPrefix(r.URL.Path, "/")
	if r.Method == http.MethodPost {
		path = r.PostFormValue("next")
	}
	if !reelPath.MatchString(path) {
		return ""
	}
	return path
}

func (g guard) logOut(w http.ResponseWriter, r *http.Request) {
	// An answer to a stranger must not name the cookie, since the name comes from the key.
	if g.key != "" && g.admits(r) {
		cookie := g.cookie()
		cookie.Value, cookie.MaxAge = "", -1
		http.SetCookie(w, cookie)
	}
	goTo(w, "")
}

// goTo redirects to a path beside the login. It keeps the address relative, as http.Redirect
// would not, so that it holds behind a proxy that serves Lastgram under a folder.
func goTo(w http.ResponseWriter, path string) {
	w.Header().Set("Location", "./"+path)
	w.WriteHeader(http.StatusSeeOther)
}

func showLogin(w http.ResponseWriter, r *http.Request, status int, fault string) {
	root := "./" + strings.Repeat("../", max(strings.Count(r.URL.EscapedPath(), "/")-1, 0))
	if fault != "" {
		fault = `<p class="notice bad" role="alert">` + html.EscapeString(fault) + `</p>`
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = strings.NewReplacer("{root}", root, "{fault}", fault, "{next}", returnPath(r)).WriteString(w, loginPage) // the client has gone
}
