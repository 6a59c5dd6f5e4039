package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/jobs"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// maxUploadBytes leaves room for a form's fields beside the largest file.
const maxUploadBytes = jobfile.MaxBytes + 1<<20

// ErrCutShort is the failure of an upload whose client stopped sending.
var ErrCutShort = Error(http.StatusBadRequest, "The upload stopped before its end: check the connection and send it again.")

// UploadBody returns the body of an upload. It refuses one that is declared too
// large before reading any of it.
func UploadBody(w http.ResponseWriter, r *http.Request) (io.Reader, error) {
	if r.ContentLength > maxUploadBytes {
		return nil, Error(http.StatusRequestEntityTooLarge, fmt.Sprintf("The file is over the limit of %d MB: split the job.", jobfile.MaxBytes>>20))
	}
	return FromClient(io.LimitReader(withIdleTimeout(w, r), maxUploadBytes)), nil
}

// FromClient returns a reader that fails only with ErrCutShort, so that a
// client's failure to send is not taken for the cell's failure to store.
func FromClient(body io.Reader) io.Reader { return clientReader{body} }

type clientReader struct{ io.Reader }

func (c clientReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = ErrCutShort
	}
	return n, err
}

// timedBody is a request's body with a time limit on each read. It drops a
// client that goes silent, however long a slow one takes.
type timedBody struct {
	io.ReadCloser
	control *http.ResponseController
}

func withIdleTimeout(w http.ResponseWriter, r *http.Request) io.ReadCloser {
	return timedBody{r.Body, http.NewResponseController(w)}
}

func (b timedBody) Read(p []byte) (int, error) {
	_ = b.control.SetReadDeadline(time.Now().Add(idleTimeout)) // a test's recorder has none
	n, err := b.ReadCloser.Read(p)
	if err == nil || errors.Is(err, io.EOF) {
		// Left to run out while a large file is checked, it would cancel the request.
		_ = b.control.SetReadDeadline(time.Time{})
	}
	return n, err
}

// ParsePlate reads the number of a 3MF's plate. An empty text gives 0, for none.
func ParsePlate(text string) (int, error) {
	plate, err := strconv.Atoi(cmp.Or(text, "0"))
	if err != nil || plate < 0 {
		return 0, api.RefusalError("The plate is a number, from 1.")
	}
	return plate, nil
}

// Enqueue makes a job of an uploaded file, and returns it as the cell has it now.
func Enqueue(ctx context.Context, c Cell, upload *jobs.Upload, sub api.Submission) (api.Job, error) {
	id, err := upload.Submit(ctx, sub)
	if err != nil {
		return api.Job{}, err
	}
	state, _ := c.State()
	return state.Job(id), nil
}
