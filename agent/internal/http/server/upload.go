package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/jobs"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// maxUploadBytes leaves room for a form's fields beside the largest file.
const maxUploadBytes = jobfile.MaxBytes + 1<<20

var errCutShort = statusError{http.StatusBadRequest, "The upload stopped before its end: check the connection and send it again."}

// uploadBody refuses what is declared too large before reading any of it.
func uploadBody(w http.ResponseWriter, r *http.Request) (io.Reader, error) {
	if r.ContentLength > maxUploadBytes {
		return nil, statusError{http.StatusRequestEntityTooLarge, fmt.Sprintf("The file is over the limit of %d MB: split the job.", jobfile.MaxBytes>>20)}
	}
	return sent{io.LimitReader(watchBody(w, r), maxUploadBytes)}, nil
}

// sent tells a client's failure to send from the cell's failure to store.
type sent struct{ io.Reader }

func (s sent) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = errCutShort
	}
	return n, err
}

// watchedBody drops a client that goes silent, however long a slow one takes.
type watchedBody struct {
	io.ReadCloser
	control *http.ResponseController
}

func watchBody(w http.ResponseWriter, r *http.Request) io.ReadCloser {
	return watchedBody{r.Body, http.NewResponseController(w)}
}

func (b watchedBody) Read(p []byte) (int, error) {
	_ = b.control.SetReadDeadline(time.Now().Add(patience)) // a test's recorder has none
	n, err := b.ReadCloser.Read(p)
	if err == nil || errors.Is(err, io.EOF) {
		// Left to run out while a large file is checked, it would cancel the request.
		_ = b.control.SetReadDeadline(time.Time{})
	}
	return n, err
}

func isForm(r *http.Request) bool {
	return strings.HasPrefix(strings.ToLower(r.Header.Get("Content-Type")), "multipart/")
}

func enqueue(ctx context.Context, c Cell, upload *jobs.Upload, sub api.Submission) (api.Job, error) {
	id, err := upload.Submit(ctx, sub)
	if err != nil {
		return api.Job{}, err
	}
	state, _ := c.State()
	return state.Job(id), nil
}
