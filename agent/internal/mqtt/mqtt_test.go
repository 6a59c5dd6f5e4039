package mqtt

import (
	"bytes"
	"io"
	"net"
	"os"
	"path/filepath"
	"testing"
	"testing/iotest"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

func TestAddressesAreReadAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]address{
		"broker": {hostPort: "broker:1883"}, "MQTT://broker:99/": {hostPort: "broker:99"}, "tcp://[::1]": {hostPort: "[::1]:1883"},
		"tls://broker": {hostPort: "broker:8883", secure: true}, "ssl://broker:1": {hostPort: "broker:1", secure: true},
		"": {}, "ws://broker": {}, "tcp://broker:0": {}, "tcp://broker:70000": {}, "tcp://broker/topic": {},
	} {
		if got, err := parseAddress(text); got != want || (err != nil) != (want == address{}) {
			t.Errorf("%q gives %+v (%v), want %+v", text, got, err, want)
		}
	}
}

func TestASecretIsTheSameHoweverItsFileWasSaved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	for text, want := range map[string]string{
		"é 1": "é 1", "\xef\xbb\xbfé 1\r\n": "é 1", "\n é 1 \nnote\n": "é 1", "é 1\rnote\r": "é 1", "\xff\xfe\xe9\x00 \x001\x00\r\x00\n\x00": "é 1", " \n": "",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := ReadSecret(path); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gives %q (%v)", text, got, err)
		}
	}
}

type recorded struct {
	net.Conn
	io.Reader
}

func (r recorded) Read(p []byte) (int, error) { return r.Reader.Read(p) }

func FuzzClip(f *testing.F) {
	const maxPayload = 100
	for _, size := range []uint32{0, maxPayload, headerRoom, headerRoom + maxPayload, 300_000} {
		f.Add(size, "a/b")
	}
	f.Fuzz(func(t *testing.T, size uint32, topic string) {
		var stream bytes.Buffer
		payloads := [][]byte{bytes.Repeat([]byte{'x'}, int(size%400_000)), []byte("next")}
		for _, payload := range payloads {
			p := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
			p.Qos, p.MessageID, p.TopicName, p.Payload = 1, 7, topic, payload
			if err := p.Write(&stream); err != nil {
				t.Skip(err)
			}
		}
		in := limitPackets(recorded{Reader: iotest.HalfReader(&stream)}, maxPayload)
		for _, sent := range payloads {
			packet, err := packets.ReadPacket(in)
			if err != nil {
				t.Fatal(err)
			}
			got := packet.(*packets.PublishPacket).Payload
			if !bytes.HasPrefix(sent, got) || len(got) < min(len(sent), maxPayload+1) || len(got) > maxPayload+headerRoom {
				t.Fatalf("%d bytes arrived as %d", len(sent), len(got))
			}
		}
	})
}
