package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// writeCertificates makes ca.pem, and NAME.pem and NAME.key for 127.0.0.1 under it.
func writeCertificates(t *testing.T, dir string, names ...string) {
	var authority *x509.Certificate
	var signer *ecdsa.PrivateKey
	for _, name := range append([]string{"ca"}, names...) {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		testkit.Check(t, err)
		template := &x509.Certificate{
			Subject: pkix.Name{CommonName: name}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
			IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: authority == nil, BasicConstraintsValid: true,
		}
		if authority == nil {
			authority, signer = template, key
		}
		certificate, err := x509.CreateCertificate(rand.Reader, template, authority, &key.PublicKey, signer)
		testkit.Check(t, err)
		secret, err := x509.MarshalPKCS8PrivateKey(key)
		testkit.Check(t, err)
		testkit.Check(t, os.WriteFile(filepath.Join(dir, name+".pem"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600))
		testkit.Check(t, os.WriteFile(filepath.Join(dir, name+".key"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret}), 0o600))
	}
}

// manualBroker is Mosquitto as docs/mqtt.md sets it up. Its folder also has each user's NAME.txt.
type manualBroker struct{ url, dir string }

func startManualBroker(t *testing.T, extra string) manualBroker {
	address, dir := testkit.FreeAddress(t), t.TempDir()
	users := []string{"north", "south", "monitor", "homeassistant"}
	writeCertificates(t, dir, append(users, "broker")...)
	testkit.Check(t, os.WriteFile(dir+"/acl", []byte(testkit.Example(t, "mqtt.md", "acl", 0)), 0o600))
	testkit.Check(t, os.WriteFile(dir+"/passwords", nil, 0o600))
	for _, user := range users {
		testkit.Start(t, exec.Command(testkit.Program(t, "mosquitto_passwd"), "-b", dir+"/passwords", user, "sésame "+user)).Succeeds(t)
		// As Notepad saves it.
		testkit.Check(t, os.WriteFile(filepath.Join(dir, user+".txt"), []byte("\uFEFFsésame "+user+"\r\n"), 0o600))
	}
	paths := strings.NewReplacer("listener 8883\n", "", "/etc/mosquitto/certs", dir, "/etc/mosquitto", dir)
	testkit.Mosquitto(t, address, paths.Replace(testkit.Example(t, "mqtt.md", "conf", 0)+extra))
	return manualBroker{"tls://" + address, dir}
}

func (b manualBroker) login(user string) mqtt.Settings {
	return mqtt.Settings{Broker: b.url, Username: user, PasswordFile: filepath.Join(b.dir, user+".txt"), CAFile: b.dir + "/ca.pem"}
}

// listener keeps what a broker delivers, by topic.
type listener struct {
	*mqtt.Conn
	mu    sync.Mutex
	heard map[string][]string
}

func listen(t *testing.T, as mqtt.Settings, filter string) *listener {
	l := &listener{heard: map[string][]string{}}
	var err error
	l.Conn, err = mqtt.Dial(t.Context(), as, mqtt.Client{ID: rand.Text()[:16], MaxPayload: 1 << 20, Receive: func(m mqtt.Message) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.heard[m.Topic] = append(l.heard[m.Topic], string(m.Payload))
	}})
	testkit.Check(t, err)
	t.Cleanup(l.Close)
	testkit.Check(t, l.Subscribe(filter, 1))
	return l
}

func (l *listener) on(topic string) []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.heard[topic]
}

func TestTheManualsBrokerKeepsEachCellToItsOwnTopics(t *testing.T) {
	t.Parallel()
	b := startManualBroker(t, "")
	s := newSite(t, fmt.Sprintf("mqtt = { broker = %q, username = 'north', password_file = '%[2]s/north.txt', ca_file = '%[2]s/ca.pem' }", b.url, b.dir))
	s.rename("site", "north")
	south := listen(t, b.login("south"), "#")
	s.start()
	s.act(api.Action{Do: api.DoLoad, Slot: "1", Grams: new(600.0)})
	s.print("part", 100)
	state := s.await("the broker to take every event", func(state *api.State) bool { return state.Broker.Delivered == state.Seq })
	// This monitor comes late, so all that it gets is a replay.
	m := testkit.StartMonitor(t, b.url, "--username", "monitor", "--password-file", b.dir+"/monitor.txt", "--ca-file", b.dir+"/ca.pem")
	s.awaitCopy(m, "north")

	event := `{"v":1,"cell":%q,"ledger":"L","seq":1,"time":"2026-01-01T00:00:00Z","type":"reel_discarded","waste_g":%d}`
	testkit.Check(t, south.Publish("lastgram/north/event", false, fmt.Appendf(nil, event, "north", 1000)))
	testkit.Check(t, south.Publish("lastgram/south/event", false, fmt.Appendf(nil, event, "north", 100), fmt.Appendf(nil, event, "south", 7)))
	testkit.Eventually(t, "south's own event", func() bool { return len(m.Events("south", "L", 1)) == 1 })
	if wasteG, status := testkit.Ask[api.Totals](m, "summary").WasteG, m.Status(); wasteG != 7 || status.SetAside["malformed"] != 1 {
		t.Errorf("one cell spoke for another: %v g, %+v", wasteG, status)
	}
	if heard := len(south.on("lastgram/north/event")) + len(south.on("lastgram/north/state")) + len(south.on("lastgram/north/replay")); heard > 0 {
		t.Errorf("south heard %d of north's messages", heard)
	}
	checkHomeAssistant(t, listen(t, b.login("homeassistant"), "#"), state)

	wrong := b.login("north")
	wrong.PasswordFile = b.dir + "/south.txt"
	for settings, says := range map[mqtt.Settings]string{
		wrong: "refused the login", {Broker: b.url}: "name the CA file", {Broker: strings.Replace(b.url, "tls", "tcp", 1)}: "whether it wants TLS",
	} {
		_, err := mqtt.Dial(t.Context(), settings, mqtt.Client{ID: "wrong"})
		wantText(t, fmt.Sprint(err), says)
	}
}

