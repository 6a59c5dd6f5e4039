package setup

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

func TestInitFindsEachPrintersKindAndKeepsItsKeyOutOfTheConfig(t *testing.T) {
	dir := t.TempDir()
	keyFile := filepath.Join(dir, "from-windows.txt")
	testkit.Check(t, os.WriteFile(keyFile, []byte("\uFEFF"+standin.Key+" \r\n"), 0o600))
	plan := DefaultPlan()
	plan.WatchOnly = true
	for _, protocol := range standin.Protocols() {
		server := standin.Start(t, remotetest.Options{Protocol: protocol})
		asCopied := strings.TrimPrefix(server.URL, "http://") + "/#control"
		testkit.Check(t, plan.AddURLs([]string{asCopied}, []string{keyFile}))
	}
	path := filepath.Join(dir, "etc", "cell.toml")
	_, err := plan.Write(path, false)
	testkit.Check(t, err)
	testkit.Check(t, os.Remove(keyFile))
	cfg, err := config.Load(path)
	testkit.Check(t, err)
	for i, protocol := range standin.Protocols() {
		if p := cfg.Printers[i]; p.Kind != string(protocol) || p.APIKey != standin.Key || !p.WatchOnly {
			t.Errorf("%s became %+v", protocol, p)
		}
	}
	if text, _ := os.ReadFile(path); strings.Contains(string(text), standin.Key) {
		t.Errorf("the key is in %s", text)
	}
}

func TestInitAsksForAMissingKeyOrSaysWhereToGetIt(t *testing.T) {
	server := standin.Start(t, remotetest.Options{Protocol: remotetest.OctoPrint})
	dir := t.TempDir()
	plan := DefaultPlan()
	testkit.Check(t, plan.AddURLs([]string{server.URL}, nil))
	_, err := plan.Write(filepath.Join(dir, "cell.toml"), false)
	if files, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), "application key") || len(files) > 0 {
		t.Errorf("%v, and %d files", err, len(files))
	}

	plan = DefaultPlan()
	answers := "\nhttp://" + testkit.FreeAddress(t) + "\n" + server.URL + "\nwrong\n" + standin.Key + strings.Repeat("\n", 20)
	testkit.Check(t, plan.Ask(strings.NewReader(answers), io.Discard, Devices{}))
	_, err = plan.Write(filepath.Join(dir, "cell.toml"), false)
	testkit.Check(t, err)
	cfg, err := config.Load(filepath.Join(dir, "cell.toml"))
	if err != nil || cfg.Printers[0].Kind != config.OctoPrint || cfg.Printers[0].APIKey != standin.Key || cfg.Printers[0].WatchOnly {
		t.Errorf("%+v, %v", cfg, err)
	}
}

func TestDoctorNamesTheRemedyForANetworkPrinter(t *testing.T) {
	oldVersion := func(w http.ResponseWriter, _ *http.Request, _ func(http.ResponseWriter)) {
		_, _ = io.WriteString(w, `{"result":{"klippy_state":"startup","moonraker_version":"v0.7.1-747-g779997c"}}`)
	}
	for remedy, spoil := range map[string]func(*standin.Server, *config.Printer){
		"":                          func(*standin.Server, *config.Printer) {},
		"check that it is on":       func(_ *standin.Server, p *config.Printer) { p.URL = "http://" + testkit.FreeAddress(t) },
		"api_key_file":              func(_ *standin.Server, p *config.Printer) { p.APIKey = "wrong" },
		`set kind = "moonraker"`:    func(_ *standin.Server, p *config.Printer) { p.Kind = config.OctoPrint },
		"at least Moonraker 0.8":    func(s *standin.Server, _ *config.Printer) { s.SetLink(oldVersion) },
		"restart Klipper":           func(s *standin.Server, _ *config.Printer) { s.KillFirmware() },
		"then restart its firmware": func(s *standin.Server, _ *config.Printer) { s.Halt("MCU timer too close") },
	} {
		server := standin.Start(t, remotetest.Options{Protocol: remotetest.Moonraker})
		printer := config.Printer{Name: "p", Kind: config.Moonraker, NetworkPrinter: config.NetworkPrinter{URL: server.URL, APIKey: standin.Key}}
		spoil(server, &printer)
		d := &doctor{ctx: t.Context(), cfg: &config.Config{Printers: []config.Printer{printer}}}
		d.checkNetworkPrinters()
		finding := d.findings[0]
		if (finding.Verdict == OK) != (remedy == "") || !strings.Contains(finding.Remedy, remedy) || len(server.Changes()) > 0 {
			t.Errorf("%+v, want the remedy %q", finding, remedy)
		}
	}
}
