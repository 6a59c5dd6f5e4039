package remotetest

import (
	"io"
	"net/http"
)

// form is a multipart upload.
type form struct {
	fields map[string]string
	name   string
	data   []byte
}

// routeForm serves an upload. The body is read before the lock is taken, so that a slow one stalls nothing.
func (p *Printer) routeForm(pattern string, answer func(form) reply) {
	p.routes.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		upload, err := readForm(r)
		if err != nil {
			reply{code: http.StatusBadRequest}.write(w)
			return
		}
		unlock := p.lock()
		result := answer(upload)
		unlock()
		result.write(w)
	})
}

func readForm(r *http.Request) (form, error) {
	upload := form{fields: map[string]string{}}
	parts, err := r.MultipartReader()
	if err != nil {
		return upload, err
	}
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a body that was cut short gives a wrapped EOF
			return upload, nil
		}
		if err != nil {
			return upload, err
		}
		data, err := io.ReadAll(part)
		if err != nil {
			return upload, err
		}
		if part.FormName() == "file" {
			upload.name = part.FileName()
			upload.data = data
		} else {
			upload.fields[part.FormName()] = string(data)
		}
	}
}
