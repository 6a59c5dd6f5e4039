package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func TestAWaitingSwapIsOneNotificationAlsoAcrossARestart(t *testing.T) {
	t.Parallel()
	const token = "s3cret-token"
	messages := make(chan string, 100)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		messages <- r.URL.Path + " " + string(body)
	}))
	defer hook.Close()
	next := func() string {
		testkit.Eventually(t, "a message", func() bool { return len(messages) > 0 })
		return <-messages
	}
	s := newSite(t, `notify = {urls_file = "urls", wait = "0s", about = ["waiting"]}`)
	testkit.Check(t, os.WriteFile(s.path("urls"), []byte(hook.URL+"/"+token), 0o600))
	s.start()
	s.act(api.Action{Do: api.DoLoad, Slot: "1", Grams: new(50.0)})
	s.act(api.Action{Do: api.DoLoad, Slot: "2", Grams: new(60.0)})
	s.act(api.Action{Do: api.DoBedClear})
	s.submit("bracket", 300, 10)
	state := s.await("the swap", func(state *api.State) bool {
		return slices.ContainsFunc(state.Prompts, func(p api.Prompt) bool { return p.Kind == api.AskSwap })
	})
	swap := state.Prompts[0]
	if got := next(); got != "/"+token+" site: "+swap.Text || !state.Notifications {
		t.Errorf("got %q for %q", got, swap.Text)
	}

	testkit.Check(t, s.agent.Signal(syscall.SIGTERM))
	log := s.agent.Stderr.String()
	s.start()
	s.act(api.Action{Do: api.DoTestNotify})
	wantText(t, next(), "This is a test")
	// A new service hears of the swap at the moment when the first would hear of it again.
	testkit.Check(t, os.WriteFile(s.path("urls"), []byte(hook.URL+"/"+token+"\n"+hook.URL+"/second"), 0o600))
	wantText(t, next(), "/second site: "+swap.Text)
	testkit.Check(t, s.agent.Signal(syscall.SIGTERM))
	if len(messages) > 0 {
		t.Errorf("%q was sent too", <-messages)
	}
	if strings.Contains(log+s.agent.Stderr.String(), token) {
		t.Error("the log has the secret")
	}
}