// checkHomeAssistant follows each entity's template into the state, as Home Assistant would.
func checkHomeAssistant(t *testing.T, home *listener, cell api.State) {
	const topic = "homeassistant/device/lastgram_north/config"
	testkit.Eventually(t, "the retained description", func() bool { return len(home.on(topic)) == 1 })
	testkit.Check(t, home.Publish("homeassistant/status", false, []byte("online")))
	testkit.Eventually(t, "the description again", func() bool { return len(home.on(topic)) == 2 })
	var device struct {
		Device       struct{ Identifiers []string }
		Origin       struct{ Name string }
		State        string `json:"state_topic"`
		Availability string `json:"availability_topic"`
		Components   map[string]struct {
			Platform, Name string
			ID             string `json:"unique_id"`
			Template       string `json:"value_template"`
		}
	}
	testkit.Check(t, json.Unmarshal([]byte(home.on(topic)[1]), &device))
	var state any
	testkit.Eventually(t, "the latest state", func() bool {
		states := home.on(device.State)
		return len(states) > 0 && strings.Contains(states[len(states)-1], fmt.Sprintf(`"seq":%d,`, cell.Seq)) && json.Unmarshal([]byte(states[len(states)-1]), &state) == nil
	})
	values, ids := map[string]string{}, map[string]bool{}
	for _, c := range device.Components {
		value := state
		for _, step := range regexp.MustCompile(`\w+`).FindAllString(regexp.MustCompile(`value_json(\S+)`).FindStringSubmatch(c.Template)[1], -1) {
			if i, err := strconv.Atoi(step); err == nil {
				value = value.([]any)[i]
			} else {
				value = value.(map[string]any)[step]
			}
		}
		if value == nil || c.Platform == "" || ids[c.ID] {
			t.Errorf("%+v gives %v", c, value)
		}
		values[c.Name], ids[c.ID] = fmt.Sprint(value), true
	}
	for name, want := range map[string]string{"Waste": "0", "Jobs finished": "1", "Slot 1 reel": "500", "Slot 1 swap needed": "false"} {
		if values[name] != want {
			t.Errorf("%s is %q, want %s", name, values[name], want)
		}
	}
	if printer := values["Printer p1"]; printer != "idle" && printer != "waiting" || home.on(device.Availability)[0] != "online" || len(device.Device.Identifiers) == 0 || device.Origin.Name == "" {
		t.Errorf("the printer is %q in %+v", printer, device)
	}
}

func TestClientCertificatesStandInForPasswords(t *testing.T) {
	t.Parallel()
	b := startManualBroker(t, "cafile /etc/mosquitto/certs/ca.pem\nrequire_certificate true\nuse_identity_as_username true\n")
	s := newSite(t, fmt.Sprintf("mqtt = { broker = %q, ca_file = '%[2]s/ca.pem', cert_file = '%[2]s/north.pem', key_file = '%[2]s/north.key' }", b.url, b.dir))
	s.rename("site", "north")
	s.start()
	s.awaitCopy(testkit.StartMonitor(t, b.url, "--ca-file", b.dir+"/ca.pem", "--cert-file", b.dir+"/monitor.pem", "--key-file", b.dir+"/monitor.key"), "north")
	_, err := mqtt.Dial(t.Context(), b.login("north"), mqtt.Client{ID: "bare"})
	wantText(t, fmt.Sprint(err), "client certificate")
}

func TestACellUnderAPrefixAnswersReplaysAndNothingElse(t *testing.T) {
	t.Parallel()
	const topics = "works/3d/site/"
	address := testkit.FreeAddress(t)
	testkit.Mosquitto(t, address, "")
	l := listen(t, mqtt.Settings{Broker: address}, "#")
	s := readySite(t, reportingTo(address)+"\nmqtt.prefix = 'works/3d'\nmqtt.home_assistant = false")
	job := s.submit("unconfirmed", 10, 5)
	state := s.await("the broker to take every event", func(state *api.State) bool {
		return state.Job(job).State == api.Assigned && state.Broker.Delivered == state.Seq && len(l.on(topics+"event")) == int(state.Seq)
	})
	testkit.Check(t, l.Publish(topics+"replay", false, []byte(`{"do":"bed_clear"}`), []byte("M104 S300"), make([]byte, 1<<20),
		[]byte(`{"ledger":"another","from":1}`), fmt.Appendf(nil, `{"ledger":%q,"from":2,"to":3}`, state.Ledger)))
	testkit.Eventually(t, "the replay", func() bool { return len(l.on(topics+"event")) >= int(state.Seq)+2 })
	if events := l.on(topics + "event"); strings.Join(events[state.Seq:], "") != events[1]+events[2] || s.printer.hot() {
		t.Errorf("the cell answered with %v", events[state.Seq:])
	}
	m := testkit.StartMonitor(t, address, "--prefix", "works/3d")
	s.awaitCopy(m, "site")
	_ = s.agent.Signal(syscall.SIGKILL)
	testkit.Eventually(t, "the will", func() bool {
		_, cells := m.Get("/api/v1/cells")
		return strings.Contains(cells, `"status":"offline"`)
	})
	if len(l.on("homeassistant/device/works_3d_site/config")) > 0 {
		t.Error("Home Assistant was told of the cell")
	}
}
