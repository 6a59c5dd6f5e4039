// Package assets is what the agent's page and the monitor's share: a stylesheet,
// a logo, and a small script that redraws a page without disturbing its user.
package assets

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
)

//go:embed files
var embedded embed.FS

// Assets serves base.css, logo.svg and dom.js under any one folder. The
// stylesheet also answers to look.css, the name that the first release gave it.
func Assets() http.Handler {
	files := Files(embedded, "files")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if path.Base(r.URL.Path) == "look.css" {
			r = r.Clone(r.Context())
			r.URL.Path = "/base.css"
		}
		files.ServeHTTP(w, r)
	})
}

// Files serves the files of one embedded folder by the last part of a request's
// path, and index.html if that is empty. Browsers check their copies on every
// use, so an upgrade never leaves an old script running against a new API.
func Files(files fs.FS, folder string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, name := path.Split(r.URL.Path)
		if name == "" {
			name = "index.html"
		}
		data, err := fs.ReadFile(files, folder+"/"+name)
		if err != nil {
			http.NotFound(w, r)
			return
		}
		tag := fmt.Sprintf(`"%.8x"`, sha256.Sum256(data))
		w.Header().Set("ETag", tag)
		w.Header().Set("Cache-Control", "no-cache")
		if r.Header.Get("If-None-Match") == tag {
			w.WriteHeader(http.StatusNotModified)
			return
		}
		w.Header().Set("Content-Type", contentType(name))
		_, _ = w.Write(data) // the client has gone
	})
}

// contentType does not ask the system, whose table may call a script plain text.
func contentType(name string) string {
	switch path.Ext(name) {
	case ".html":
		return "text/html; charset=utf-8"
	case ".css":
		return "text/css; charset=utf-8"
	case ".js":
		return "text/javascript; charset=utf-8"
	case ".svg":
		return "image/svg+xml"
	default:
		return "application/octet-stream"
	}
}
