package auth

import (
	"crypto/sha256"
	"crypto/subtle"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/http/assets"
)

// Pages may use only their own files, and no other page may frame them.
const contentPolicy = "default-src 'self'; style-src-attr 'unsafe-inline'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

// Guard puts a handler behind the key, which may be empty, and behind the
// checks against other sites. It adds the only routes that need no key:
// GET /healthz, GET and POST /login, POST /logout and GET /assets/{file}.
func Guard(key string, next http.Handler) http.Handler {
	g := guard{key: key}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.Handle("GET /assets/{file}", assets.Assets())
	mux.Handle("GET /look/{file}", assets.Assets()) // the same files, where the first release had them
	mux.HandleFunc("GET /login", g.offerLogin)
	mux.HandleFunc("POST /login", g.logIn)
	mux.HandleFunc("POST /logout", g.logOut)
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if g.admits(r) {
			next.ServeHTTP(w, r)
		} else {
			g.refuse(w, r)
		}
	})
	origins := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("X-Frame-Options", "DENY")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		// With "no-referrer", browsers would send our own forms with the origin "null".
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		switch {
		case key == "" && !isOwnName(r.Host):
			Refuse(w, http.StatusForbidden, "Without a key, Lastgram answers only as localhost or by IP address: use one of those, or set a key.")
		case origins.Check(r) != nil || isForeignFetch(r):
			Refuse(w, http.StatusForbidden, "Another web site sent this request: use Lastgram's own page.")
		default:
			mux.ServeHTTP(w, r)
		}
	})
}

// isOwnName reports whether a Host header is one that no stranger's DNS can
// point here. With a key this does not matter: a page under another name has
// no cookie.
func isOwnName(host string) bool {
	name := strings.ToLower((&url.URL{Host: host}).Hostname())
	_, err := netip.ParseAddr(name)
	return err == nil || name == "localhost" || name == ""
}

// isForeignFetch reports whether another site's page is loading something from
// here. It could not read the reply, but it could use up the live connections.
// Following a link is fine.
func isForeignFetch(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	return (site == "cross-site" || site == "same-site") && r.Header.Get("Sec-Fetch-Dest") != "document"
}

type guard struct{ key string }

func (g guard) admits(r *http.Request) bool {
	if g.key == "" {
		return true
	}
	given := givenKey(r)
	if given != "" {
		return same(given, g.key)
	}
	want := g.cookie()
	for _, cookie := range r.CookiesNamed(want.Name) {
		if same(cookie.Value, want.Value) {
			return true
		}
	}
	return false
}

// givenKey returns the key in a request's headers. It also takes a bearer token, which is what Prometheus sends.
func givenKey(r *http.Request) string {
	key := r.Header.Get("X-Api-Key")
	if key != "" {
		return key
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return token
	}
	return ""
}

// same compares two texts, in a time that tells nothing of either text, not even its length.
func same(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}

func (g guard) refuse(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("WWW-Authenticate", `Bearer realm="Lastgram"`)
	switch {
	case r.Method == http.MethodGet && strings.Contains(r.Header.Get("Accept"), "text/html"):
		showLogin(w, r, http.StatusUnauthorized, "")
	case givenKey(r) == "":
		Refuse(w, http.StatusUnauthorized, "The API key is missing: give the one that Lastgram was set up with.")
	default:
		Refuse(w, http.StatusUnauthorized, "The API key is wrong: give the one that Lastgram was set up with.")
	}
}

// Refuse answers with one sentence, which a slicer shows to its user. Cura does
// so only for this very content type, with no character set after it.
func Refuse(w http.ResponseWriter, status int, sentence string) {
	w.Header().Set("Content-Type", "text/plain")
	w.WriteHeader(status)
	_, _ = io.WriteString(w, sentence+"\n") // the client has gone
}
